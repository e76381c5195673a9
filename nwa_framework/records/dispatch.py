"""Lays a plan's hourly and yearly values out as one dataset."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.engines.ledger import Duals, Incumbent
from nwa_framework.model.problem import Problem

STEPS = ("year", "time")


def spending_by_category(problem: Problem, plan: Incumbent) -> dict[str, np.ndarray]:
    """Undiscounted, in years 0..A."""
    upgrade = problem.site.upgrade_spending[plan.expansion_year]
    return {**plan.accounts.spending, "expansion": upgrade}


def build_dispatch(
    problem: Problem, plan: Incumbent, baseline: Incumbent, duals: Duals | None, created: str
) -> xr.Dataset:
    site, money = problem.site, problem.study.currency
    pairs = list(zip(problem.technologies, plan.values, strict=True))
    loads = np.zeros((len(pairs), *site.load.shape))
    at_rest = np.zeros(loads.shape)
    own_spending = np.zeros((len(pairs), site.years + 1))
    for index, (technology, values) in enumerate(pairs):
        matrices = technology.matrices
        loads[index] = matrices.load(values).reshape(site.load.shape)
        # Most draw nothing at rest, and zeros that are never written take no memory.
        if (resting := matrices.load(matrices.at_rest())).any():
            at_rest[index] = resting.reshape(site.load.shape)
        own_spending[index] = matrices.investment(values)
    cases = [spending_by_category(problem, case) for case in (plan, baseline)]
    if duals is None:
        duals = Duals(np.full(site.load.shape, np.nan), np.full(site.years, np.nan))

    def entry(dims: Any, values: Any, units: str, meaning: str) -> tuple[Any, Any, dict[str, str]]:
        return dims, values, {"units": units, "long_name": meaning}

    dataset = xr.Dataset(
        {
            "base_load": entry(STEPS, site.load, "MW", "load before any technology"),
            "net_load": entry(STEPS, plan.accounts.net_load, "MW", "net load under the plan"),
            "technology_load": entry(("technology", *STEPS), loads, "MW", "draw from the grid"),
            "baseline_net_load": entry(
                STEPS, baseline.accounts.net_load, "MW", "net load with nothing bought"
            ),
            "unmanaged_load": entry(
                STEPS, problem.unmanaged_load(), "MW", "load with nothing bought or dispatched"
            ),
            "technology_unmanaged_load": entry(
                ("technology", *STEPS), at_rest, "MW", "draw with nothing bought or dispatched"
            ),
            "limit": entry("time", site.limit, "MW", "limit, less the planning margin"),
            "energy_price": entry(
                "time", site.prices.energy_per_mwh / 1000, f"{money}/kWh", "base year's price"
            ),
            "relief_value": entry(
                STEPS,
                duals.by_step / 1000,
                f"{money}/kW",
                "present value of relieving the step, through the limit and demand charges",
            ),
            "limit_value": entry(
                "year", duals.limit / 1000, f"{money}/kW", "present value of raising the limit"
            ),
            "spending": entry(
                ("case", "category", "cash_year"),
                [list(case.values()) for case in cases],
                money,
                "undiscounted spending at the end of the year",
            ),
            "technology_investment": entry(
                ("technology", "cash_year"), own_spending, money, "undiscounted investment"
            ),
            "discount_factor": entry("cash_year", site.discount, "1", "present value of 1"),
        },
        coords={
            "year": np.arange(1, site.years + 1),
            "time": site.calendar.time.to_numpy(),
            "clock": ("time", site.calendar.clock.to_numpy(), {"long_name": "local wall clock"}),
            "technology": np.array([each.instance.name for each, _ in pairs], dtype=str),
            "case": ["plan", "baseline"],
            "category": list(cases[0]),
            "cash_year": np.arange(site.years + 1),
        },
        attrs={"created": created, "step_hours": site.calendar.step_hours},
    )
    taken = {str(name) for name in dataset.variables}
    own_variables: dict[str, xr.DataArray] = {}
    for technology, values in pairs:
        own_variables |= _own(technology.instance.name, technology.solution(values), taken)
    return dataset.assign(own_variables)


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
        dimensions[name := _claim(f"{instance}_{index.name}", taken)] = index
        return name

    own = {}
    for variable, solved in solution.items():
        names = {
            old: dimension_for(solved.get_index(old)) for old in solved.dims if old not in STEPS
        }
        own[_claim(f"{instance}_{variable}", taken)] = solved.rename(names).assign_attrs(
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


def _claim(wish: str, taken: set[str]) -> str:
    """A name that netCDF accepts and nothing else has."""
    name = re.sub(r"\W", "_", wish, flags=re.ASCII)[-200:]
    while name in taken:
        name += "_"
    taken.add(name)
    return name
