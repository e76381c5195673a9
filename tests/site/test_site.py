import numpy as np
import pandas as pd
import pytest
from pytest import approx

from nwa_framework.errors import InputError
from nwa_framework.site.site import build_site
from nwa_framework.study.study import Study
from studies import small_study

BASE = np.array([2.0, 4.0, 10.0, 6.0])


def site(load=None, expansion=None, horizon=None, **tables):
    """Three years of four hourly steps, discounted at 25 %."""
    study = {
        "horizon": {"years": 3, "discount_rate": 0.25} | (horizon or {}),
        "load": {"values": BASE, "unit": "MW"} | (load or {}),
        "expansion": {"limit_mw": 12, "cost": 1000} | (expansion or {}),
    }
    return build_site(Study.model_validate(study | tables))


@pytest.mark.parametrize(
    ("load", "factors"),
    [
        ({}, [1, 1, 1]),
        ({"growth": {"rate": 0.1, "kind": "linear"}}, [1.1, 1.2, 1.3]),
        ({"growth": {"rate": 0.1, "kind": "compound"}}, [1.1, 1.21, 1.331]),
        ({"growth": {"rate": -0.5}}, [0.5, 0.25, 0.125]),
        ({"peak_forecast_mw": [12, 9, 15, 99]}, [1.2, 0.9, 1.5]),
    ],
)
def test_growth_scales_the_years_and_leaves_the_base_year(load, factors):
    built = site(load)
    assert built.load == approx(np.outer(factors, BASE))
    assert built.base_year_load == approx(BASE)


def test_scaling_comes_before_growth_and_forecast():
    grown = site({"scale_to_peak_mw": 5, "growth": {"rate": 1}})
    assert grown.base_year_load == approx([1, 2, 5, 3])
    assert grown.load.max(axis=1) == approx([10, 20, 40])
    forecast = site({"scale_to_peak_mw": 5, "peak_forecast_mw": [6, 7, 8]})
    assert forecast.base_year_load == approx([1, 2, 5, 3])
    assert forecast.load.max(axis=1) == approx([6, 7, 8])


def test_load_that_never_draws_is_refused():
    with pytest.raises(InputError, match="never above zero"):
        site({"values": -BASE})


PROFILE = {"values": [1, 2, 4, 0], "unit": "MW"}


@pytest.mark.parametrize(
    ("block", "added"),
    [
        ({"mw": 3}, [3, 3, 3, 3]),
        ({"mw": 3, "window": {"hours": [1, 3]}}, [0, 3, 3, 0]),
        ({"profile": PROFILE}, [1, 2, 4, 0]),
        ({"profile": PROFILE | {"unit": "kW"}}, [0.001, 0.002, 0.004, 0]),
        ({"profile": PROFILE, "mw": 2}, [0.5, 1, 2, 0]),
        ({"profile": PROFILE, "mw": 6, "window": {"hours": [0, 2]}}, [3, 6, 0, 0]),
    ],
)
def test_block_load_arrives_in_its_year_and_does_not_grow(block, added):
    built = site({"growth": {"rate": 1}, "blocks": [block | {"year": 2}]})
    assert built.load - np.outer([2, 4, 8], BASE) == approx(np.outer([0, 1, 1], added))
    assert built.base_year_load == approx(BASE)


def test_block_loads_add_up_and_a_late_one_is_warned_about():
    built = site({"blocks": [{"year": year, "mw": year} for year in (1, 3, 4)]})
    assert built.load[:, 0] == approx([3, 3, 6])
    (warning,) = built.warnings
    assert "load.blocks[2]" in warning


def test_block_load_that_never_draws_is_refused():
    with pytest.raises(InputError, match=r"load.blocks\[0\]: never draws"):
        site({"blocks": [{"year": 1, "mw": 1, "window": {"hours": [12, 13]}}]})


def test_first_rating_that_matches_holds_and_the_margin_applies_to_all():
    ratings = [{"hours": [1, 2], "limit_mw": 20}, {"hours": [0, 3], "limit_mw": 8}]
    assert site(expansion={"ratings": ratings}).limit == approx([8, 20, 8, 12])
    assert site(expansion={"ratings": ratings, "margin": 0.25}).limit == approx([6, 15, 6, 9])


def test_tariff_escalates_from_the_base_year_and_is_discounted():
    built = site(tariff={"escalation": 0.5})
    assert built.discount == approx([1, 0.8, 0.64, 0.512])
    assert built.escalation == approx([1.5, 2.25, 3.375])
    assert built.tariff_weight == approx([1.2, 1.44, 1.728])


@pytest.mark.parametrize(
    ("expansion", "cost"),
    [
        ({}, [1000, 800, 640, 512]),
        ({"pay_at_horizon": False}, [1000, 800, 640, 0]),
        ({"escalation": 0.25}, [1000, 1000, 1000, 1000]),
        # Upkeep starts in the year after the payment.
        ({"upkeep_per_year": 100}, [1000 + 195.2, 800 + 115.2, 640 + 51.2, 512]),
        # 7, 8, 9 and 10 tenths of the life are credited at the horizon.
        ({"lifetime_years": 10}, [1000 - 358.4, 800 - 409.6, 640 - 460.8, 0]),
        # Bought at once, it is bought again after year 2, and half of that one is left.
        ({"lifetime_years": 2}, [1000 + 640 - 256, 800, 640 - 256, 0]),
    ],
)
def test_present_cost_of_the_upgrade_by_expansion_year(expansion, cost):
    assert site(expansion=expansion).upgrade_cost == approx(cost)


@pytest.mark.parametrize(("limit", "warned"), [(12_000, True), (0.012, True), (200, False)])
def test_load_and_limit_a_thousandfold_apart_are_warned_about(limit, warned):
    warnings = site(expansion={"limit_mw": limit}).warnings
    assert any("thousandfold" in warning for warning in warnings) == warned


@pytest.mark.parametrize(
    ("steps", "years", "instances", "message"),
    [
        (105_409, 1, 0, "105,409 steps a year"),
        (40_001, 100, 0, "4,000,100 steps over the horizon"),
        (2001, 100, 200, "40,020,000 steps times technologies"),
    ],
)
def test_study_past_a_size_limit_is_refused(steps, years, instances, message):
    with pytest.raises(InputError, match=message):
        site(
            {"values": np.ones(steps)},
            horizon={"years": years, "step_minutes": 5},
            technologies={f"t{index}": {"type": "any"} for index in range(instances)},
        )


def test_disabled_technologies_do_not_count_towards_the_size():
    built = site(
        {"values": np.ones(2001)},
        horizon={"years": 100},
        technologies={f"t{index}": {"type": "any", "enabled": index > 0} for index in range(200)},
    )
    assert (built.years, built.steps) == (100, 2001)


def test_a_block_scaled_by_mw_needs_no_power_factor(tmp_path):
    stamps = pd.date_range("2023-01-01", periods=8760, freq="h")
    file = tmp_path / "depot.csv"
    pd.DataFrame({"time": stamps, "MVA": 1.0 + (stamps.hour == 3)}).to_csv(file, index=False)
    block = {"name": "Depot", "year": 1, "mw": 3, "profile": {"file": file, "unit": "MW"}}
    site = build_site(small_study([5] * 8760, load__year=2023, load__blocks=[block]))
    assert site.load[0, :5] == pytest.approx([6.5, 6.5, 6.5, 8, 6.5])
