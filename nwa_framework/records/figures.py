"""A plan's costs, sizes and quantities, in one case or as a mean over several."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from nwa_framework.engines.ledger import Incumbent
from nwa_framework.model.caps import quantity_units
from nwa_framework.model.problem import BuiltTechnology, Problem, Values
from nwa_framework.model.tree import Tree
from nwa_framework.site.spending import payment_years

NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Figures:
    """Money and quantities are weighted sums over the cases. All else is of the `shown` case."""

    tree: Tree
    best: Incumbent
    weights: np.ndarray
    """By case."""
    shown: int
    year: int
    """The earliest expansion year among the cases that it is about."""

    @classmethod
    def of(cls, tree: Tree, best: Incumbent) -> Self:
        """Of the scenarios with the earliest upgrade, the one furthest over its limit is shown."""

        def rank(case: int) -> tuple[float, ...]:
            site, year = tree.cases[case].problem.site, best.years[tree.scenario_of[case]]
            return -year, (site.load - site.limit).max(), tree.cases[case].probability

        shown = max(tree.shares.argmax(axis=1)[tree.probability > 0].tolist(), key=rank)
        return cls(tree, best, tree.probability @ tree.shares, shown, best.expansion_year)

    def in_scenario(self, scenario: int) -> Self:
        shares = self.tree.shares[scenario]
        return type(self)(
            self.tree, self.best, shares, int(shares.argmax()), self.best.years[scenario]
        )

    def in_case(self, case: int) -> Self:
        return type(self)(
            self.tree, self.best, np.eye(len(self.weights))[case], case, self.expansion_year(case)
        )

    @property
    def problem(self) -> Problem:
        return self.tree.cases[self.shown].problem

    @property
    def values(self) -> Values:
        return self.best.plan[self.shown]

    def weighted(self) -> Iterator[tuple[float, int, Problem, Values]]:
        for index in np.flatnonzero(self.weights).tolist():
            yield self.weights[index], index, self.tree.cases[index].problem, self.best.plan[index]

    def expansion_year(self, case: int) -> int:
        return self.best.years[self.tree.scenario_of[case]]

    @cached_property
    def spending(self) -> dict[str, np.ndarray]:
        """By category: undiscounted, in years 0..A."""
        total: dict[str, Any] = dict.fromkeys(self.best.accounts[0].spending, 0.0)
        for weight, index, problem, _ in self.weighted():
            for name, by_year in self.best.accounts[index].spending.items():
                total[name] += weight * by_year
            total["expansion"] += weight * problem.site.upgrade_spending[self.expansion_year(index)]
        return total

    @property
    def total_cost(self) -> float:
        return sum(float(each @ self.problem.site.discount) for each in self.spending.values())

    def investment(self, part: int) -> np.ndarray:
        """In years 0..A."""
        each = (
            weight * list(problem.parts.values())[part].investment(values[part])
            for weight, _, problem, values in self.weighted()
        )
        return np.asarray(sum(each))

    def case(self) -> dict[str, Any]:
        """As `summary.Case` has it."""
        problem, year = self.problem, self.year
        costs = {name: float(each @ problem.site.discount) for name, each in self.spending.items()}
        return {
            "expansion_year": year,
            "total_cost": self.total_cost,
            "costs": costs,
            "undiscounted_costs": {name: float(each.sum()) for name, each in self.spending.items()},
            "upgrade_needed": year < problem.site.years,
            "decide_by_year": year - problem.study.expansion.lead_time_years,
            "interim": self._interim(),
            "quantities": self.quantities(),
        }

    def _interim(self) -> list[dict[str, Any]]:
        problem = self.problem
        if problem.wires is None:
            return []
        projects = problem.study.expansion.interim
        cost = problem.site.discount @ problem.wires.matrices.investment.matrix
        built = np.flatnonzero(self.values[-1] > 1 / 2)
        return [
            {
                "name": projects[entry // problem.site.years].name,
                "year": entry % problem.site.years,
                "adds_mw": projects[entry // problem.site.years].adds_mw,
                "cost": float(cost[entry]),
            }
            for entry in sorted(built.tolist(), key=lambda entry: entry % problem.site.years)
        ]

    def quantities(self) -> dict[str, dict[str, Any]]:
        units: dict[str, str] = {}
        amounts: dict[str, dict[str, Any]] = {}
        for weight, _, problem, values in self.weighted():
            units |= quantity_units(problem.parts, problem.study.currency)
            for technology, own in zip(problem.technologies, values, strict=False):
                for name, by_year in technology.matrices.amounts(own).items():
                    known, instance = amounts.setdefault(name, {}), technology.instance.name
                    known[instance] = known.get(instance, 0.0) + weight * by_year
        found = {}
        for name, unit in units.items():
            by_instance = {key: _tidy(each) for key, each in amounts.get(name, {}).items()}
            by_year = sum(by_instance.values(), np.zeros(self.tree.years + 1))
            found[name] = {
                "unit": unit,
                "total": float(by_year.sum()),
                "by_year": by_year.tolist(),
                "by_technology": {key: float(each.sum()) for key, each in by_instance.items()},
            }
        return found

    def technologies(self) -> dict[str, dict[str, Any]]:
        return {
            each.instance.name: self._technology(part, each)
            for part, each in enumerate(self.problem.technologies)
        }

    def _technology(self, part: int, technology: BuiltTechnology) -> dict[str, Any]:
        discount = self.problem.site.discount
        sizes = _sizes(self.problem, technology, technology.solution(self.values[part]))
        first, *others = sizes.items() or [("", _size(0.0, "", 0.0, []))]
        operating = sum(
            weight * problem.technologies[part].matrices.operating(values[part])
            for weight, _, problem, values in self.weighted()
        )
        return {
            **{f"{name}_{_slug(size['unit'])}": size["size"] for name, size in others},
            **first[1],
            "type": technology.instance.plugin.technology.type,
            "investment_cost": float(self.investment(part) @ discount),
            "operating_cost": float(operating @ discount[1:]),
            "sizes": sizes,
        }


def _tidy(amounts: np.ndarray) -> np.ndarray:
    return np.where(np.abs(amounts) > NEGLIGIBLE**2, amounts, 0.0)


def _sizes(
    problem: Problem, technology: BuiltTechnology, solved: dict[str, xr.DataArray]
) -> dict[str, dict[str, Any]]:
    sizes = {}
    for name, size in technology.sizes.items():
        bought = solved[size.bought]
        schedule = [
            (paid, added, paid > year)
            for year, added in bought.sum(bought.dims[1:]).to_series().items()
            for paid in payment_years(year, problem.site.years, size.replaced_after)
        ]
        in_service = float(solved[name].max()) - size.existing
        # What works is a share of what was bought.
        added = sum(added for _, added, is_replacement in schedule if not is_replacement)
        in_service = in_service / technology.delivered if technology.delivered else added
        sizes[name] = _size(in_service, size.unit, size.existing, schedule)
    from_helper = {size.bought for size in technology.sizes.values()}
    for name, layout in technology.matrices.variables.items():
        if layout.is_purchase and not layout.is_bookkeeping and name not in from_helper:
            own = solved[name]
            amount = float(own.sum([dim for dim in own.dims if dim != "year"]).max())
            # Only the plugin knows what a variable of its own means by year.
            years = np.unique(layout.bought_in if layout.bought_in is not None else [0])
            schedule = [(int(years[0]), amount, False)] * (
                "year" not in own.dims and len(years) == 1
            )
            sizes[name] = _size(amount, layout.unit, 0.0, schedule)
    return sizes


def _size(
    size: float, unit: str, existing: float, schedule: list[tuple[int, float, bool]]
) -> dict[str, Any]:
    return {
        "size": size if abs(size) > NEGLIGIBLE else 0.0,
        "unit": unit,
        "existing": existing,
        "schedule": [
            {"year": year, "added": added, "replacement": replacement}
            for year, added, replacement in schedule
            if added > NEGLIGIBLE
        ],
    }


def _slug(unit: str) -> str:
    return "".join(filter(str.isalnum, unit.lower().replace("%", "percent")))
