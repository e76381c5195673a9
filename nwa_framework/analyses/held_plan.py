"""Operates a saved plan's purchases in another future."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.batch.fingerprints import object_digest
from nwa_framework.engines import dantzig_wolfe
from nwa_framework.errors import InfeasibleError, InputError
from nwa_framework.model.matrices import VariableLayout
from nwa_framework.model.problem import Problem, tolerated
from nwa_framework.planning import Settings, solve_problem
from nwa_framework.records.netcdf import as_text, storable
from nwa_framework.records.outcome import Outcome, sizes_of
from nwa_framework.records.record import Record

NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class HeldPlan:
    expansion_year: int
    variables: Mapping[str, Mapping[str, xr.DataArray]]
    """The purchases, by instance and variable."""

    @classmethod
    def of(cls, record: Record) -> Self:
        saved = {
            (values.attrs.get("technology"), values.attrs.get("variable")): values
            for values in storable(record.dispatch).data_vars.values()
        }
        variables: dict[str, dict[str, xr.DataArray]] = {}
        for instance, technology in record.summary.technologies.items():
            for size in technology.sizes:
                # A size from `Context.size` has its purchases in a variable beside it.
                beside = f"{size}_bought"
                is_helped = (instance, beside) in saved and beside not in technology.sizes
                name = beside if is_helped else size
                values = saved[instance, name].reset_coords(drop=True).drop_attrs()
                variables.setdefault(instance, {})[name] = values
        return cls(record.summary.expansion_year, variables)

    @cached_property
    def digest(self) -> str:
        described = [
            (instance, name, values.to_dict())
            for instance, own in self.variables.items()
            for name, values in own.items()
        ]
        return object_digest([self.expansion_year, repr(described)])

    def buys(self, instance: str) -> bool:
        own = self.variables.get(instance, {})
        return any(float(abs(values).sum()) > NEGLIGIBLE for values in own.values())


def stress_outcome(
    problem: Problem, plan: HeldPlan, delivered: Mapping[str, float], settings: Settings
) -> Outcome:
    problem = problem.derated(delivered)
    purchases = purchases_in(problem, plan)
    try:
        held = solve_problem(problem.with_purchases(purchases), settings).summary
    except InfeasibleError:
        # The year that the study fixes is out of reach. Free it for the new plan too, to be fair.
        expansion = problem.study.expansion.model_copy(update={"year": None})
        problem = replace(problem, study=problem.study.model_copy(update={"expansion": expansion}))
        held = solve_problem(problem.with_purchases(purchases), settings).summary
    short = np.zeros(min(plan.expansion_year, problem.site.years))
    if held.expansion_year < len(short):
        short = dantzig_wolfe.least_overloads(problem.with_purchases(purchases), (len(short),), 1)[
            0, : len(short)
        ]
        limit = problem.site.limit
        short = np.where(short > (tolerated(limit) - limit).max(), short, 0.0)
    best = solve_problem(problem, settings).summary
    regret = held.total_cost - best.total_cost
    tolerance = settings.gap * max(abs(held.total_cost), abs(best.total_cost), 1.0)
    return Outcome(
        status="optimal",
        figures={
            "expansion_year": held.expansion_year,
            "total_cost": held.total_cost,
            "shortfall_mw": float(short.max(initial=0)),
            "regret": regret if abs(regret) > tolerance else 0.0,
            "replanned_expansion_year": best.expansion_year,
            "replanned_total_cost": best.total_cost,
            **{f"shortfall_year_{year}_mw": float(mw) for year, mw in enumerate(short, start=1)},
        },
        sizes=sizes_of({name: each.sizes for name, each in best.technologies.items()}),
        warnings=held.warnings,
    )


def purchases_in(problem: Problem, plan: HeldPlan) -> dict[str, dict[str, np.ndarray]]:
    """The plan's purchases, laid out as this future's variables are."""
    purchases: dict[str, dict[str, np.ndarray]] = {}
    for technology in problem.technologies:
        instance, layouts = technology.instance.name, technology.matrices.variables
        purchases[instance] = {}
        for name, saved in plan.variables.get(instance, {}).items():
            layout = layouts.get(name)
            values = _laid_on(layout, saved) if layout and layout.is_purchase else None
            kept = 0.0 if values is None else np.abs(values).sum()
            if float(abs(saved).sum()) - kept > NEGLIGIBLE:
                raise InputError(
                    f"technologies.{instance}: this future has no place for what the plan buys "
                    f"({name}); keep its type, its segments and its years of purchase as they were"
                )
            if values is not None:
                purchases[instance][name] = values
    return purchases


def _laid_on(layout: VariableLayout, saved: xr.DataArray) -> np.ndarray | None:
    if saved.ndim != len(layout.coords):
        return None
    for dimension, index in zip(saved.dims, layout.coords, strict=True):
        is_another_calendar = isinstance(index, pd.DatetimeIndex)
        if not (is_another_calendar and len(index) == saved.sizes[dimension]):
            is_text = saved.get_index(dimension).inferred_type == "string"
            labels = as_text(index) if is_text else index.to_numpy()
            saved = saved.reindex({dimension: labels}, fill_value=0.0)
    return saved.values
