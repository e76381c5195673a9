"""The undecomposed problem in one linopy model, solved once for each expansion year.

It shares no formulation with the Dantzig-Wolfe engine, and so can check it.
"""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import linopy
import numpy as np

from nwa_framework.engines.deadline import Deadline, OutOfTime
from nwa_framework.engines.diagnosis import diagnose
from nwa_framework.engines.highs import MIP_TOLERANCE
from nwa_framework.engines.ledger import ROUNDING, Ledger
from nwa_framework.engines.whole_model import WholeModel
from nwa_framework.errors import InputError, SolverError
from nwa_framework.model.build import strict_arithmetic

TIME_LIMIT_OPTION = {
    "highs": "time_limit",
    "gurobi": "TimeLimit",
    "cplex": "timelimit",
    "scip": "limits/time",
    "cbc": "sec",
    "glpk": "tmlim",
    "xpress": "timelimit",
    "copt": "TimeLimit",
}
GAP_OPTION = {
    "highs": "mip_rel_gap",
    "gurobi": "MIPGap",
    "cplex": "mip.tolerances.mipgap",
    "scip": "limits/gap",
    "cbc": "ratioGap",
    "glpk": "mipgap",
    "xpress": "miprelstop",
    "copt": "RelGap",
}
"""Set to zero, so that an integer program's objective is a bound."""


class Monolithic:
    def __init__(self, deadline: Deadline, solver: str = "highs") -> None:
        self._deadline, self._solver = deadline, solver
        if solver == "highs":
            _spend_banner()

    def solve(self, ledger: Ledger) -> None:
        """Settles every expansion year of the ledger, in rising order."""
        with strict_arithmetic(), _quiet_linopy():
            whole = WholeModel(ledger.tree)
            if whole.is_integer and self._solver not in GAP_OPTION:
                raise InputError(
                    f"solver: this study has whole decisions, which {self._solver!r} can't be "
                    f"told to prove; use one of {', '.join(GAP_OPTION)}"
                )
            while unsettled := ledger.unsettled():
                self._settle(unsettled[0], ledger, whole)
                ledger.report(unsettled[0])
            if whole.is_integer and ledger.is_reported and ledger.best:
                whole.fix(ledger.best.years, ledger.best.plan)
                if self._run(whole.model, whole.objective) == "optimal":
                    ledger.explain(ledger.best.expansion_year, whole.duals())

    def _settle(self, year: int, ledger: Ledger, whole: WholeModel) -> None:
        whole.set_earliest_year(year)
        outcome = self._run(whole.model, whole.objective)
        if outcome == "optimal":
            bound = float(whole.model.objective.value or 0) + whole.constant
            ledger.raise_bound(year, bound, None if whole.is_integer else whole.duals())
            ledger.offer(whole.plan())
            if not ledger.is_settled(year):
                raise SolverError(
                    f"{self._solver}'s plan for expansion year {year} fails the check."
                )
        elif ledger.tree.most_regret is not None and outcome != "unbounded":
            ledger.raise_bound(year, np.inf)  # Its least regret is too high.
        else:
            self._rule_out(year, outcome, ledger, whole)

    def _rule_out(self, year: int, outcome: str, ledger: Ledger, whole: WholeModel) -> None:
        """The first year that no plan reaches, given that the solve for `year` failed."""
        if outcome == "unbounded":
            raise diagnose(ledger.tree, outcome)
        whole.allow_overload()
        for trial in range(ledger.reach + 1, year + 1):
            if self._run(whole.model, whole.overload_through(trial).sum()) != "optimal":
                raise diagnose(ledger.tree, "infeasible")
            if (shortfall := float(whole.model.objective.value or 0)) > ROUNDING / 10:
                case = int(whole.overload_through(trial).solution.values.argmax())
                ledger.rule_out(trial, shortfall, case)
                return
        # Solvers may not tell the two apart, and the limit is not the cause.
        feasible = self._run(whole.model, whole.overload_through(whole.years).sum()) == "optimal"
        raise diagnose(ledger.tree, "unbounded" if feasible else "infeasible")

    def _run(self, model: linopy.Model, objective: Any) -> str:
        model.add_objective(objective, overwrite=True)
        options: dict[str, Any] = {}
        seconds = self._deadline.remaining()
        if math.isfinite(seconds) and self._solver in TIME_LIMIT_OPTION:
            options[TIME_LIMIT_OPTION[self._solver]] = math.ceil(seconds)
        if model.type != "LP":
            options[GAP_OPTION[self._solver]] = 0.0
        if self._solver == "highs":
            options |= {"io_api": "direct", "output_flag": False, "set_names": False}
            options["mip_feasibility_tolerance"] = MIP_TOLERANCE
        _, condition = model.solve(self._solver, progress=False, **options)
        if condition in ("time_limit", "user_interrupt"):
            raise OutOfTime
        if condition not in ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded"):
            self._deadline.remaining()
            raise SolverError(f"{self._solver} ended with status {condition!r}.")
        return str(condition)


def check_solver(solver: str) -> None:
    if solver not in linopy.available_solvers:
        raise InputError(
            f"solver: linopy does not find {solver!r}; "
            f"install it, or use one of: {', '.join(linopy.available_solvers)}"
        )


def _spend_banner() -> None:
    """HiGHS prints one once a process, and linopy sets our options too late to stop it."""
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    highs.run()


@contextmanager
def _quiet_linopy() -> Iterator[None]:
    """An infeasible year is an answer here, not something to warn about."""
    logger = logging.getLogger("linopy")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
