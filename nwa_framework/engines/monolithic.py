"""The undecomposed problem in one linopy model, solved once for each expansion year.

It shares no formulation with the Dantzig-Wolfe engine, and so can check it.
"""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import linopy
import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.engines.deadline import Deadline, OutOfTime
from nwa_framework.engines.diagnosis import diagnose
from nwa_framework.engines.ledger import Duals, Ledger
from nwa_framework.errors import InputError, SolverError
from nwa_framework.model.build import build_technology, strict_arithmetic
from nwa_framework.model.problem import Problem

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


def solve_monolithic(ledger: Ledger, deadline: Deadline, solver: str = "highs") -> None:
    """Settles every expansion year of the ledger, in rising order."""
    with strict_arithmetic(), _quiet_linopy():
        whole = WholeModel(ledger.problem, deadline, solver)
        while unsettled := ledger.unsettled():
            year = unsettled[0]
            outcome = whole.minimise_cost(year)
            if outcome == "optimal":
                ledger.raise_bound(year, whole.running_cost(), whole.duals())
                ledger.offer(whole.values())
                if not ledger.is_settled(year):
                    raise SolverError(f"{solver}'s plan for expansion year {year} fails the check.")
            else:
                ledger.rule_out(*whole.first_shortfall(year, outcome, ledger))
            ledger.report(year)


def check_solver(solver: str) -> None:
    if solver not in linopy.available_solvers:
        raise InputError(
            f"solver: linopy does not find {solver!r}; "
            f"install it, or use one of: {', '.join(linopy.available_solvers)}"
        )


class WholeModel:
    def __init__(self, problem: Problem, deadline: Deadline, solver: str) -> None:
        self._problem, self._deadline = problem, deadline
        self._solver = solver
        if solver == "highs":
            _spend_banner()
        site, model = problem.site, linopy.Model()
        self._model = model
        year = pd.Index(np.arange(1, site.years + 1), name="year")
        time = site.calendar.time.rename("time")
        self._year = xr.DataArray(year, [year])
        net = model.add_variables(coords=[year, time], name="net_load")
        self._overload = model.add_variables(0, coords=[year], name="overload")
        discount = xr.DataArray(site.discount, [pd.Index(range(site.years + 1), name="year")])
        weight = xr.DataArray(site.tariff_weight, [year])
        price = xr.DataArray(site.prices.energy_per_mwh * site.calendar.step_hours, [time])
        self._energy_price = weight * price
        loads, costs, self._variables = [-net], [(net * self._energy_price).sum()], []

        for number, technology in enumerate(problem.technologies):
            built = build_technology(technology.instance, site, model, f"t{number}_")
            declared = built.declarations.variables
            self._variables.append([each.variable for each in declared.values()])
            rows = list(built.constraints.values())
            if problem.purchases_are_fixed:
                for name, layout in technology.matrices.variables.items():
                    if layout.is_purchase:
                        fixed = layout.label(technology.matrices.lower)
                        declared[name].variable.update(lower=fixed, upper=fixed)
            else:
                rows += built.requirements.values()
            for row in rows:
                model.add_constraints(row)
            loads.append(built.load)
            costs.append((built.investment * discount).sum())
            costs.append((built.operating * discount.sel(year=year)).sum())

        load = xr.DataArray(site.load, [year, time])
        model.add_constraints(linopy.merge(loads) == -load, name="balance")
        model.add_constraints(
            net - self._overload <= xr.DataArray(site.limit, [time]), name="limit"
        )
        for number, peak in enumerate(site.prices.peaks):
            billed = model.add_variables(0, coords=[year], name=f"billed_{number}")
            steps = np.flatnonzero(peak.weight)
            share = xr.DataArray(peak.weight[steps], [time[steps]])
            model.add_constraints(net.isel(time=steps) * share - billed <= 0)
            costs.append((billed * weight * peak.price_per_mw).sum())

        cost = linopy.merge(costs)
        self._constant = float(cost.const) + problem.fixed_bill()
        self._cost = cost - float(cost.const)

    def minimise_cost(self, expansion_year: int) -> str:
        self._overload.update(upper=xr.where(self._year <= expansion_year, 0.0, np.inf))
        return self._solve(self._cost)

    def first_shortfall(self, year: int, outcome: str, ledger: Ledger) -> tuple[int, float]:
        """The first year that no plan reaches, given that the solve for `year` failed."""
        if outcome == "unbounded":
            raise diagnose(self._problem, outcome)
        self._overload.update(upper=np.inf)
        for trial in range(ledger.reach + 1, year + 1):
            held = (self._year <= trial).astype(float)
            if self._solve((self._overload * held).sum()) != "optimal":
                raise diagnose(self._problem, "infeasible")
            if (shortfall := float(self._model.objective.value or 0)) > 1e-8:
                return trial, shortfall
        # Solvers may not tell the two apart, and the limit is not the cause.
        feasible = self._solve(self._overload.sum()) == "optimal"
        raise diagnose(self._problem, "unbounded" if feasible else "infeasible")

    def running_cost(self) -> float:
        return float(self._model.objective.value or 0) + self._constant

    def values(self) -> list[np.ndarray]:
        return [
            np.nan_to_num(np.concatenate([[], *(each.solution.values.ravel() for each in own)]))
            for own in self._variables
        ]

    def duals(self) -> Callable[[], Duals] | None:
        rows = self._model.constraints
        try:
            by_step = -rows["balance"].dual - self._energy_price
            limit = -rows["limit"].dual.sum("time")
        except AttributeError:
            return None  # Not every solver gives duals.
        by_step = by_step.transpose("year", "time")
        return lambda: Duals(by_step.values.clip(min=0), limit.values.clip(min=0))

    def _solve(self, objective: Any) -> str:
        self._model.add_objective(objective, overwrite=True)
        options: dict[str, Any] = {}
        seconds = self._deadline.remaining()
        if math.isfinite(seconds) and self._solver in TIME_LIMIT_OPTION:
            options[TIME_LIMIT_OPTION[self._solver]] = math.ceil(seconds)
        if self._solver == "highs":
            options |= {"io_api": "direct", "output_flag": False, "set_names": False}
        _, condition = self._model.solve(self._solver, progress=False, **options)
        if condition in ("time_limit", "user_interrupt"):
            raise OutOfTime
        if condition not in ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded"):
            self._deadline.remaining()
            raise SolverError(f"{self._solver} ended with status {condition!r}.")
        return str(condition)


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
