from pathlib import Path

import pytest

import nwa_framework as nwa
from nwa_framework.testing import check_plugin

EXAMPLE = Path(__file__).parents[1] / "example" / "study.toml"
GENERATOR = {"cost_per_kw": 100, "max_mw": 10, "fuel_cost_per_kwh": 0.3}


def hold_ten_mw(load, *, years=1, step_minutes=60, caps=(), **parameters):
    tables = {
        "caps": caps,
        "horizon": {"years": years, "discount_rate": 0, "step_minutes": step_minutes},
        "load": {"values": load},
        "expansion": {"limit_mw": 10, "cost": 0, "year": years},
        "technologies": {"unit": {"type": "generator", **GENERATOR, **parameters}},
    }
    return nwa.solve(nwa.load_study(tables), gap=1e-7)


def test_keeps_the_contract():
    check_plugin("generator", GENERATOR | {"max_hours_per_year": 2, "fuel_escalation": 0.02})


def test_is_sized_for_the_peak_and_pays_for_fuel_by_the_half_hour():
    result = hold_ten_mw([8, 12, 11, 8], step_minutes=30)
    assert result.technologies["unit"].size == pytest.approx(2)
    assert result.costs.investment == pytest.approx(200_000)
    assert result.costs.operating == pytest.approx((2 + 1) * 0.5 * 300)


def test_the_cap_on_hours_forces_a_larger_unit():
    # 5 MWh a year within 1.25 full-load hours takes 4 MW, where the peak alone takes 2.
    result = hold_ten_mw([12, 12, 11, 8], years=2, max_hours_per_year=1.25, fuel_escalation=0.1)
    assert result.technologies["unit"].size == pytest.approx(4)
    assert result.costs.operating == pytest.approx(5 * 300 * (1.1 + 1.21))


@pytest.mark.parametrize(
    ("quantity", "keys", "amount"),
    [
        ("fuel_mwh", {"efficiency": 0.4}, 1.5 / 0.4),
        ("co2_t", {"efficiency": 0.4, "fuel_co2_t_per_mwh": 0.2}, 1.5 / 0.4 * 0.2),
        ("co2_t", {}, 1.5 / 0.35 * 0.267),
    ],
)
def test_its_fuel_and_emissions_can_be_capped(quantity, keys, amount):
    def under(most):
        caps = [{"quantity": quantity, "per": "year", "most": most}]
        return hold_ten_mw([8, 12, 11, 8], step_minutes=30, caps=caps, **keys)

    assert under(1.001 * amount).technologies["unit"].size == pytest.approx(2)
    with pytest.raises(nwa.InfeasibleError):
        under(0.999 * amount)


def test_gives_nothing_outside_its_window():
    with pytest.raises(nwa.InfeasibleError) as refusal:
        hold_ten_mw([8, 13, 11, 8], available={"hours": [0, 2]})
    assert refusal.value.shortfall_mw == pytest.approx(1)


def test_the_example_covers_the_last_years_overload():
    result = nwa.solve(nwa.load_study(EXAMPLE))
    assert (result.baseline.expansion_year, result.expansion_year) == (1, 6)
    assert result.technologies["standby"].size == pytest.approx(10 * 1.02**6 - 10.3, rel=1e-3)
