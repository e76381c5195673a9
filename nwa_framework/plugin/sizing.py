"""The sizing helper: when capacity is bought, how long it serves and what it costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM
from pydantic import ValidationError

from nwa_framework.errors import InputError
from nwa_framework.plugin.instance_model import InstanceModel
from nwa_framework.site.spending import purchase_spending
from nwa_framework.study.parameters import Parameters
from nwa_framework.study.study import Horizon

COMMON_KEYS = ("build", "earliest_year", "cost_change", "lifetime_years", "upkeep_share")
KEYS_BY_UNIT = {
    "MW": ("min_mw", "existing_mw", "max_mw_per_year", "upkeep_per_kw_year"),
    "MWh": ("min_mwh", "existing_mwh", "max_mwh_per_year", "upkeep_per_kwh_year"),
    "%": ("min_percent", "existing_percent", "max_percent_per_year"),
}
ROUNDING = 1e-12


@dataclass(frozen=True)
class Sizing:
    """One size's costs and limits, gathered from the plugin and the shared parameters."""

    parameters: Parameters
    unit: str
    unit_cost: np.ndarray
    maximum: np.ndarray
    minimum: float
    existing: float
    most_per_year: float
    upkeep_per_unit: float
    heard_keys: frozenset[str]
    """The shared keys whose values hold for this size."""

    @classmethod
    def of(
        cls,
        parameters: Parameters,
        unit: str,
        unit_cost: float | Sequence[float],
        maximum: float | Sequence[float] | None,
        minimum: float | None,
        existing: float | None,
    ) -> Self:
        # An empty name stands for a key that this size does not listen to.
        min_key, existing_key, per_year_key, upkeep_key, *_ = KEYS_BY_UNIT.get(unit, ()) + ("",) * 4
        min_key = min_key if minimum is None else ""
        existing_key = existing_key if existing is None else ""
        shared = _shared(
            parameters, [*COMMON_KEYS, min_key, existing_key, per_year_key, upkeep_key]
        )
        costs, caps = _cost_curve(unit_cost, maximum)
        minimum = getattr(shared, min_key, minimum or 0)
        existing = getattr(shared, existing_key, existing or 0)
        if not (0 <= minimum < np.inf and 0 <= existing < np.inf):
            raise ValueError("minimum or existing is NaN or out of range; give 0 or more")
        per_year = getattr(shared, per_year_key, None)
        per_year = np.inf if per_year is None else per_year
        least = f"{min_key}: " if min_key else "the minimum of "
        least += f"{minimum:g} {unit} is above"
        if minimum > caps.sum() * (1 + ROUNDING):
            raise InputError(
                f"{least} the maximum of {caps.sum():g} {unit}; lower the one or raise the other. "
                "Both count new capacity only"
            )
        if minimum > per_year * (1 + ROUNDING):
            raise InputError(
                f"{least} {per_year_key} = {per_year:g}, but a minimum holds from the first year "
                "of service and so is bought in one year; lower the one or raise the other"
            )
        upkeep = 1000 * getattr(shared, upkeep_key, 0)
        unit_keys = KEYS_BY_UNIT.get(unit, ())
        overruled = {
            key
            for key, value in zip(unit_keys, (minimum, existing), strict=False)
            if getattr(parameters, key) != value
        }
        heard = frozenset((*COMMON_KEYS, *unit_keys)) - overruled
        return cls(shared, unit, costs, caps, minimum, existing, per_year, upkeep, heard)


def _shared(parameters: Parameters, keys: Sequence[str]) -> Parameters:
    """The keys as the core declares them: a plugin may have declared one again, more loosely."""
    try:
        return Parameters.model_validate({key: getattr(parameters, key) for key in keys if key})
    except ValidationError as error:
        problem = error.errors()[0]
        raise ValueError(
            f"{type(parameters).__name__} declares the shared key {problem['loc'][0]!r} again, and "
            f"{problem['input']!r} does not fit it ({problem['msg']}); keep the key's type and "
            "range, or give yours another name"
        ) from None


def _cost_curve(
    unit_cost: float | Sequence[float], maximum: float | Sequence[float] | None
) -> tuple[np.ndarray, np.ndarray]:
    costs = np.atleast_1d(np.asarray(unit_cost, dtype=float))
    caps = np.atleast_1d(np.asarray(np.inf if maximum is None else maximum, dtype=float))
    if costs.ndim != 1 or costs.shape != caps.shape or not costs.size:
        raise ValueError("give unit_cost and maximum as numbers, or as lists of one length")
    if not np.isfinite(costs).all() or not (caps >= 0).all():
        raise ValueError("unit_cost or maximum is NaN or out of range; give plain numbers")
    if (np.diff(costs) < 0).any():
        raise ValueError("unit_cost falls from one segment to the next, which is not convex")
    return costs, caps


