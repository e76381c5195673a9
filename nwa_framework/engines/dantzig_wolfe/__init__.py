"""The Dantzig-Wolfe engine. docs/engine.md explains it, and `search.Search.run` is its loop."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from nwa_framework.engines.dantzig_wolfe import shortfall
from nwa_framework.engines.dantzig_wolfe.horizon import Horizon
from nwa_framework.engines.dantzig_wolfe.search import Search
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Decomposition
from nwa_framework.engines.dantzig_wolfe.structure.partition import Inseparable
from nwa_framework.engines.dantzig_wolfe.year.findings import Goal
from nwa_framework.engines.deadline import Deadline
from nwa_framework.engines.diagnosis import Unsolvable, diagnose
from nwa_framework.engines.ledger import Effort, Ledger
from nwa_framework.engines.workers import Workers
from nwa_framework.errors import NwaError, PluginError, SolverError
from nwa_framework.model.problem import Problem

Answer = TypeVar("Answer")
SMALL_PROBLEM = 200_000
"""Variables. Up to here, a second try after a solver's failure takes seconds rather than hours."""


def solve_dantzig_wolfe(ledger: Ledger, deadline: Deadline, workers: int) -> None:
    """Settles every expansion year of the ledger."""
    with Workers(workers, deadline, ledger.report_if_silent) as pool:
        try:
            _decomposed(ledger.problem, pool, lambda parts: Search(ledger, parts, pool).run())
        except Unsolvable as error:
            if error.symptom == "infeasible" and np.isfinite(ledger.costs[0]):
                raise
            raise _diagnosed(ledger.problem, error.symptom, pool) from None


def least_overloads(problem: Problem, through_year: int, workers: int) -> np.ndarray:
    """MW over the limit in years 1..`through_year`, when their sum is as small as it can be."""

    def solve(parts: Decomposition) -> np.ndarray:
        horizon = Horizon(parts, Goal.overload(), pool, Effort())
        return shortfall.least_overloads(horizon, through_year)

    with Workers(workers, Deadline()) as pool:
        return _decomposed(problem, pool, solve)


def _decomposed(
    problem: Problem, pool: Workers, solve: Callable[[Decomposition], Answer]
) -> Answer:
    """Year by year, or failing that with the horizon as one period, which is slow and exact."""
    try:
        return solve(Decomposition(problem, pool, by_year=True))
    except Inseparable:
        pass
    except SolverError as error:
        is_large = sum(len(each.matrices.lower) for each in problem.technologies) > SMALL_PROBLEM
        # A year may be unbounded only because the master holds the sum that bounds it.
        is_unbounded = isinstance(error, Unsolvable) and error.symptom == "unbounded"
        if is_large and not is_unbounded:
            raise
        if is_large and isinstance(fault := _diagnosed(problem, "unbounded", pool), PluginError):
            raise fault from None
    return solve(Decomposition(problem, pool, by_year=False))


def _diagnosed(problem: Problem, symptom: str, pool: Workers) -> NwaError:
    return pool.one(lambda: diagnose(problem, symptom, pool))
