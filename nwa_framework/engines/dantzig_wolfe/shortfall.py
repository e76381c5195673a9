"""Proves infeasibility by minimising the overload itself, with no cost in the way."""

import numpy as np

from nwa_framework.engines.dantzig_wolfe.horizon import Horizon
from nwa_framework.engines.dantzig_wolfe.master.columns import Mix
from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound
from nwa_framework.engines.ledger import Ledger

PRECISION = 5e-5
"""Of a shortfall, as a share of it."""


def rule_out_years(ledger: Ledger, horizon: Horizon) -> None:
    """Finds the first expansion year that no plan reaches, if there is one, and its shortfall."""
    slack = horizon.decomposition.slack_mw
    reached, year = ledger.reach, ledger.years[-1]
    while reached < year:
        while year - 1 > reached and _proves_overload(horizon.bound(year - 1), slack):
            year -= 1
        bound, mix = horizon.bound(year), horizon.mix(year)
        if _proves_overload(bound, slack):
            ledger.rule_out(year, bound.objective)
        if mix.is_valid:
            reached = max(reached, horizon.decomposition.reach(mix.slow, year))
        ledger.report(year)
        if not _refined(horizon, year, bound, mix):
            year -= 1


def least_overloads(horizon: Horizon, year: int) -> np.ndarray:
    """MW over the limit in years 1..`year`, when their sum is as small as it can be."""
    while _refined(horizon, year, horizon.bound(year), mix := horizon.mix(year)):
        pass
    return mix.slow[:year]


def _proves_overload(bound: Bound, slack: float) -> bool:
    return bound.is_valid and bound.objective > slack


def _refined(horizon: Horizon, year: int, bound: Bound, mix: Mix) -> bool:
    """Takes a step, unless the masters already agree on the least overload."""
    tolerance = max(PRECISION * bound.objective, horizon.decomposition.slack_mw / 2)
    if mix.objective - max(bound.objective, 0) <= tolerance:
        return False
    horizon.refine(year, bound, mix, tolerance)
    return True
