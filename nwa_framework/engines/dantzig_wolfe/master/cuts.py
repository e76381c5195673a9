"""The lower bound: a Benders master in which every cut serves every year of its family."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.master.pool import Pool
from nwa_framework.engines.dantzig_wolfe.master.program import (
    TOLERANCE,
    Choice,
    SlowProgram,
    Solution,
)
from nwa_framework.engines.dantzig_wolfe.year.findings import Cut
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.workers import Workers

IDLE_SOLVES = 30
"""Rows are kept this long unused, which is enough to go round the expansion years."""
UNLIMITED = 1e30
"""As the cost of a year that does not count, so that no cut on cost is violated there."""


@dataclass(frozen=True)
class Bound(Solution):
    binding: list[tuple[int, Cut, float]]
    """Each period and cut that holds the bound up, with its dual."""
    link_duals: np.ndarray
    """Of the rows between scenarios."""


class CutMaster:
    """min cost @ z, with a year's cost ≥ slope @ point(z) for each year and cut.

    A cut becomes a row only for the years where it is violated.
    """

    def __init__(
        self, program: SlowProgram, cuts: list[Cut], workers: Workers, *, linked: bool = True
    ) -> None:
        """Unless `linked`, the rows between scenarios are left out."""
        self.program, self._workers = program, workers
        self.pool = Pool(program.periods, cuts, lambda cut: cut.vector)
        own, links = program.linear_program(), slice(program.decomposition.first_link, None)
        if not linked:
            own = replace(own, row_lower=own.row_lower.copy(), row_upper=own.row_upper.copy())
            own.row_lower[links], own.row_upper[links] = -np.inf, np.inf
        self._solver, self._links = program.solver("the lower bound", own), links

    def solve(self, choice: Choice, cost: np.ndarray) -> Bound:
        program, solver, pool = self.program, self._solver, self.pool
        solver.set_cost(cost)
        solver.set_bounds(*program.bounds_of(choice))
        if len(idle := pool.drop_idle(IDLE_SOLVES)):
            solver.delete_rows(program.height + idle)
        while True:
            if (outcome := self._workers.run(solver)) != "optimal":
                raise Unsolvable(outcome)
            slow, duals = solver.solution()
            if not (violated := pool.select(self.points(slow), 1)):
                break
            solver.add_rows(*self.rows(violated))
        is_far = np.abs(slow) == program.far
        is_valid = bool((np.abs(solver.reduced_costs()[is_far]) <= TOLERANCE).all())
        binding, link_duals = pool.in_use(duals[program.height :]), duals[: program.height]
        prices = program.prices(duals)
        return Bound(solver.objective(), is_valid, slow, prices, binding, link_duals[self._links])

    def points(self, slow: np.ndarray) -> np.ndarray:
        """Each period's point and cost."""
        points = self.program.decomposition.points @ slow
        points[self.pool.starts[1:][~self.program.counts] - 1] = UNLIMITED
        return np.asarray(points)

    def rows(self, cuts: list[tuple[int, Cut]]) -> tuple[sp.csr_array, np.ndarray, np.ndarray]:
        rows = -self.pool.spread(cuts) @ self.program.decomposition.points
        return rows, np.zeros(len(cuts)), np.full(len(cuts), np.inf)
