"""Energy costs 100 a MWh. The battery is lossless unless a test says otherwise."""

import pytest

import nwa_framework as nwa
from by_hand import by_year, hourly_prices, near, net_load, schedule, solve


def battery(**keys):
    usual = {"type": "lithium_ion", "cost_per_kwh": 0.1, "max_mwh": 50}
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1}
    power = {} if "cost_per_kw" in keys else {"duration_hours": 0.5}
    return {"battery": usual | lossless | power | keys}


def shave(years=1, site=None, **keys):
    """Moves 2 MWh out of the peak in every year, which is 4 MWh of throughput."""
    hold = {"horizon__years": years, "expansion__limit_mw": 10, "expansion__year": years}
    return solve([5, 12], battery(**keys), **hold | (site or {}))


def test_losses_on_the_way_in_and_out():
    prices = {"tariff__energy": hourly_prices(10, 10)}
    result = shave(site=prices, charge_efficiency=0.625, discharge_efficiency=0.8)
    # 2 MWh delivered are 2.5 stored and 4 drawn.
    assert result.technologies["battery"].size == near(2.5)
    assert net_load(result) == near([9, 10])
    assert result.total_cost == near(250 + 190)
    assert result.warnings == []


def test_duration_ties_power_to_energy():
    assert shave(duration_hours=4).technologies["battery"].size == near(2 * 4)


def test_power_sized_apart_is_priced_kept_up_and_reported():
    result = shave(
        site={"horizon__step_minutes": 180},
        cost_per_kw=0.03,
        upkeep_per_kw_year=0.005,
        upkeep_per_kwh_year=0.001,
    )
    saved = result.summary.model_dump()["technologies"]["battery"]
    assert (saved["size"], saved["unit"], saved["power_mw"]) == (near(6), "MWh", near(2))
    assert result.costs.investment == near(6 * 100 + 2 * 30)
    assert result.costs.operating == near(6 * 1 + 2 * 5)


def test_power_and_energy_are_staged_each_on_its_own():
    result = solve(
        [2, 2, 11, 10],
        battery(cost_per_kw=0.03, build="staged", min_mwh=1.5, existing_mwh=0.5, existing_mw=0.25),
        horizon__years=2,
        horizon__discount_rate=0.25,
        load__blocks=[{"year": 2, "mw": 1}],
        expansion__limit_mw=10,
        expansion__year=2,
    )
    # Year 1 needs 1 MWh at 1 MW, and year 2 needs 3 MWh at 2 MW.
    sizes = result.technologies["battery"].sizes
    assert schedule(sizes["energy"]) == near({0: 1.5, 1: 1})
    assert schedule(sizes["power"]) == near({0: 0.75, 1: 1})


@pytest.mark.parametrize(
    ("keys", "short"),
    [({"cost_per_kw": 0.03, "max_mw": 1.5}, 0.5), ({"max_mwh_per_year": 1.25}, 0.75)],
)
def test_caps_bind(keys, short):
    with pytest.raises(nwa.InfeasibleError) as caught:
        shave(**keys)
    assert caught.value.shortfall_mw == near(short)


def test_the_floor_keeps_a_share_out_of_use():
    result = shave(min_state_of_charge=0.2)
    assert result.technologies["battery"].size == near(2 / 0.8)
    assert by_year(result, "battery_stored")[0] == near([2.5, 0.5])


@pytest.mark.parametrize(
    ("keys", "mwh"),
    [
        # Year 3 must still hold 2 MWh, after two years that each wear 4 × 0.1.
        ({"fade_per_throughput": 0.1}, 2 + 2 * 0.4),
        ({"calendar_fade": 0.2}, 2 / 0.8**2),
        ({"fade_per_throughput": 0.1, "calendar_fade": 0.2}, (2 + 2 * 0.4) / 0.8**2),
        ({"fade_per_throughput": 0.1, "min_state_of_charge": 0.2}, 2 / 0.8 + 2 * 0.4),
        # Replaced after year 2, so that year is the worst.
        ({"fade_per_throughput": 0.1, "calendar_fade": 0.2, "lifetime_years": 2}, 2.4 / 0.8),
    ],
)
def test_fade_is_bought_in_advance(keys, mwh):
    assert shave(3, **keys).technologies["battery"].size == near(mwh)


