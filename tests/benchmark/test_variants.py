import numpy as np
import pytest
from comparable import comparable_study
from suite import swept_rates
from variants import (
    many_growth_scenarios,
    ten_times_the_size,
    ten_times_the_technologies,
    write_study,
)

import nwa_framework as nwa
from nwa_framework.site.site import build_site


def test_the_long_study_reaches_the_limit_half_way(study, tmp_path):
    path = write_study(ten_times_the_size(study, 50), tmp_path / "long.toml")
    longer = nwa.load_study(path)
    site = build_site(longer)
    assert site.load.shape == (50, 192)
    assert site.calendar.step_hours == 0.25
    assert site.load[25 - 1].max() == pytest.approx(60)
    assert site.base_year_load.mean() == pytest.approx(np.mean(study.load.values))
    assert len(longer.technologies["solar"].profile.values) == 192


def test_ten_copies_differ_and_offer_the_same_size(study, tmp_path):
    path = write_study(ten_times_the_technologies(study), tmp_path / "wide.toml")
    copies = nwa.load_study(path).technologies
    assert len(copies) == 40

    def values(name, key):
        return [getattr(copies[f"{name}_{number}"], key) for number in range(1, 11)]

    assert sum(values("battery", "max_mwh")) == pytest.approx(60)
    assert sum(values("solar", "max_mw")) == pytest.approx(80)
    segments = [each[0] for each in values("retrofits", "segments")]
    assert sum(each.size_percent for each in segments) == pytest.approx(4)
    assert len({each.cost_per_percent for each in segments}) == 10
    assert set(values("flex", "max_hours_per_day")) == {4}
    for name, key in [
        ("battery", "cost_per_kwh"),
        ("battery", "duration_hours"),
        ("battery", "charge_efficiency"),
        ("flex", "rebound"),
        ("solar", "output_scale"),
    ]:
        assert len(set(values(name, key))) == 10, key


def test_thirty_scenarios_surround_the_studys_growth(study, tmp_path):
    many = nwa.load_study(write_study(many_growth_scenarios(study), tmp_path / "many.toml"))
    rates = [each.set["load.growth.rate"] for each in many.scenarios.values()]
    assert rates == pytest.approx(np.linspace(0.075, 0.225, 30))
    assert many.uncertainty.revealed_year is None


@pytest.mark.parametrize("years", [1, 5, 20])
def test_the_comparable_study_holds_the_limit_throughout(study, years):
    cut = nwa.load_study(comparable_study(study, build_site(study), years))
    site = build_site(cut)
    assert cut.expansion.year == site.years == years
    assert site.load[-1].max() == pytest.approx(65.5)
    assert not site.prices.peaks
    assert list(cut.technologies) == ["solar", "battery"]
    assert "fade_per_throughput" not in cut.technologies["battery"].model_extra


def test_swept_rates_surround_the_studys_own_and_stay_valid(study):
    assert swept_rates(study, 3) == [0.07, 0.069, 0.071]
    undiscounted = nwa.load_study(study, overrides={"horizon.discount_rate": 0})
    assert swept_rates(undiscounted, 30) == pytest.approx(np.arange(30) / 1000)
