import pytest

from by_hand import hourly_prices, near, net_load, schedule, solve


def solar(**keys):
    return {"solar": {"type": "pv", "cost_per_kw": 0.1, "max_mw": 8, "profile": [0.5, 0.8]} | keys}


@pytest.mark.parametrize(("scale", "mw"), [(1, 2), (0.5, 4)])
def test_panels_are_sized_by_their_output_at_the_peak(scale, mw):
    result = solve(
        [11, 6],
        solar(output_scale=scale),
        expansion__limit_mw=10,
        expansion__year=1,
        tariff__energy=hourly_prices(10, 20),
    )
    assert result.technologies["solar"].size == near(mw)
    assert net_load(result) == near([10, 4.4])
    assert result.total_cost == near(100 * mw + 10 * 10 + 20 * 4.4)


def test_each_purchase_degrades_from_its_own_first_year():
    result = solve(
        [11, 6],
        solar(degradation=0.2, build="staged"),
        horizon__years=3,
        horizon__discount_rate=0.25,
        expansion__limit_mw=10,
        expansion__year=3,
    )
    # 2 MW must work in each year, so every year makes good a fifth of that.
    assert schedule(result.technologies["solar"]) == near({0: 2, 1: 0.4, 2: 0.4})
    assert result.total_cost == near(200 + 40 * 0.8 + 40 * 0.64)


def test_a_replacement_is_new_again_while_existing_panels_go_on_ageing():
    panels = solar(degradation=0.5, lifetime_years=2, min_mw=2, max_mw=2, existing_mw=4)
    result = solve([11, 6], panels, horizon__years=3)
    working = [2 + 4, 1 + 2, 2 + 1]
    assert [net_load(result, year)[0] for year in (1, 2, 3)] == near(
        [11 - mw / 2 for mw in working]
    )


@pytest.mark.parametrize(("curtailment", "mw", "cost"), [(False, 0, 2100), (True, 8, 1700)])
def test_curtailment_avoids_a_negative_price(curtailment, mw, cost):
    # A MW costs 100, earns 150 in the first hour, and loses 160 in the second unless curtailed.
    result = solve([11, 6], solar(curtailment=curtailment), tariff__energy=hourly_prices(300, -200))
    assert result.technologies["solar"].size == near(mw)
    assert result.total_cost == near(cost)


def test_a_draw_at_night_does_not_keep_curtailable_panels_from_being_built():
    panels = solar(curtailment=True, profile=[0.5, -0.001])
    result = solve([11, 6], panels, tariff__energy=hourly_prices(300, 0))
    assert result.technologies["solar"].size == near(8)
