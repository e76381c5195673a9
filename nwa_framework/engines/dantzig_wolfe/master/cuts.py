"""The lower bound: a Benders master in which every cut serves every year of its family."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from nwa_framework.engines.dantzig_wolfe.master.pool import Pool
from nwa_framework.engines.dantzig_wolfe.master.program import (
    TOLERANCE,
    UNLIKELY,
    Choice,
    SlowProgram,
    Solution,
)
from nwa_framework.engines.dantzig_wolfe.year.findings import Cut
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.highs import Outcome
from nwa_framework.engines.workers import Workers

IDLE_SOLVES = 30
"""Rows are kept this long unused, which is enough to go round the expansion years."""
UNLIMITED = 1e30
"""As the cost of a year that does not count, so that no cut on cost is violated there."""

Binding = list[tuple[int, Cut, float]]


@dataclass(frozen=True)
class Bound(Solution):
    binding: Binding
    """Each period and cut that holds the bound up, with its dual."""
    link_duals: np.ndarray
    """Of the rows between scenarios."""


class CutMaster:
    """min cost @ z, with a year's cost ≥ slope @ point(z) for each year and cut.

    A cut becomes a row only for the years where it is violated.
    """

    def __init__(self, program: SlowProgram, cuts: list[Cut], workers: Workers) -> None:
        self.program, self._workers = program, workers
        self._pool = Pool(program.periods, cuts, lambda cut: cut.vector)
        self._uncounted = self._pool.starts[1:][~program.counts] - 1
        self._solver = program.solver("the lower bound")

    def choose(self, choice: Choice, cost: np.ndarray) -> None:
        self._solver.set_cost(cost)
        self._solver.set_bounds(*self.program.bounds_of(choice))

    def solve(self, choice: Choice, cost: np.ndarray) -> Bound:
        program, solver = self.program, self._solver
        self.choose(choice, cost)
        if isinstance(solved := self._solve(np.inf, UNLIKELY), str):
            raise Unsolvable(solved)
        slow, duals, binding = solved
        is_far = np.abs(slow) == program.far
        is_valid = bool((np.abs(solver.reduced_costs()[is_far]) <= TOLERANCE).all())
        link_duals = duals[program.decomposition.first_link : program.height]
        return Bound(solver.objective(), is_valid, slow, program.prices(duals), binding, link_duals)

    def within(
        self, lower: np.ndarray, upper: np.ndarray, cutoff: float
    ) -> tuple[float, np.ndarray, np.ndarray] | None:
        """With the whole decisions in these bounds: the objective, if it is under the cutoff, and
        their values and reduced costs."""
        solver, wholes = self._solver, self.program.decomposition.wholes
        solver.set_bounds(lower, upper, wholes)
        if (solved := self._solve(cutoff, ["unbounded"])) == "unbounded":
            raise Unsolvable("unbounded")
        if isinstance(solved, str):
            return None
        return solver.objective(), solved[0][wholes], solver.reduced_costs()[wholes]

    def _solve(
        self, cutoff: float, doubted: Collection[Outcome]
    ) -> tuple[np.ndarray, np.ndarray, Binding] | str:
        """Adds cuts until none is violated. Returns why, if there is no solution."""
        program, solver, pool = self.program, self._solver, self._pool
        solver.set_cutoff(cutoff)
        if len(idle := pool.drop_idle(IDLE_SOLVES)):
            solver.delete_rows(program.height + idle)
        while (
            outcome := self._workers.run(solver, doubted=doubted)
        ) == "optimal" and solver.objective() < cutoff:
            slow, duals = solver.solution()
            points = program.decomposition.points @ slow
            points[self._uncounted] = UNLIMITED
            if not (violated := pool.select(points, 1)):
                return slow, duals, pool.in_use(duals[program.height :])
            rows = -pool.spread(violated) @ program.decomposition.points
            solver.add_rows(rows, np.zeros(len(violated)), np.full(len(violated), np.inf))
        return outcome
