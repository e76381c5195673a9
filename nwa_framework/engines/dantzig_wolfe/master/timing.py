"""Chooses each scenario's expansion year, where they may differ.

There are too many combinations to bound one by one. With prices in place of the rows that link
them, the scenarios come apart, and the bound for any combination is a sum from one table by
scenario and year (Lagrangian relaxation; Carøe and Schultz). A small integer program finds the
combination whose highest bound is lowest.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound, CutMaster
from nwa_framework.engines.dantzig_wolfe.master.program import Choice, SlowProgram
from nwa_framework.engines.dantzig_wolfe.year.findings import Cut
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.highs import MIP_TOLERANCE, LinearProgram, Solver
from nwa_framework.engines.workers import Workers
from nwa_framework.model.tree import Tree, Years

HIGHEST = 100
"""Times the cost of the whole load over the horizon. Entries that hold penalties are cut to it."""


@dataclass(frozen=True)
class Table:
    """The objective is at least `base` + Σ over the scenarios of `extra[scenario, its year]`."""

    base: float
    extra: np.ndarray

    def at(self, years: Years) -> float:
        return float(self.base + self.extra[np.arange(len(years)), years].sum())


class ScenariosApart:
    """A cut master for each scenario alone."""

    def __init__(self, program: SlowProgram, cuts: list[Cut], workers: Workers) -> None:
        self._program, self._workers, parts = program, workers, program.decomposition
        self._masters = [
            CutMaster(SlowProgram(parts.alone(name), program.goal), cuts, workers)
            for name in parts.tree.scenarios
        ]

    def table(self, bound: Bound) -> Table:
        """At the prices of a bound, so that it is at least as high for the bound's own years."""
        program, parts = self._program, self._program.decomposition
        tree, links = parts.tree, slice(parts.first_link, None)
        shift, years = (
            bound.link_duals @ parts.slow.rows[links],
            range(tree.first_year_apart, tree.years + 1),
        )
        costs = [program.cost_of(Choice(tree.together(year))) - shift for year in years]

        def row(scenario: int) -> list[float]:
            own = np.r_[np.flatnonzero(parts.scenario_of[:-1] == scenario), parts.regret]
            pairs = zip(years, costs, strict=True)
            return [
                self._masters[scenario].solve(Choice((year,)), cost[own]).objective
                for year, cost in pairs
            ]

        found = np.array(self._workers.map(row, range(len(self._masters))))
        least = found.min(axis=1, keepdims=True)
        extra = (found - least).clip(max=HIGHEST * parts.peak_mw * tree.years)
        base = bound.link_duals @ parts.slow.row_upper[links] + least.sum()
        return Table(float(base), np.pad(extra, ((0, 0), (years[0], 0))))


class Timing:
    def __init__(self, tree: Tree, workers: Workers) -> None:
        self._tree, self._workers = tree, workers
        self._tables: list[Table] = []
        self._exact: dict[Years, float] = {}
        """Bounds that hold for one combination only."""
        self._lowest: dict[int, tuple[Years, float]] = {}

    def add_table(self, table: Table) -> None:
        self._tables.append(table)
        self._lowest.clear()

    def add_bound(self, years: Years, objective: float) -> None:
        if objective > self.bound(years):
            self._exact[years] = objective
            self._lowest.pop(min(years), None)

    def bound(self, years: Years) -> float:
        return max([self._exact.get(years, -np.inf), *(table.at(years) for table in self._tables)])

    def lowest(self, earliest: int) -> tuple[Years, float]:
        """Of the combinations with this earliest year: the best, and a bound for them all."""
        if not self._tables:
            return self._tree.together(earliest), -np.inf
        if earliest not in self._lowest:
            self._lowest[earliest] = self._solve(earliest)
        return self._lowest[earliest]

    def _solve(self, earliest: int) -> tuple[Years, float]:
        """Its variables: whether each scenario has each year, and last the bound over `floor`."""
        count, later = len(self._tree.scenarios), self._tree.years + 1 - earliest
        floor = max(table.base for table in self._tables)
        tables = list(self._tables)
        for years, objective in self._exact.items():
            if min(years) == earliest and objective > floor:
                is_own = np.arange(self._tree.years + 1) == np.array(years)[:, None]
                tables.append(
                    Table(objective - count * (objective - floor), is_own * (objective - floor))
                )
        extra = np.array([table.extra[:, earliest:].ravel() for table in tables])
        one_each = np.eye(count).repeat(later, axis=1)
        one_is_earliest = np.arange(count * later) % later == 0
        rows = np.c_[
            np.vstack([-extra, one_is_earliest, one_each]), np.zeros(len(tables) + 1 + count)
        ]
        rows[: len(tables), -1] = 1
        program = LinearProgram(
            np.r_[np.zeros(count * later), 1],
            np.zeros(count * later + 1),
            np.r_[np.ones(count * later), np.inf],
            sp.csr_array(rows),
            np.r_[[table.base - floor for table in tables], np.ones(1 + count)],
            np.r_[np.full(len(tables) + 1, np.inf), np.ones(count)],
        )
        solver = Solver(program, "the choice of years", np.arange(count * later))
        if (outcome := self._workers.run(solver)) != "optimal":
            raise Unsolvable(outcome)
        chosen = solver.solution()[0][:-1].reshape(count, later).argmax(axis=1) + earliest
        years = tuple(chosen.tolist())
        rounding = MIP_TOLERANCE * count * (1 + extra.max())
        return years, min(self.bound(years), floor + solver.proven_bound() + rounding)
