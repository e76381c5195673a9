"""The plan: a Dantzig-Wolfe master in which every column serves every year of its family."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.master.pool import Pool
from nwa_framework.engines.dantzig_wolfe.master.program import TOLERANCE, SlowProgram, Solution
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Period
from nwa_framework.engines.dantzig_wolfe.year.findings import Column
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.workers import Workers

IDLE_SOLVES = 10
"""Weights are kept this long unused. They are dense, and many would slow every pivot."""
ENTERING = 3
"""Columns a year in each pass. A year's mix needs several, and a pass costs more than they do."""
ARTIFICIAL_COST = 100
"""Times the penalty on overload, for each unit by which a year's columns miss its point."""


@dataclass(frozen=True)
class Mix(Solution):
    slopes: list[np.ndarray]
    """By period: how its undiscounted cost changes with its point."""
    weights: list[tuple[int, Column, float]]
    """Each period and column in use, with its weight."""

    def operations(self, periods: list[Period]) -> list[np.ndarray]:
        operations = [np.zeros(len(period.family.cost)) for period in periods]
        for index, column, weight in self.weights:
            operations[index][column.operation.indices] += weight * column.operation.data
        return operations


class ColumnMaster:
    """min cost @ z + Σ weight × a column's cost, where each year's columns fit within point(z).

    A column gets a weight only in the years where its reduced cost is negative.
    """

    def __init__(self, program: SlowProgram, columns: list[Column], workers: Workers) -> None:
        self._program, self._workers, periods = program, workers, program.periods
        self._pool = Pool(periods, columns, lambda column: np.r_[column.point, column.cost])
        self._cost_weights = program.goal.cost_weight * program.weights
        self._solver = solver = program.solver("the plan")
        effect = np.concatenate([period.family.effect for period in periods])
        solver.add_rows(
            -sp.vstack([period.point for period in periods], "csr"),
            np.where(effect > 0, -np.inf, 0),
            np.where(effect < 0, np.inf, 0),
        )
        sizes = [period.family.dimensions for period in periods]
        self._starts = program.height + np.cumsum([0, *sizes])
        artificial = sp.eye_array(solver.height, format="csr")[program.height :]
        cost = ARTIFICIAL_COST * program.goal.penalty * program.weights.repeat(sizes)
        solver.add_columns(sp.vstack([artificial, -artificial], "csr"), np.r_[cost, cost])
        self._first_weight = solver.width

    def solve(self, held: np.ndarray, without: np.ndarray | None) -> Mix:
        program, solver, pool = self._program, self._solver, self._pool
        program.hold(solver, held)
        solver.set_bounds(
            program.lower, program.upper if without is None else program.upper * ~without
        )
        if len(idle := pool.drop_idle(IDLE_SOLVES)):
            solver.delete_columns(self._first_weight + idle)
        while True:
            if (outcome := self._workers.run(solver)) != "optimal":
                raise Unsolvable(outcome)
            values, duals = solver.solution()
            by_period = np.split(duals, self._starts[:-1])[1:]
            pairs = zip(by_period, self._cost_weights, strict=True)
            entering = pool.select([np.r_[own, -weight] for own, weight in pairs], ENTERING)
            if not entering:
                break
            self._add(entering)
        slow, missed, weights = np.split(values, [program.width, self._first_weight])
        used, year_costs = pool.in_use(weights), np.zeros(len(program.periods))
        for index, column, weight in used:
            year_costs[index] += weight * column.cost * program.goal.cost_weight
        slopes = [own / weight for own, weight in zip(by_period, program.weights, strict=True)]
        is_valid = bool(missed.max() <= 10 * TOLERANCE)
        return Mix(
            solver.objective(), is_valid, slow, program.prices(duals), year_costs, slopes, used
        )

    def _add(self, entering: list[tuple[int, Column]]) -> None:
        rows = [np.arange(*self._starts[index : index + 2]) for index, _ in entering]
        points = np.concatenate([column.point for _, column in entering])
        self._solver.add_columns(
            sp.csr_array((points, np.concatenate(rows), np.cumsum([0, *map(len, rows)]))),
            np.array([self._cost_weights[index] * column.cost for index, column in entering]),
        )
