"""The lower bound: a Benders master in which every cut serves every year of its family."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.master.pool import Pool
from nwa_framework.engines.dantzig_wolfe.master.program import TOLERANCE, SlowProgram, Solution
from nwa_framework.engines.dantzig_wolfe.year.findings import Cut
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.workers import Workers

IDLE_SOLVES = 30
"""Rows are kept this long unused, which is enough to go round the expansion years."""


@dataclass(frozen=True)
class Bound(Solution):
    binding: list[tuple[int, Cut, float]]
    """Each period and cut that holds the bound up, with its dual."""


class CutMaster:
    """min cost @ z + Σ weight × θ, with θ ≥ slope @ point(z) for each year and cut.

    A cut becomes a row only for the years where it is violated.
    """

    def __init__(self, program: SlowProgram, cuts: list[Cut], workers: Workers) -> None:
        self._program, self._workers = program, workers
        self._pool = Pool(program.periods, cuts, lambda cut: np.r_[cut.slope, cut.bounds_cost])
        self._solver = program.solver("the lower bound")
        self._floor = -program.far * program.goal.cost_weight
        count = len(program.periods)
        self._solver.add_columns(
            sp.csr_array((count, program.height)), program.weights, self._floor
        )

    def solve(self, held: np.ndarray, reward: float = 0.0) -> Bound:
        """A `reward` for building everything picks the largest sizes among equally good ones."""
        program, solver, pool = self._program, self._solver, self._pool
        program.hold(solver, held, reward)
        if len(idle := pool.drop_idle(IDLE_SOLVES)):
            solver.delete_rows(program.height + idle)
        while True:
            if (outcome := self._workers.run(solver)) != "optimal":
                raise Unsolvable(outcome)
            values, duals = solver.solution()
            slow, year_costs = np.split(values, [program.width])
            pairs = zip(program.periods, year_costs, strict=True)
            violated = pool.select([np.r_[each.point @ slow, -cost] for each, cost in pairs], 1)
            if not violated:
                break
            rows = sp.csr_array(np.array([self._row(*each) for each in violated]))
            solver.add_rows(rows, np.zeros(len(violated)), np.full(len(violated), np.inf))
        is_far = np.abs(values) == program.far
        is_valid = bool((np.abs(solver.reduced_costs()[is_far]) <= TOLERANCE).all())
        binding = pool.in_use(duals[program.height :])
        return Bound(solver.objective(), is_valid, slow, program.prices(duals), year_costs, binding)

    def _row(self, index: int, cut: Cut) -> np.ndarray:
        periods = self._program.periods
        on_year_costs = cut.bounds_cost * (np.arange(len(periods)) == index)
        return np.asarray(np.r_[-cut.slope @ periods[index].point, on_year_costs])
