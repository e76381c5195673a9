"""Lays a plan's hourly and yearly values out as one dataset."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.engines.ledger import Duals
from nwa_framework.records.figures import Figures

STEPS = ("year", "time")


def build_dispatch(
    plan: Figures, baseline: Figures, duals: Sequence[Duals] | None, created: str
) -> xr.Dataset:
    """Money is the mean over the cases, and hours are those of the case that is shown."""
    problem = plan.problem
    site, money = problem.site, problem.study.currency
    if duals is not None:
        # Relief in one step of every case, as far as their years are equally long.
        alike = [each.by_step for each in duals if each.by_step.shape == site.load.shape]
        duals = [Duals(np.sum(alike, axis=0), np.sum([each.limit for each in duals], axis=0))]
    investments = [plan.investment(part) for part in range(len(problem.technologies))]
    dataset = xr.Dataset(
        case_hours(plan, baseline, duals[0] if duals else None)
        | {
            "spending": _entry(
                ("case", "category", "cash_year"),
                [list(case.spending.values()) for case in (plan, baseline)],
                money,
                "undiscounted spending at the end of the year",
            ),
            "technology_investment": _entry(
                ("technology", "cash_year"),
                np.reshape(investments, (-1, site.years + 1)),
                money,
                "undiscounted investment",
            ),
            "discount_factor": _entry("cash_year", site.discount, "1", "present value of 1"),
        },
        coords={
            "year": np.arange(1, site.years + 1),
            "time": site.calendar.time.to_numpy(),
            "clock": ("time", site.calendar.clock.to_numpy(), {"long_name": "local wall clock"}),
            "technology": np.array([each.instance.name for each in problem.technologies], str),
            "case": ["plan", "baseline"],
            "category": list(plan.spending),
            "cash_year": np.arange(site.years + 1),
        },
        attrs={"created": created, "step_hours": site.calendar.step_hours},
    )
    return dataset.assign(own_variables(plan, {str(name) for name in dataset.variables}))


def case_hours(plan: Figures, baseline: Figures, duals: Duals | None) -> dict[str, xr.DataArray]:
    """Of the case that is shown."""
    problem = plan.problem
    site, money = problem.site, problem.study.currency
    own, other = (each.best.accounts[plan.shown] for each in (plan, baseline))
    loads = np.zeros((len(problem.technologies), *site.load.shape))
    at_rest = np.zeros(loads.shape)
    for index, technology in enumerate(problem.technologies):
        matrices = technology.matrices
        loads[index] = matrices.load(plan.values[index]).reshape(site.load.shape)
        # Most draw nothing at rest, and zeros that are never written take no memory.
        if (resting := matrices.load(matrices.at_rest())).any():
            at_rest[index] = resting.reshape(site.load.shape)
    if duals is None:
        duals = Duals(np.full(site.load.shape, np.nan), np.full(site.years, np.nan))
    return {
        "base_load": _entry(STEPS, site.load, "MW", "load before any technology"),
        "net_load": _entry(STEPS, own.net_load, "MW", "net load under the plan"),
        "technology_load": _entry(("technology", *STEPS), loads, "MW", "draw from the grid"),
        "baseline_net_load": _entry(STEPS, other.net_load, "MW", "net load with nothing bought"),
        "unmanaged_load": _entry(
            STEPS, problem.unmanaged_load(), "MW", "load with nothing bought or dispatched"
        ),
        "technology_unmanaged_load": _entry(
            ("technology", *STEPS), at_rest, "MW", "draw with nothing bought or dispatched"
        ),
        "limit": _entry("time", site.limit, "MW", "limit, less the planning margin"),
        "limit_lift": _entry(
            ("case", "year"), [own.lift, other.lift], "MW", "added to the limit by interim wires"
        ),
        "energy_price": _entry(
            "time", site.prices.energy_per_mwh / 1000, f"{money}/kWh", "base year's price"
        ),
        "relief_value": _entry(
            STEPS,
            duals.by_step / 1000,
            f"{money}/kW",
            "present value of relieving the step, through the limit and demand charges",
        ),
        "limit_value": _entry(
            "year", duals.limit / 1000, f"{money}/kW", "present value of raising the limit"
        ),
    }


def own_variables(plan: Figures, taken: set[str]) -> dict[str, xr.DataArray]:
    """The plugins' variables, in the case that is shown."""
    variables: dict[str, xr.DataArray] = {}
    for technology, values in zip(plan.problem.technologies, plan.values, strict=False):
        variables |= _own(technology.instance.name, technology.solution(values), taken)
    return variables


def _entry(dims: Any, values: Any, units: str, meaning: str) -> xr.DataArray:
    return xr.DataArray(values, dims=dims, attrs={"units": units, "long_name": meaning})


def _own(
    instance: str, solution: Mapping[str, xr.DataArray], taken: set[str]
) -> dict[str, xr.DataArray]:
    """A plugin's variables with its own labels, under names that nothing else has."""
    dimensions: dict[str, pd.Index] = {}

    def dimension_for(index: pd.Index) -> str:
        for name, earlier in dimensions.items():
            if earlier.name == index.name and (joined := _joined(earlier, index)) is not None:
                dimensions[name] = joined.rename(index.name)
                return name
        dimensions[name := claim(f"{instance}_{index.name}", taken)] = index
        return name

    own = {}
    for variable, solved in solution.items():
        names = {
            old: dimension_for(solved.get_index(old)) for old in solved.dims if old not in STEPS
        }
        own[claim(f"{instance}_{variable}", taken)] = solved.rename(names).assign_attrs(
            technology=instance, variable=variable
        )
    return own


def _joined(one: pd.Index, other: pd.Index) -> pd.Index | None:
    """The labels of both, unless repeats or overlaps keep them from sharing a dimension."""
    arrays = (xr.DataArray(np.zeros(len(index)), [index]) for index in (one, other))
    try:
        first, second = xr.align(*arrays, join="outer")
    except (ValueError, TypeError, pd.errors.InvalidIndexError):
        return None
    # An interval may lend its value to each number within it.
    is_faithful = first.count() == len(one) and second.count() == len(other)
    return first.get_index(one.name) if is_faithful else None


def claim(wish: str, taken: set[str]) -> str:
    """A name that netCDF accepts and nothing else has."""
    name = re.sub(r"\W", "_", wish, flags=re.ASCII)[-200:]
    while name in taken:
        name += "_"
    taken.add(name)
    return name
