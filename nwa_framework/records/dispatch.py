"""Lays a plan's hourly and yearly values out as one dataset."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from nwa_framework.engines.ledger import Duals, Incumbent
from nwa_framework.model.problem import Problem

STEPS = ("year", "time")
KINDS = {"i": "number", "u": "number", "f": "number", "b": "flag", "M": "time", "m": "duration"}
"""What netCDF holds beside text, by numpy's code for it."""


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
    """A plugin's variables, with names, labels and units that netCDF can hold."""
    names: dict[Hashable, str] = {}

    def name_for(wish: str, identity: Hashable) -> str:
        if identity not in names:
            names[identity] = _claim(wish, taken)
        return names[identity]

    own = {}
    for variable, solved in solution.items():
        dims, coords = [], dict[str, Any]()
        for dimension in map(str, solved.dims):
            index, wish = solved.get_index(dimension), f"{instance}_{dimension}"
            if dimension in STEPS:
                dims.append(dimension)
                coords[dimension] = index
            elif (plain := _as_plain(index)) is not None:
                # Labels of two kinds under one name would merge into a mixed index.
                dims.append(name_for(wish, (dimension, _kind(plain))))
                coords[dims[-1]] = plain
            else:
                # Text would not match the plugin's own labels when a plan is read back to be
                # stressed. A dimension without an index is matched by position.
                labels = tuple(map(str, index))
                dims.append(name_for(wish, (dimension, labels)))
                coords[name_for(f"{dims[-1]}_label", dims[-1])] = (dims[-1], list(labels))
        # By netCDF's conventions, any unit with "since" is read back as a date.
        units = solved.attrs["units"].replace("since", "from")
        attrs = {"units": units, "technology": instance, "variable": variable}
        own[_claim(f"{instance}_{variable}", taken)] = xr.DataArray(
            solved.values, coords, dims, attrs=attrs
        )
    return own


def _as_plain(index: pd.Index) -> np.ndarray | None:
    """The labels, if they are distinct and all numbers, all text, or all times without a zone."""
    if not _kind(labels := index.to_numpy()):
        labels = pd.Index(list(labels), tupleize_cols=False).to_numpy()
    return labels if _kind(labels) and index.is_unique else None


def _kind(labels: np.ndarray) -> str | None:
    if labels.dtype == object:
        kind = pd.api.types.infer_dtype(labels, skipna=False)
        return kind if kind in ("string", "bytes", "empty") else None
    return KINDS.get(labels.dtype.kind)


def _claim(wish: str, taken: set[str]) -> str:
    """A name that netCDF accepts and nothing else has."""
    name = re.sub(r"\W", "_", wish, flags=re.ASCII)[-200:]
    while name in taken:
        name += "_"
    taken.add(name)
    return name
