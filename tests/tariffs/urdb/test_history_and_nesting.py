"""A rate's history, tiers within tiers, and two look-backs at once."""

import pytest
from pytest import approx

from nwa_framework.errors import InputError
from tariffs.helpers import JANUARY, bills, calendar, flat_load, price_record, simple, warnings


def version(start, rate, label="a1", **fields):
    return {"label": label, "startdate": start, "energyratestructure": [[{"rate": rate}]], **fields}


HISTORY = [version("2021-01-01T00:00:00.000Z", 0.08), version(1640995200, 0.1)]


@pytest.mark.parametrize(
    ("day", "price"), [("2021-01-01", 80), ("2021-12-31", 80), ("2022-01-01", 100)]
)
@pytest.mark.parametrize("keys", [{}, {"urdb_label": "a1"}])
def test_a_date_chooses_among_rates_of_one_label(tmp_path, keys, day, price):
    with pytest.raises(InputError, match=r"urdb_date .* start on 2021-01-01, 2022-01-01"):
        price_record(tmp_path, HISTORY, JANUARY, **keys)
    prices = price_record(tmp_path, HISTORY, JANUARY, urdb_date=day, **keys)
    assert prices.energy_per_mwh == approx(price)


def test_a_date_chooses_among_labels_that_follow_each_other(tmp_path):
    rates = [version("2021-01-01", 0.08, enddate="2021-12-31"), version("2022-01-01", 0.1, "b2")]
    assert price_record(tmp_path, rates, JANUARY, urdb_date="2022-06-01").energy_per_mwh == approx(
        100
    )
    with pytest.raises(
        InputError, match=r"no rate in force on 2020-01-01.*2021-01-01 to 2021-12-31"
    ):
        price_record(tmp_path, rates, JANUARY, urdb_date="2020-01-01")


def test_rates_that_no_key_tells_apart(tmp_path):
    with pytest.raises(InputError, match="file of its own"):
        price_record(tmp_path, [version("2021-01-01", 0.08), version("2021-01-01", 0.1)], JANUARY)


NESTED = [
    {"rate": 0, "max": 200, "unit": "kWh/kW"},
    {"rate": 0.12, "max": 3000, "unit": "kWh"},
    {"rate": 0.1, "max": 10_000, "unit": "kWh"},
    {"rate": 0.08, "unit": "kWh"},
    {"rate": 0.02, "max": 400, "unit": "kWh/kW"},
    {"rate": 0.01, "unit": "kWh/kW"},
]


@pytest.mark.parametrize(
    ("kw", "hours", "bill"),
    [
        (1000, 744, 360 + 700 + 190_000 * 0.08 + 200_000 * 0.02 + 344_000 * 0.01),
        (1000, 300, 360 + 700 + 190_000 * 0.08 + 100_000 * 0.02),
        (1000, 100, 360 + 700 + 90_000 * 0.08),
        (20, 744, 360 + 1000 * 0.1 + 4000 * 0.02 + 6880 * 0.01),
        (10, 300, 2000 * 0.12 + 1000 * 0.02),
    ],
)
def test_tiers_in_kwh_within_blocks_per_kw(tmp_path, kw, hours, bill):
    load = flat_load(kw / 1000, JANUARY).copy()
    load[hours:] = 0
    prices = price_record(tmp_path, simple(energyratestructure=[NESTED]), JANUARY, load)
    assert bills(prices, load) == approx((bill, 10 * kw))
    assert not warnings(prices)


def test_a_lower_peak_shortens_the_nested_blocks(tmp_path):
    load = flat_load(0.5, JANUARY, {"2018-01-10 12:00": 0.8})
    prices = price_record(tmp_path, simple(energyratestructure=[NESTED]), JANUARY, load)
    # 1 kW less moves 200 kWh from 0.08 to 0.02 and 400 from 0.02 to 0.01, and saves one at 0.01.
    shaved = flat_load(0.5, JANUARY, {"2018-01-10 12:00": 0.799})
    assert bills(prices, load)[0] - bills(prices, shaved)[0] == approx(12 + 4 + 0.01)


def test_both_look_backs_at_once(tmp_path):
    year = calendar()
    load = flat_load(on=year, peaks={"2018-07-10 12:00": 5})
    winter = [1, 1, 1] + [0] * 7 + [1, 1]
    record = simple(lookbackpercent=0.8, lookbackrange=11, lookbackmonths=winter)
    prices = price_record(tmp_path, record)
    assert prices.demand_bill(load) == approx(10_000 * (5 + 11 * 4))
    for field, billed_mw in (("lookbackrange", 5 + 11), ("lookbackmonths", 5 + 11 * 4)):
        assert f'["{field}"]' in warnings(prices)
        settled = price_record(tmp_path, record, urdb_leave_out=[field])
        assert settled.demand_bill(load) == approx(10_000 * billed_mw)
        assert not warnings(settled)