class Size:
    """Capacity that the plan buys. `Context.size` makes it."""

    installed: linopy.LinearExpression
    """By `year`: capacity in service, new and existing."""
    spending: linopy.LinearExpression
    """By `year` from 0: purchases and replacements, less the life left at the horizon."""
    retired: linopy.LinearExpression
    """By `year`: capacity that was retired or replaced just before the year began."""

    def __init__(self, name: str, sizing: Sizing, horizon: Horizon, model: InstanceModel) -> None:
        year = pd.Index(np.arange(1, horizon.years + 1), name="year")
        self._name, self._sizing, self._model = name, sizing, model
        parameters, years = sizing.parameters, len(year)
        if parameters.earliest_year >= years:
            raise InputError(
                f"earliest_year: {parameters.earliest_year} leaves no year of service; "
                f"count from the base year, so 0 to {years - 1}"
            )
        staged = parameters.build == "staged"
        first, lifetime = parameters.earliest_year, parameters.lifetime_years
        last = years - 1 if staged else first
        bought_in = pd.Index(np.arange(first, last + 1), name=f"{name}_bought_in")
        segment = pd.Index(np.arange(1, len(sizing.unit_cost) + 1), name=f"{name}_segment")
        maximum = xr.DataArray(sizing.maximum, [segment])
        self._bought = bought = model.add_variable(
            f"{name}_bought",
            sizing.unit,
            is_purchase=True,
            lower=0,
            upper=maximum,
            coords=[bought_in, segment],
        )

        # Weights are by year, year bought and segment.
        elapsed = np.subtract.outer(year.to_numpy() - 1, bought_in.to_numpy())[..., None]
        life = lifetime or years
        self._year, self._age = year, elapsed.clip(min=0) % life
        self._serving = serving = (elapsed >= 0) & ((elapsed < life) | (not staged))
        self._degraded: dict[float, linopy.LinearExpression] = {}
        self.installed = self._define(name, serving, np.ones(years))
        ends = (elapsed == life) if staged else (elapsed > 0) & (self._age == 0)
        self.retired = self._total(ends, year)
        timing = [
            purchase_spending(when, horizon, parameters.cost_change, lifetime, replaced=not staged)
            for when in bought_in
        ]
        from_zero = pd.Index(np.arange(years + 1), name="year")
        self.spending = self._total(np.transpose(timing)[..., None] * sizing.unit_cost, from_zero)
        upkeep = parameters.upkeep_share * sizing.unit_cost + sizing.upkeep_per_unit
        model.upkeep.append(self._total(serving * upkeep, year, sizing.existing * upkeep[0]))

        rows: dict[str, Any] = {}
        if staged and np.isfinite(sizing.maximum).any():
            in_service = bought * xr.DataArray(1.0 * serving[..., 0], [year, bought_in])
            rows["maximum"] = in_service.sum(f"{name}_bought_in") <= maximum
        if sizing.minimum > 0:
            rows["minimum"] = self._total(serving[first:], year[first:]) >= sizing.minimum
        if np.isfinite(sizing.most_per_year):
            rows["per_year"] = bought.sum(f"{name}_segment") <= sizing.most_per_year
        model.requirements.update({f"{name}_{key}": row for key, row in rows.items()})

    def degraded(self, rate: float) -> linopy.LinearExpression:
        """By `year`: capacity in service, where each purchase loses the share `rate` a year.

        A purchase is whole in its first year of service, and so is a replacement. Existing
        capacity is taken as whole in year 1.
        """
        if rate == 0:
            return self.installed
        if rate not in self._degraded:
            self._degraded[rate] = self._define(
                f"{self._name}_degraded{len(self._degraded) or ''}",
                self._serving * (1 - rate) ** self._age,
                (1 - rate) ** np.arange(len(self._year)),
            )
        return self._degraded[rate]

    def _total(
        self, weight: np.ndarray, year: pd.Index, constant: float | np.ndarray = 0.0
    ) -> linopy.LinearExpression:
        """By `year`: the weighted sum of purchases. linopy's arithmetic is far slower at this."""
        labels = self._bought.labels.values
        weight = np.broadcast_to(weight, (len(year), *labels.shape)).astype(float)
        terms = {
            "coeffs": (("year", TERM_DIM), weight.reshape(len(year), -1)),
            "vars": (("year", TERM_DIM), np.tile(labels.ravel(), (len(year), 1))),
            "const": ("year", np.full(len(year), constant)),
        }
        return linopy.LinearExpression(xr.Dataset(terms, {"year": year}), self._bought.model)

    def _define(
        self, name: str, new_weight: np.ndarray, existing_weight: np.ndarray
    ) -> linopy.LinearExpression:
        # One variable stands for the sum, so that each step's rows get one term and no constant.
        existing = self._sizing.existing * existing_weight
        total = self._total(new_weight, self._year, existing)
        steady = bool((new_weight == 1).all() and (existing_weight == 1).all())
        variable = self._model.add_variable(
            name,
            self._sizing.unit,
            is_purchase=False,
            at_rest=self._sizing.existing if steady else existing,
            lower=0,
            coords=None if steady else [self._year],
        )
        definition: Any = variable - (total.isel(year=0, drop=True) if steady else total) == 0
        self._model.definitions[f"{name}_definition"] = definition
        if steady:
            return variable * xr.DataArray(np.ones(len(self._year)), [self._year])
        return variable.to_linexpr()


@dataclass(frozen=True)
class SizeAccounts:
    """What the core, but no plugin, needs to know of a size."""

    unit: str
    existing: float
    bought: str
    """Name of the variable that holds the purchases, by year bought and segment."""
    replaced_after: int | None
    """Years after which a purchase is replaced like for like, if it is."""
    heard_keys: frozenset[str]

    @classmethod
    def of(cls, size: Size) -> Self:
        sizing, shared = size._sizing, size._sizing.parameters
        replaced_after = shared.lifetime_years if shared.build == "upfront" else None
        bought = f"{size._name}_bought"
        return cls(sizing.unit, sizing.existing, bought, replaced_after, sizing.heard_keys)
