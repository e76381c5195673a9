"""A tree as one linopy model, with every step of every case written out."""

from collections.abc import Callable
from typing import Any

import linopy
import numpy as np
import pandas as pd
import scipy.sparse as sp
import xarray as xr

from nwa_framework.engines.dantzig_wolfe.structure.presolve import activity_range, presolve
from nwa_framework.engines.ledger import Duals
from nwa_framework.model.matrices import TERM, Affine, Matrices
from nwa_framework.model.problem import Problem
from nwa_framework.model.tree import Plan, Tree, Years

UPGRADED = 100
"""Times the peak: the most overload where a technology's draw has no bound that can be found."""
REGRET_UNITS = 1e3
"""In the largest cost, so that the tolerance on regret is a share of that."""


class Part:
    """One technology in one case. Whole variables have continuous twins, to be fixed for duals."""

    def __init__(self, model: linopy.Model, own: Matrices, name: str) -> None:
        self.own, self._model = own, model
        # linopy takes no empty variable.
        lower, upper = np.r_[own.lower, 0], np.r_[own.upper, 0]
        index = pd.RangeIndex(len(lower), name=f"{name}_entry")
        self.variable = model.add_variables(lower, upper, coords=[index], name=name)
        self.labels = self.variable.labels.values[:-1]
        self.wholes = np.flatnonzero(own.is_whole & (own.lower < own.upper))
        lengths = np.diff(own.rows.indptr)
        # linopy pads rows to one length, so those of about the same length go together.
        size = np.ceil(np.log2(lengths.clip(min=1)))
        is_equality = own.row_lower == own.row_upper
        for sign, side, applies in (
            ("==", own.row_upper, is_equality),
            ("<=", own.row_upper, np.isfinite(own.row_upper) & ~is_equality),
            (">=", own.row_lower, np.isfinite(own.row_lower) & ~is_equality),
        ):
            for each in np.unique(size[applies]):
                rows = np.flatnonzero(applies & (size == each))
                terms = self.expression(Affine(own.rows[rows], -side[rows]))
                model.add_constraints(terms, sign, 0)

    def expression(self, affine: Affine) -> linopy.LinearExpression:
        """By `row`."""
        matrix, lengths = affine.matrix, np.diff(affine.matrix.indptr)
        is_there = np.arange(lengths.max(initial=1)) < lengths[:, None]
        # A row with no term keeps one, of the spare variable, so that it is still checked.
        labels = np.where(np.arange(is_there.shape[1]) == 0, self.variable.labels.values[-1], -1)
        labels, factors = np.tile(labels, (len(lengths), 1)), np.ones(is_there.shape)
        labels[is_there], factors[is_there] = self.labels[matrix.indices], matrix.data
        terms = {
            "coeffs": (("row", TERM), factors),
            "vars": (("row", TERM), labels),
            "const": ("row", affine.constant),
        }
        return linopy.LinearExpression(
            xr.Dataset(terms, {"row": np.arange(len(lengths))}), self._model
        )

    def entries(self, positions: np.ndarray) -> linopy.LinearExpression:
        picked = sp.eye_array(len(self.labels), format="csr")[positions]
        return self.expression(Affine(picked, np.zeros(len(positions))))

    def present_cost(self, discount: np.ndarray) -> linopy.LinearExpression:
        investment, operating = self.own.investment, self.own.operating
        cost = discount @ investment.matrix + discount[1:] @ operating.matrix
        constant = discount @ investment.constant + discount[1:] @ operating.constant
        return self.expression(Affine(sp.csr_array(cost[None]), np.array([constant]))).sum()


