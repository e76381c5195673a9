"""What the hand-worked cases share."""

import pytest

import nwa_framework as nwa
from studies import small_study


def solve(load, technologies=None, full_curve=False, **overrides):
    return nwa.solve(small_study(load, technologies, **overrides), gap=1e-7, full_curve=full_curve)


def near(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-5)


def schedule(size):
    """MW, MWh or % by the year at whose end they are bought."""
    return {purchase.year: purchase.added for purchase in size.schedule}


def hourly_prices(*per_mwh):
    """Energy rules for a year that is as many hours long."""
    return [
        {"hours": [hour, hour + 1], "price_per_kwh": price / 1000}
        for hour, price in enumerate(per_mwh)
    ]


def by_year(result, name):
    return result.dispatch[name].values.tolist()


def net_load(result, year=1):
    return result.dispatch.net_load.sel(year=year).values.tolist()
