"""Enrolment costs 100 a MW. Where a limit is set, it is 10 MW and must hold."""

import pytest

import nwa_framework as nwa
from by_hand import hourly_prices, near, net_load, solve

HOLD = {"expansion__limit_mw": 10, "expansion__year": 1}


def flex(name="flex", **keys):
    return {name: {"type": "demand_response", "cost_per_kw": 0.1, "max_mw": 8} | keys}


def test_a_rebound_that_would_pass_the_limit_is_shed_in_turn():
    result = solve(
        [12, 10, 5, 5], flex(rebound=1.5), tariff__energy=hourly_prices(10, 10, 10, 10), **HOLD
    )
    # 2 MW come back as 3, which are shed again and come back as 4.5.
    assert result.technologies["flex"].size == near(3)
    assert net_load(result) == near([10, 10, 9.5, 5])
    assert result.total_cost == near(300 + 10 * 34.5)


def test_the_last_step_rebounds_into_the_first_over_several_steps():
    result = solve(
        [5, 5, 5, 12],
        flex(rebound=1.5, rebound_steps=2),
        tariff__energy=hourly_prices(10, 10, 10, 10),
        **HOLD,
    )
    assert net_load(result) == near([6.5, 6.5, 5, 10])


def test_it_is_called_only_when_available():
    result = solve(
        [10, 10, 10],
        flex(rebound=0, available={"hours": [1, 2]}),
        tariff__energy=hourly_prices(500, 300, 500),
    )
    assert net_load(result) == near([10, 2, 10])
    assert result.total_cost == near(800 + 5000 + 600 + 5000)


@pytest.mark.parametrize(
    ("keys", "mw"),
    [
        ({}, 2),
        ({"max_hours_per_day": 6}, 18 / 6),
        ({"max_hours_per_year": 6}, (18 + 12) / 6),
    ],
)
def test_limits_on_hours_call_for_more_enrolment(keys, mw):
    # Two days of six-hour steps, which are 18 and 12 MWh over the limit.
    load = [9, 12, 11, 9, 9, 11, 11, 9]
    result = solve(load, flex(rebound=0, **keys), horizon__step_minutes=360, **HOLD)
    assert result.technologies["flex"].size == near(mw)


def test_the_payment_is_an_operating_cost_that_decides_when_to_call():
    result = solve(
        [10, 10],
        flex(rebound=0, payment_per_kwh=0.2),
        horizon__step_minutes=120,
        horizon__discount_rate=0.25,
        tariff__energy=[{"hours": [0, 2], "price_per_kwh": 0.5}, {"price_per_kwh": 0.1}],
    )
    assert net_load(result) == near([2, 10])
    assert result.costs.operating == near(8 * 2 * 200 * 0.8)


def test_the_share_of_load_follows_that_year_s_load():
    result = solve(
        [10, 4],
        flex(rebound=0, max_share_of_load=0.25),
        load__growth={"rate": 0.2},
        tariff__energy=hourly_prices(500, 500),
    )
    assert net_load(result) == near([12 * 0.75, 4.8 * 0.75])
    assert result.technologies["flex"].size == near(3)


def test_a_share_that_is_too_small_leaves_the_limit_out_of_reach():
    with pytest.raises(nwa.InfeasibleError) as caught:
        solve([12, 5], flex(max_share_of_load=0.1), **HOLD)
    assert caught.value.shortfall_mw == near(2 - 1.2)


def test_shares_of_several_programmes_add_up_and_shedding_more_than_the_load_is_flagged():
    keys = {"rebound": 0, "max_share_of_load": 0.6}
    both = flex("homes", **keys) | flex("shops", **keys)
    result = solve([10, 10], both, tariff__energy=hourly_prices(500, 500))
    assert net_load(result) == near([-2, -2])
    assert any("Net load is negative" in line for line in result.warnings)