class WholeCase:
    def __init__(self, model: linopy.Model, problem: Problem, name: str, overload: Any) -> None:
        site, self._name = problem.site, name
        self.parts = [
            Part(model, own, f"{name}_{at}") for at, own in enumerate(problem.parts.values())
        ]
        row = pd.RangeIndex(site.load.size, name="row")
        year = xr.DataArray(np.arange(site.years).repeat(site.steps), [row], name="year")

        def by_row(values: np.ndarray) -> xr.DataArray:
            return xr.DataArray(np.broadcast_to(values, site.load.shape).ravel(), [row])

        net = model.add_variables(coords=[row], name=f"{name}_net_load")
        self._energy_price = site.energy_cost
        loads = [part.expression(part.own.load) for part in self.parts]
        model.add_constraints(
            linopy.merge([-net, *loads]) == -by_row(site.load), name=f"{name}_balance"
        )
        allowed = _spread(overload, year)
        if problem.wires:
            lift = Affine(problem.wires.lift[year.values], np.zeros(len(row)))
            allowed = allowed + self.parts[-1].expression(lift)
        model.add_constraints(net - allowed <= by_row(site.limit), name=f"{name}_limit")
        costs = [(net * by_row(site.energy_cost)).sum() + problem.fixed_bill()]
        costs += [part.present_cost(site.discount) for part in self.parts]
        for number, peak in enumerate(site.prices.peaks):
            years = pd.RangeIndex(site.years, name="year")
            billed = model.add_variables(0, coords=[years], name=f"{name}_billed_{number}")
            share = by_row(peak.weight)
            within = _spread(billed, year)
            model.add_constraints(net * share - within <= 0, mask=share > 0)
            costs.append(
                (billed * xr.DataArray(site.tariff_weight * peak.price_per_mw, [years])).sum()
            )
        self.running_cost = linopy.merge(costs)
        for rows in problem.cap_rows if self.parts else ():
            used = [
                part.expression(each) for part, each in zip(self.parts, rows.amounts, strict=True)
            ]
            model.add_constraints(linopy.merge(used) / rows.scale <= rows.cap.most / rows.scale)

    def duals(self, model: linopy.Model) -> Duals:
        by_step, limit = (
            -model.constraints[f"{self._name}_{name}"].dual.values.reshape(self._energy_price.shape)
            for name in ("balance", "limit")
        )
        return Duals((by_step - self._energy_price).clip(min=0), limit.sum(axis=1).clip(min=0))


