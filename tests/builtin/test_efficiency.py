import pytest

import nwa_framework as nwa
from by_hand import hourly_prices, near, net_load, schedule, solve

SEGMENTS = [
    {"size_percent": 5, "cost_per_percent": 10},
    {"size_percent": 20, "cost_per_percent": 40},
]


def retrofits(**keys):
    return {"retrofits": {"type": "efficiency", "segments": SEGMENTS} | keys}


def test_savings_follow_the_base_year_and_fill_the_cheap_segment_first():
    result = solve(
        [10, 5],
        retrofits(),
        load__growth={"rate": 0.2},
        expansion__limit_mw=11,
        expansion__year=1,
    )
    # The peak grows to 12 MW. A percent saves 0.1 MW there, not 0.12, so 10 are needed.
    assert (result.technologies["retrofits"].size, result.technologies["retrofits"].unit) == (
        near(10),
        "%",
    )
    assert result.total_cost == near(5 * 10 + 5 * 40)
    assert net_load(result) == near([11, 5.5])


@pytest.mark.parametrize(("multiplier", "percent", "cost"), [(1, 5, 50), (0.5, 25, 25 + 400)])
def test_the_multiplier_decides_which_segments_pay(multiplier, percent, cost):
    # A percent saves 0.15 MWh, worth 30.
    result = solve(
        [10, 5], retrofits(cost_multiplier=multiplier), tariff__energy=hourly_prices(200, 200)
    )
    assert result.technologies["retrofits"].size == near(percent)
    assert result.total_cost == near(cost + 3000 - 30 * percent)


def test_a_shape_of_its_own_moves_the_same_energy_to_other_hours():
    result = solve([10, 5], retrofits(shape=[1, 2]), expansion__limit_mw=9, expansion__year=1)
    # A third of each percent's 0.15 MWh falls on the peak.
    assert result.technologies["retrofits"].size == near(20)
    assert net_load(result) == near([9, 3])


def test_staging_draws_on_each_segment_once():
    result = solve(
        [10, 5],
        retrofits(build="staged", existing_percent=2, min_percent=3, max_percent_per_year=6),
        horizon__years=2,
        horizon__discount_rate=0.25,
        load__peak_forecast_mw=[10, 11],
        expansion__limit_mw=10,
        expansion__year=2,
    )
    # Year 2 needs 8 % more than exists. The minimum comes first, out of the cheap segment.
    assert schedule(result.technologies["retrofits"]) == near({0: 3, 1: 5})
    assert result.total_cost == near(3 * 10 + 0.8 * (2 * 10 + 3 * 40))


def test_a_year_s_most_counts_all_segments():
    result = solve([10, 5], retrofits(max_percent_per_year=7), tariff__energy=hourly_prices(900, 0))
    assert result.technologies["retrofits"].size == near(7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"segments": SEGMENTS[::-1]}, "segments: costs fall, which is not convex"),
        ({"segments": [{"size_percent": 60, "cost_per_percent": 1}] * 2}, "more than 100 %"),
        ({"existing_percent": 80}, "over 100 %"),
        ({"shape": [0, 0]}, r"retrofits\.shape: .*not all zero"),
        ({"shape": [2, -1]}, r"retrofits\.shape: .*never negative"),
    ],
)
def test_bad_parameters_are_refused(keys, message):
    with pytest.raises(nwa.InputError, match=message):
        solve([10, 5], retrofits(**keys))
