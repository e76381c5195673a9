"""A study whose every expansion year can be costed by hand."""

from studies import small_study

FLEX = {"flex": {"type": "demand_response", "cost_per_kw": 0.03, "max_mw": 4, "rebound": 0}}


def two_valleys(**overrides):
    """Year 2 needs 3 MW of relief at 30 a MW, which then lasts until year 5 needs 6."""
    return small_study(
        [10, 5, 5, 5],
        FLEX,
        horizon__years=5,
        horizon__discount_rate=0.25,
        load__peak_forecast_mw=[10, 13, 13, 13, 16],
        expansion__limit_mw=10,
        expansion__cost=400,
        **overrides,
    )
