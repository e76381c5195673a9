"""The shared sizing keys, on a plugin that has no code for any of them.

Three years at 25 %, so money at the end of years 0 to 3 counts 1, 0.8, 0.64 and 0.512. A turbine
costs 100 a MW. Unless a test says otherwise, the limit must hold throughout and the load passes it
by 1, 2 and 3 MW.
"""

import json

import pytest

import nwa_framework as nwa
from by_hand import by_year, hourly_prices, near, schedule, solve
from third_party import Turbine, TurbineParameters


def plan(over=(1, 2, 3), site=None, plugin=None, **keys):
    overrides = {
        "horizon__years": 3,
        "horizon__discount_rate": 0.25,
        "load__peak_forecast_mw": [10 + mw for mw in over],
        "expansion__limit_mw": 10,
        "expansion__year": 3,
    } | (site or {})
    return solve(
        [10, 10],
        {"wind": {"type": "turbine", "cost_per_mw": 100} | keys},
        plugins=[plugin or Turbine()],
        **{key: value for key, value in overrides.items() if value is not None},
    )


# Each MW saves 200 a year, so the plan wants all it can get.
PROFITABLE = {"tariff__energy": hourly_prices(100, 100)}


@pytest.mark.parametrize(
    ("over", "keys", "bought", "cost"),
    [
        pytest.param((1, 2, 3), {}, {0: 3}, 300, id="all on day one by default"),
        pytest.param(
            (1, 2, 3), {"build": "staged"}, {0: 1, 1: 1, 2: 1}, 100 + 80 + 64, id="just in time"
        ),
        pytest.param((0, 2, 3), {"earliest_year": 1}, {1: 3}, 3 * 80, id="once, but later"),
        pytest.param(
            (0, 0, 3),
            {"build": "staged", "max_mw_per_year": 2},
            {1: 1, 2: 2},
            80 + 2 * 64,
            id="a year's most brings a purchase forward",
        ),
        pytest.param(
            (1, 2, 3),
            {"build": "staged", "cost_change": -0.5},
            {0: 1, 1: 1, 2: 1},
            100 + 50 * 0.8 + 25 * 0.64,
            id="falling cost",
        ),
        pytest.param(
            (1, 2, 3),
            {"build": "staged", "cost_change": 0.5},
            {0: 3},
            300,  # Waiting a year would cost 150 × 0.8 a MW.
            id="cost that outruns the discount rate",
        ),
        pytest.param((1, 2, 3), {"lifetime_years": 3}, {0: 3}, 300, id="life ends at the horizon"),
        pytest.param(
            (1, 2, 3),
            {"lifetime_years": 12},
            {0: 3},
            300 - 300 * 9 / 12 * 0.512,
            id="life left is credited",
        ),
        pytest.param(
            (1, 2, 3),
            {"lifetime_years": 2, "cost_change": -0.5},
            {0: 3, 2: 3},
            300 + 75 * 0.64 - 75 / 2 * 0.512,
            id="replaced at the later price, and credited at that price",
        ),
        pytest.param(
            (1, 2, 3),
            {"build": "staged", "lifetime_years": 2},
            {0: 1, 1: 1, 2: 2},
            100 + 80 + 2 * (64 - 50 * 0.512),
            id="staged units retire and are bought again",
        ),
        pytest.param(
            (2, 0, 0),
            {"build": "staged", "lifetime_years": 1},
            {0: 2},
            200,
            id="or are not, once the need has passed",
        ),
        pytest.param(
            (1, 2, 3),
            {"build": "staged", "min_mw": 2.5},
            {0: 2.5, 2: 0.5},
            250 + 0.5 * 64,
            id="a minimum holds from the first year",
        ),
        pytest.param(
            (0, 0, 0),
            {"build": "staged", "min_mw": 2, "earliest_year": 1}
            | {"lifetime_years": 1, "max_mw_per_year": 2},
            {1: 2, 2: 2},
            2 * 80 + 2 * 64,
            id="a minimum is kept up as units retire",
        ),
        pytest.param(
            (1, 2, 3),
            {"existing_mw": 2.5, "max_mw": 1, "min_mw": 0.75},
            {0: 0.75},
            75,
            id="minimum and maximum count new capacity only",
        ),
    ],
)
def test_purchases_and_their_cost(over, keys, bought, cost):
    result = plan(over, **keys)
    assert schedule(result.technologies["wind"]) == near(bought)
    assert result.technologies["wind"].investment_cost == near(cost)
    assert result.total_cost == near(cost)


def test_the_earliest_year_holds_back_a_staged_purchase():
    result = plan((0, 0, 0), PROFITABLE, build="staged", earliest_year=1, max_mw=2)
    assert schedule(result.technologies["wind"]) == near({1: 2})
    assert result.summary.savings == near(2 * 200 * (0.64 + 0.512) - 2 * 80)