def test_staging_makes_good_the_wear_as_it_comes():
    result = shave(3, {"horizon__discount_rate": 0.25}, build="staged", fade_per_throughput=0.1)
    assert schedule(result.technologies["battery"]) == near({0: 2, 1: 0.4, 2: 0.4})


@pytest.mark.parametrize(("full_cycles", "second"), [(365, 2), (366, 2 + 4 * 1e-4)])
def test_a_staged_unit_retires_with_the_wear_of_at_most_a_cycle_a_day(full_cycles, second):
    result = solve(
        [5, 12] * full_cycles,
        battery(build="staged", lifetime_years=1, fade_per_throughput=1e-4),
        horizon__years=2,
        horizon__discount_rate=0.25,
        expansion__limit_mw=10,
        expansion__year=2,
    )
    # The 366th cycle's wear stays in the pool. Buying it off early would cost far more.
    assert schedule(result.technologies["battery"]) == near({0: 2, 1: second})


def test_a_replacement_does_not_heal_an_existing_battery():
    result = solve(
        [5, 15] * 365,
        battery(existing_mwh=5, lifetime_years=1, fade_per_throughput=1e-4),
        horizon__years=2,
        expansion__limit_mw=10,
        expansion__year=2,
    )
    # Year 1 wears off 730 × 5 × 1e-4 MWh, of which a new unit of x MWh takes 0.073 x with it.
    assert result.technologies["battery"].size == near(0.365 / 1.073)


def test_the_baseline_operates_an_existing_battery_and_the_need_ignores_it():
    site = {"expansion__year": None, "expansion__cost": 1000, "horizon__discount_rate": 0.25}
    result = shave(site=site, existing_mwh=2, max_mwh=0)
    assert (result.baseline.expansion_year, result.baseline.total_cost) == (1, near(800))
    assert by_year(result, "unmanaged_load")[0] == near([5, 12])


def test_charging_and_discharging_at_once_is_reported():
    lossy = battery(min_mwh=1, max_mwh=1, duration_hours=1, charge_efficiency=0.5)
    result = solve([5, 5], lossy, tariff__energy=hourly_prices(-100, -100))
    # Both hours draw 1 MW, and half of that comes out again.
    assert result.costs.energy == near(-100 * (10 + 1))
    assert any("battery: charges and discharges at once in" in line for line in result.warnings)
    assert any("(1 MWh)" in line for line in result.warnings)


def test_power_without_a_cap_stays_finite_where_burning_energy_pays():
    lossy = battery(max_mwh=1, cost_per_kw=0.001, charge_efficiency=0.5)
    result = solve([5, 5], lossy, tariff__energy=hourly_prices(-100, -100))
    # 2 MW would fill the largest battery in one step.
    assert result.technologies["battery"].sizes["power"].size == near(2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cost_per_kw": 1, "duration_hours": 4}, "either `duration_hours`, or `cost_per_kw`"),
        ({"duration_hours": None}, "either `duration_hours`, or `cost_per_kw`"),
        ({"max_mw": 4}, "use `max_mwh`, not `max_mw`"),
        ({"min_mw": 1}, r"battery\.min_mw: has no effect"),
        ({"cost_per_kw": 1, "existing_mwh": 4}, "`existing_mwh` needs `existing_mw`"),
        ({"charge_efficiency": 95}, r"battery\.charge_efficiency"),
    ],
)
def test_bad_parameters_are_refused(keys, message):
    with pytest.raises(nwa.InputError, match=message):
        shave(**keys)