class WholeModel:
    """The tree's objective = `objective` + `constant`."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self.years, self.model = tree, tree.years, (model := linopy.Model())
        case, year = (
            pd.RangeIndex(len(tree.cases), name="case"),
            pd.RangeIndex(tree.years, name="year"),
        )
        self._overload = model.add_variables(0, coords=[case, year], name="overload")
        self._cases = [
            WholeCase(model, each.problem, f"c{at}", self._overload.isel(case=at, drop=True))
            for at, each in enumerate(tree.cases)
        ]
        self._tie_purchases()
        self._wholes = [part for own in self._cases for part in own.parts if len(part.wholes)]
        for part in self._wholes:
            bounds = part.own.lower[part.wholes], part.own.upper[part.wholes]
            self._make_whole(part.variable.name, part.entries(part.wholes), *bounds)
        self._expands = model.add_variables(
            0,
            1,
            coords=[
                pd.RangeIndex(len(tree.scenarios), name="scenario"),
                pd.RangeIndex(tree.years + 1, name="last"),
            ],
            name="expands",
        )
        model.add_constraints(self._expands.sum("last") == 1)
        self._are_apart = tree.first_year_apart <= tree.years
        if self._are_apart:
            self._let_scenarios_choose()
        self.is_integer = self._are_apart or bool(self._wholes)
        objective = self._objective()
        self.constant = float(objective.const)
        self.objective = objective - self.constant

    def _make_whole(self, name: str, terms: Any, lower: Any, upper: Any) -> None:
        coords = [terms.indexes[dimension] for dimension in terms.coord_dims]
        twin = self.model.add_variables(lower, upper, coords, f"{name}_whole", integer=True)
        self.model.add_constraints(terms - twin == 0, name=f"{name}_whole")

    def _tie_purchases(self) -> None:
        for one, other, is_tied in self._tree.ties():
            parts = self._cases[one].parts, self._cases[other].parts
            ends = np.cumsum([len(part.own.purchases[0]) for part in parts[0]], dtype=int)
            for first, second, tied in zip(*parts, np.split(is_tied, ends), strict=False):
                if tied.any():
                    both = [part.entries(part.own.purchases[0][tied]) for part in (first, second)]
                    self.model.add_constraints(both[0] - both[1] == 0)

    def _let_scenarios_choose(self) -> None:
        tree, expands = self._tree, self._expands
        self._make_whole("expands", expands.to_linexpr(), 0, 1)
        far = xr.DataArray(
            [_most_overload(case.problem) for case in tree.cases], self._overload.coords
        )
        is_upgraded = expands.coords["last"] <= self._overload.coords["year"]
        of_case = xr.DataArray(tree.scenario_of, [self._overload.indexes["case"]])
        upgraded = (_spread(expands, of_case.rename("scenario")) * is_upgraded).sum("last")
        self._excess = self.model.add_variables(0, 0, name="excess")
        self.model.add_constraints(self._overload - upgraded * far - self._excess <= 0)
        self._some = self.model.add_variables(0, coords=[expands.indexes["last"]], name="some")
        self.model.add_constraints(expands.sum("scenario") - self._some >= 0)

    def _objective(self) -> Any:
        tree = self._tree
        upgrades = (self._expands * xr.DataArray(tree.upgrade_cost, self._expands.coords)).sum(
            "last"
        )
        costs = [
            linopy.merge(
                [upgrades.isel(scenario=at, drop=True)]
                + [
                    share * own.running_cost
                    for share, own in zip(shares, self._cases, strict=True)
                    if share
                ]
            )
            for at, shares in enumerate(tree.shares.tolist())
        ]
        mean = linopy.merge(
            [p * cost for p, cost in zip(tree.probability.tolist(), costs, strict=True)]
        )
        if tree.foresight is None:
            return mean
        unit = max(float(np.abs(tree.foresight).max()), 1.0) / REGRET_UNITS
        most = np.inf if tree.most_regret is None else tree.most_regret / unit
        regret = self.model.add_variables(0, most, name="regret")
        for cost, alone in zip(costs, tree.foresight.tolist(), strict=True):
            self.model.add_constraints(cost / unit - regret <= alone / unit)
        return unit * regret if tree.minimises_regret else mean

    def set_earliest_year(self, year: int) -> None:
        last, is_apart = self._expands.coords["last"], year >= self._tree.first_year_apart
        self._expands.update(upper=1.0 * (last >= year if is_apart else last == year))
        self._overload.update(upper=xr.where(self._overload.coords["year"] < year, 0.0, np.inf))
        if self._are_apart:
            self._some.update(lower=1.0 * (last == year))
            self._excess.update(upper=0.0)

    def allow_overload(self) -> None:
        self._overload.update(upper=np.inf)
        if self._are_apart:
            self._excess.update(upper=np.inf)

    def overload_through(self, year: int) -> linopy.LinearExpression:
        """By case."""
        return (self._overload * (1.0 * (self._overload.coords["year"] < year))).sum("year")

    def fix(self, years: Years, plan: Plan) -> None:
        """Leaves a linear program, with these years and the plan's whole decisions."""
        self.set_earliest_year(min(years))
        last = self._expands.coords["last"]
        own = xr.DataArray(np.array(years), [self._expands.indexes["scenario"]])
        self._expands.update(lower=1.0 * (own == last))
        for case, values in zip(self._cases, plan, strict=True):
            for part, own_values in zip(case.parts, values, strict=True):
                lower, upper = part.variable.lower.copy(), part.variable.upper.copy()
                lower[part.wholes] = upper[part.wholes] = own_values[part.wholes].round()
                part.variable.update(lower=lower, upper=upper)
        for name in list(self.model.integers):
            self.model.remove_constraints(name)
            self.model.remove_variables(name)

    def plan(self) -> Plan:
        return [
            [np.nan_to_num(part.variable.solution.values[:-1]) for part in case.parts]
            for case in self._cases
        ]

    def duals(self) -> Callable[[], list[Duals]] | None:
        try:
            duals = [case.duals(self.model) for case in self._cases]
        except AttributeError:
            return None  # Not every solver gives duals.
        return lambda: duals


def _spread(variable: linopy.Variable, positions: xr.DataArray) -> linopy.LinearExpression:
    """Its entries at these positions along the dimension that they are named after."""
    along = str(positions.name)
    return variable.to_linexpr().isel({along: positions}).drop_vars(along)


def _most_overload(problem: Problem) -> np.ndarray:
    """By year: what stands for no limit, where the model itself chooses a scenario's year."""
    site, load = problem.site, problem.site.load.ravel()
    for own in problem.parts.values():
        drawn = activity_range(own.load.matrix, presolve(own, own.step >= 0).implied)[1]
        load = load + own.load.constant + drawn
    most = (load.reshape(site.load.shape) - site.limit).max(axis=1)
    return np.asarray(np.where(np.isfinite(most), most, UPGRADED * site.load.max()).clip(min=0))
