"""All years under one goal: the two masters, and the subproblems that teach them both."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from nwa_framework.engines.dantzig_wolfe.master.columns import ColumnMaster, Mix
from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound, CutMaster
from nwa_framework.engines.dantzig_wolfe.master.program import SlowProgram
from nwa_framework.engines.dantzig_wolfe.master.stabilisation import Stabiliser
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Decomposition
from nwa_framework.engines.dantzig_wolfe.year.findings import (
    Column,
    Cut,
    Findings,
    Goal,
    Trial,
    idle_columns,
)
from nwa_framework.engines.dantzig_wolfe.year.subproblem import YearSubproblem
from nwa_framework.engines.ledger import Effort
from nwa_framework.engines.workers import Workers
from nwa_framework.errors import SolverError

YEARS_A_ROUND = 4
"""Their cuts and columns serve all the others, so it pays to ask the masters again soon."""
REWARD = 0.1
"""For building everything, as a share of the gap, where only the overload counts."""
PENALTY_RISE = 30
"""Steep, as each rise starts the masters afresh."""


class Horizon:
    """Throughout, `year` is the last year in which the limit is held, counted from 1."""

    def __init__(
        self,
        decomposition: Decomposition,
        goal: Goal,
        workers: Workers,
        effort: Effort,
        columns: Iterable[Column] = (),
    ) -> None:
        self.decomposition, self._workers, self._effort = decomposition, workers, effort
        families, steps_a_day = decomposition.families, decomposition.steps_a_day
        self._subproblems = {each: YearSubproblem(each, steps_a_day, workers) for each in families}
        self.cuts: list[Cut] = []
        self.columns = list(columns) or [idle for each in families for idle in idle_columns(each)]
        self._set_goal(goal)

    def _set_goal(self, goal: Goal) -> None:
        self.program = program = SlowProgram(self.decomposition, goal)
        self._lower = CutMaster(program, self.cuts, self._workers)
        self._upper = ColumnMaster(program, self.columns, self._workers)
        count = max(YEARS_A_ROUND, self._workers.count)
        self._stabiliser = Stabiliser(self.decomposition, program, count)

    def raise_penalty(self) -> None:
        """Cuts and columns both stay valid."""
        goal = self.program.goal
        self._set_goal(replace(goal, penalty=PENALTY_RISE * goal.penalty))

    def for_overload_alone(self) -> "Horizon":
        return Horizon(
            self.decomposition, Goal.overload(), self._workers, self._effort, self.columns
        )

    def bound(self, year: int, reward: float = 0.0) -> Bound:
        with self._effort.timing("master_seconds"):
            return self._workers.one(lambda: self._lower.solve(self._held(year), reward))

    def mix(self, year: int, without: np.ndarray | None = None) -> Mix:
        """The best plan from the columns so far, with the marked slow variables at zero."""
        with self._effort.timing("master_seconds"):
            return self._workers.one(lambda: self._upper.solve(self._held(year), without))

    def refine(self, year: int, bound: Bound, mix: Mix, tolerance: float) -> None:
        """Solves the years on which the masters differ most, and shares what that teaches."""
        if not self.program.goal.cost_weight:
            # Sizes are free here, and the bound's own would be just too small to hold the limit.
            reward = REWARD * (mix.objective - bound.objective)
            bound = replace(bound, slow=self.bound(year, reward).slow)
        trials = self._stabiliser.trials(self._held(year), bound, mix, tolerance)
        with self._effort.timing("pricing_seconds"):
            found = self._workers.map(self._solve_year, trials)
        for subproblem in self._subproblems.values():
            subproblem.commit()
        solved = [each for each in found if isinstance(each, Findings)]
        if isinstance(found[0], SolverError) and not solved:
            raise found[0]
        self.cuts += [each.cut for each in solved]
        self.columns += [each.column for each in solved if each.column is not None]
        self._effort.columns = len(self.columns)
        self._effort.critical_days = max(each.critical_days for each in solved)

    def _solve_year(self, trial: Trial) -> Findings | SolverError:
        try:
            return self._subproblems[trial.family].solve(trial)
        except SolverError as error:
            return error  # What the other years find serves this one too.

    def _held(self, year: int) -> np.ndarray:
        return np.arange(self.decomposition.years) < year
