"""Unserved energy, against hand calculation."""

import numpy as np
import pytest

import nwa_framework as nwa
from built import in_linopy
from by_hand import hourly_prices, near, net_load, solve
from nwa_framework.model.matrices import to_matrices
from studies import small_study

SHED = {"type": "unserved_energy", "cost_per_kwh": 2}


def test_the_baseline_too_sheds_until_the_upgrade_is_cheaper():
    # Waiting is worth 2,400 in year 1 and 1,920 in year 2; shedding costs 1,600 and 2,560.
    result = solve(
        [10, 5],
        {"it": SHED},
        horizon={"years": 2, "discount_rate": 0.25},
        load__peak_forecast_mw=[11, 12],
        expansion={"limit_mw": 10, "cost": 12_000},
    )
    assert (result.expansion_year, result.baseline.expansion_year) == (1, 1)
    assert (result.total_cost, result.summary.savings) == near((0.8 * (12_000 + 2000), 0))


def test_it_sheds_no_more_than_the_load_even_where_that_would_pay():
    result = solve([3, -1], {"it": SHED}, tariff__energy=hourly_prices(5000, 5000))
    assert net_load(result) == near([0, -1])


def test_it_sheds_no_more_than_its_cap():
    with pytest.raises(nwa.InfeasibleError) as refusal:
        solve([12, 5], {"it": SHED | {"max_mw": 0.5}}, expansion__limit_mw=10, expansion__year=1)
    assert refusal.value.shortfall_mw == near(1.5)


def test_it_counts_and_prices_energy_by_the_step():
    matrices = to_matrices(in_linopy(small_study([3, 1], {"it": SHED}, horizon__step_minutes=15)))
    assert matrices.amounts(np.array([3, 1]))["unserved_mwh"].tolist() == [0, 1]
    assert matrices.operating([3, 1]).tolist() == [2000]


@pytest.mark.parametrize(("owner", "warnings"), [("customer", 1), ("utility", 0)])
def test_blackouts_that_the_chosen_test_takes_as_free_get_a_warning(owner, warnings):
    blackout = {"type": "unserved_energy", "cost_per_kwh": 30, "owner": owner}
    books = {"avoided_costs": {"energy": [{"price_per_kwh": 0.05}]}, "objective__test": "utility"}
    result = nwa.solve(small_study([10, 5], {"blackout": blackout}, **books))
    assert sum("as if that were free" in line for line in result.warnings) == warnings
