"""What the two masters share: the slow variables and their rows, under one goal."""

from dataclasses import dataclass

import numpy as np

from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Decomposition
from nwa_framework.engines.dantzig_wolfe.year.findings import Goal
from nwa_framework.engines.highs import LinearProgram, Solver

FAR = 1e6
"""Times the site's peak: stands in for an infinite bound until cuts give the program one."""
TOLERANCE = 1e-9
"""Finer than HiGHS's own, as these programs are small and a plan is checked to 0.2 W."""


@dataclass(frozen=True)
class Solution:
    objective: float
    is_valid: bool
    """False while it rests on a stand-in for cuts or columns that are still missing."""
    slow: np.ndarray
    prices: np.ndarray
    """By slow variable: what one more unit costs through the slow rows. Read for the totals."""
    year_costs: np.ndarray
    """By period, undiscounted."""


class SlowProgram:
    """An expansion year enters only through `held`, the years whose overload is penalised."""

    def __init__(self, decomposition: Decomposition, goal: Goal) -> None:
        self.goal, self.periods = goal, decomposition.periods
        self._slow, years = decomposition.slow, decomposition.years
        self.height, self.width = self._slow.rows.shape
        self.far = FAR * decomposition.peak_mw
        self.lower = np.where(np.isinf(self._slow.lower), -self.far, self._slow.lower)
        self.upper = np.where(np.isinf(self._slow.upper), self.far, self._slow.upper)
        self.cost = goal.cost_weight * self._slow.cost
        # A shortfall counts alike in every year.
        self.weights = np.array([each.weight if goal.cost_weight else 1.0 for each in self.periods])
        self._penalties = goal.penalty * self.weights.repeat(years // len(self.periods))
        self._built = np.zeros(self.width)
        """Gives the share of everything that is built, averaged over years and parameters."""
        for period in self.periods:
            family = period.family
            self._built += family.effect / family.scale / family.dimensions @ period.point
        self._built /= len(self.periods)

    def solver(self, name: str) -> Solver:
        slow = self._slow
        return Solver(
            LinearProgram(
                self.cost, self.lower, self.upper, slow.rows, slow.row_lower, slow.row_upper
            ),
            name,
            primal_feasibility_tolerance=TOLERANCE,
            dual_feasibility_tolerance=TOLERANCE,
        )

    def hold(self, solver: Solver, held: np.ndarray, reward: float = 0.0) -> None:
        cost = self.cost - reward * self._built
        cost[: len(held)] = self._penalties * held
        solver.set_cost(cost)

    def prices(self, duals: np.ndarray) -> np.ndarray:
        return np.asarray(self.cost - duals[: self.height] @ self._slow.rows)

    def cost_of(self, solution: Solution) -> float:
        """Its objective without the penalties."""
        return float(self.cost @ solution.slow + self.weights @ solution.year_costs)
