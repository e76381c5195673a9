"""How much the solve has proven, as the page and the terminal both state it."""

import math

from nwa_framework.records.summary import Summary

SOLVER_ROUNDING = 1e-7
"""Bounds that meet still hold only to the solver's tolerances, so no less is ever claimed."""


def margin(summary: Summary) -> float | None:
    """The most that another plan could be better by, in money, rounded up to three digits."""
    if summary.lower_bound is None:
        return None
    slack = summary.total_cost - summary.lower_bound
    slack = max(slack, SOLVER_ROUNDING * abs(summary.total_cost), 1)
    step = 10 ** max(0, math.floor(math.log10(slack)) - 2)
    return float(step * math.ceil(slack / step))