def test_nothing_serves_before_the_earliest_year():
    with pytest.raises(nwa.InfeasibleError) as caught:
        plan(build="staged", earliest_year=1)
    assert (caught.value.year, caught.value.shortfall_mw) == (1, near(1))


def test_the_maximum_caps_what_is_in_service_not_what_is_ever_bought(tmp_path):
    result = plan((0, 0, 0), PROFITABLE, build="staged", lifetime_years=2, max_mw=2)
    assert by_year(result, "wind_capacity") == near([2, 2, 2])
    result.save(tmp_path / "out")
    saved = json.loads((tmp_path / "out/summary.json").read_text())["technologies"]["wind"]
    assert (saved["size"], saved["unit"]) == (near(2), "MW")
    assert saved["schedule"] == [
        {"year": 0, "added": near(2), "replacement": False},
        {"year": 2, "added": near(2), "replacement": False},
    ]


def test_cash_flow_shows_replacement_and_credit_in_their_years():
    result = plan(lifetime_years=2)
    wind = result.technologies["wind"]
    assert [purchase.replacement for purchase in wind.schedule] == [False, True]
    assert wind.size == near(3)
    assert by_year(result, "technology_investment")[0] == near([300, 0, 300, -150])


def test_upkeep_is_paid_on_what_is_in_service():
    result = plan(build="staged", upkeep_share=0.1, upkeep_per_kw_year=0.005)
    upkeep = (10 + 5) * (1 * 0.8 + 2 * 0.64 + 3 * 0.512)
    assert result.costs.operating == near(upkeep)
    assert result.total_cost == near(244 + upkeep)


def test_the_baseline_runs_and_keeps_up_existing_capacity_which_never_retires():
    site = {"expansion__year": None, "expansion__cost": 1000}
    result = plan(site=site, existing_mw=2, max_mw=0, lifetime_years=1, upkeep_share=0.1)
    assert result.baseline.expansion_year == result.expansion_year == 2
    assert result.baseline.total_cost == near(1000 * 0.64 + 20 * (0.8 + 0.64 + 0.512))
    assert result.costs.investment == near(0)
    assert (result.technologies["wind"].size, result.technologies["wind"].existing) == (0, 2)


def test_a_given_project_is_evaluated_against_a_baseline_without_it():
    site = {"expansion__year": None, "expansion__cost": 100}
    result = plan(site=site, min_mw=2, max_mw=2)
    assert (result.expansion_year, result.total_cost) == (2, near(200 + 100 * 0.64))
    assert (result.baseline.expansion_year, result.baseline.total_cost) == (0, near(100))
    assert result.summary.savings == near(-164)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"min_mw": 3, "max_mw": 2}, r"wind\.min_mw: 3 MW is above the maximum of 2 MW"),
        (
            {"build": "staged", "min_mw": 3, "max_mw_per_year": 2},
            r"wind\.min_mw: 3 MW is above max_mw_per_year = 2, but .* first year",
        ),
        ({"earliest_year": 2030}, r"wind\.earliest_year: 2030 .* 0 to 2"),
        ({"earliest_year": 3}, r"wind\.earliest_year: 3 leaves no year"),
        ({"min_mwh": 1}, r"wind\.min_mwh: has no effect, as this turbine is sized in MW"),
        ({"cost_change": -3}, r"wind\.cost_change: .*-0.03 is a fall of 3 %"),
        ({"lifetime_years": 12.5}, r"wind\.lifetime_years: .*whole number"),
        ({"lifetime_years": 10**30}, r"wind\.lifetime_years: .*1000"),
        ({"build": "later"}, r"wind\.build: .*'upfront' or 'staged'"),
    ],
)
def test_keys_that_cannot_be_met_are_refused(keys, message):
    with pytest.raises(nwa.InputError, match=message):
        plan(**keys)


class ShortLived(TurbineParameters):
    lifetime_years: float = 2.0


def test_a_plugin_can_give_a_shared_key_another_default():
    result = plan(plugin=Turbine(ShortLived))
    assert schedule(result.technologies["wind"]) == near({0: 3, 2: 3})
    assert result.total_cost == near(300 + 300 * 0.64 - 150 * 0.512)


def test_a_plugin_that_loosens_a_shared_key_is_told_so():
    with pytest.raises(nwa.PluginError, match=r"shared key 'lifetime_years' again, and 2\.5"):
        plan(plugin=Turbine(ShortLived), lifetime_years=2.5)


class MustRun(TurbineParameters):
    min_mw: float | None = None


class OwnMinimum(Turbine):
    @nwa.hookimpl
    def nwa_investment_variables(self, context):
        return context.size(
            "capacity", unit="MW", unit_cost=[100, 200], maximum=[2, float("inf")], minimum=0
        )


def test_a_plugin_can_keep_a_shared_key_for_itself_and_leave_a_segment_open():
    result = plan(plugin=OwnMinimum(MustRun), min_mw=50, build="staged")
    # The dear MW is the one bought last.
    assert result.total_cost == near(100 + 80 + 200 * 0.64)
