"""The whole planning problem, and what any plan for it costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import linopy
import numpy as np
import xarray as xr

from nwa_framework.model.build import blaming, build_technology, strict_arithmetic
from nwa_framework.model.instances import Configured, configure
from nwa_framework.model.matrices import Matrices, to_matrices
from nwa_framework.plugin.context import Context
from nwa_framework.plugin.registry import Registry
from nwa_framework.plugin.sizing import SizeAccounts
from nwa_framework.series.reading import Reading
from nwa_framework.site.site import Site, build_site
from nwa_framework.study.study import Study

LIMIT_TOLERANCE = 2e-8
"""Net load may pass the limit by this share of it, plus the solver's own tolerance."""
SOLVER_TOLERANCE_MW = 2e-7
ROW_TOLERANCE = 1e-6

Values = Sequence[np.ndarray]
"""A plan: the value of every variable, technology by technology."""


@dataclass(frozen=True)
class BuiltTechnology:
    instance: Configured
    matrices: Matrices
    sizes: Mapping[str, SizeAccounts]
    context: Context

    def solution(self, values: np.ndarray) -> dict[str, xr.DataArray]:
        """The plugin's variables by name."""
        return {name: layout.label(values) for name, layout in self.matrices.variables.items()}

    def warnings(self, values: np.ndarray) -> list[str]:
        """What the plugin has to say about its solved values."""
        instance = self.instance
        if not instance.plugin.has("nwa_warnings"):
            return []
        with blaming(instance, "nwa_warnings"):
            said = instance.plugin.call(
                "nwa_warnings",
                parameters=instance.parameters,
                context=self.context,
                solution=xr.Dataset(self.solution(values)),
            )
            lines = [said] if isinstance(said, str) else said or []
            return [f"{instance.name}: {line}" for line in lines]


@dataclass(frozen=True)
class Accounts:
    """A plan's net load, and its undiscounted spending in years 0..A without the upgrade."""

    net_load: np.ndarray
    spending: Mapping[str, np.ndarray]
    running_cost: float
    """The present value of that spending."""
    reach: int
    """The last year through which the plan holds the limit."""


@dataclass(frozen=True)
class Problem:
    study: Study
    site: Site
    technologies: Sequence[BuiltTechnology]
    readings: Sequence[Reading]
    warnings: Sequence[str]
    purchases_are_fixed: bool = False

    def with_purchases(self, purchases: Mapping[str, Mapping[str, Any]]) -> Self:
        """With purchases fixed, by instance and variable. With none given it is the baseline."""
        fixed = [
            replace(
                each, matrices=each.matrices.with_purchases(purchases.get(each.instance.name, {}))
            )
            for each in self.technologies
        ]
        return replace(self, technologies=fixed, purchases_are_fixed=True)

    def unmanaged_load(self) -> np.ndarray:
        """By year and step: the baseline's load before anything is dispatched."""
        load = self.site.load.copy()
        for technology in self.technologies:
            load += technology.matrices.load(technology.matrices.at_rest()).reshape(load.shape)
        return load

    def fixed_bill(self) -> float:
        """The present value of the part of the bill that no load changes."""
        site = self.site
        nothing = np.zeros(site.steps)
        bill = site.prices.energy_bill(nothing, site.calendar.step_hours)
        return float((bill + site.prices.demand_bill(nothing)) * site.tariff_weight.sum())

    def breach(self, values: Values) -> str | None:
        """Names a plugin's constraint that the plan breaks, if there is one."""
        for technology, own in zip(self.technologies, values, strict=True):
            amount, name = technology.matrices.worst_violation(own)
            if amount > ROW_TOLERANCE:
                return f"{technology.instance.name}'s {name}, by {amount:.2g}"
        return None

    def accounts(self, values: Values) -> Accounts:
        """Costs a plan from its hourly values alone."""
        site = self.site
        net_load = site.load.copy()
        investment, operating = np.zeros(site.years + 1), np.zeros(site.years + 1)
        for technology, own in zip(self.technologies, values, strict=True):
            net_load += technology.matrices.load(own).reshape(net_load.shape)
            investment += technology.matrices.investment(own)
            operating[1:] += technology.matrices.operating(own)
        energy = site.escalation * site.prices.energy_bill(net_load, site.calendar.step_hours)
        energy += (net_load * site.carbon_per_mwh).sum(axis=1) * site.calendar.step_hours
        demand = site.escalation * site.prices.demand_bill(net_load)
        spending = {
            "investment": investment,
            "operating": operating,
            "energy": np.r_[0, energy],
            "demand": np.r_[0, demand],
        }
        over = (net_load > tolerated(site.limit)).any(axis=1)
        return Accounts(
            net_load,
            spending,
            float(sum(spending.values()) @ site.discount),
            int(over.argmax()) if over.any() else site.years,
        )


def tolerated(limit: np.ndarray) -> np.ndarray:
    """The highest net load that counts as within a limit."""
    return limit * (1 + LIMIT_TOLERANCE) + SOLVER_TOLERANCE_MW


def build_problem(study: Study) -> Problem:
    """Reads a validated study's files and builds each of its technologies."""
    site = build_site(study)
    registry = Registry(study._plugins)
    instances, readings = configure(study, site, registry)
    technologies = []
    with strict_arithmetic():
        for instance in instances:
            built = build_technology(instance, site, linopy.Model())
            sizes = {name: SizeAccounts.of(size) for name, size in built.declarations.sizes.items()}
            technologies.append(BuiltTechnology(instance, to_matrices(built), sizes, built.context))
            built.declarations.release()
    readings = [*site.readings, *readings]
    warnings = [
        *(warning for reading in readings for warning in reading.warnings),
        *site.warnings,
        *(line for instance in instances for line in instance.warnings),
        *registry.problems,
    ]
    return Problem(study, site, technologies, readings, list(dict.fromkeys(warnings)))
