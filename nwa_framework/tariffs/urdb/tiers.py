"""Tiered charges, which are linear for as long as a load stays in its tier."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from nwa_framework.tariffs.prices import KILO_PER_MEGA, BilledPeak, billed_mw
from nwa_framework.tariffs.urdb.structure import Tiers


@dataclass(frozen=True)
class Line:
    """A month's charge with the tier held fixed."""

    steps: np.ndarray
    per_mwh: np.ndarray
    """For each of `steps`."""
    peak: BilledPeak
    constant: float

    def bill(self, load: np.ndarray, step_hours: float) -> np.ndarray:
        energy = load[..., self.steps] @ self.per_mwh * step_hours
        return np.asarray(energy + self.peak.bill(load) + self.constant)


@dataclass(frozen=True)
class MonthlyDemand:
    """One period's demand charge in one month."""

    field: str
    month: int
    tiers: Tiers
    weight: np.ndarray

    def line_at(self, load: np.ndarray) -> Line:
        """The charge in the tier that this year of load reaches."""
        rate, constant = _tier_at(self.tiers, KILO_PER_MEGA * float(billed_mw(self.weight, load)))
        peak = BilledPeak(KILO_PER_MEGA * rate, self.weight)
        return Line(np.zeros(0, int), np.zeros(0), peak, constant)


@dataclass(frozen=True)
class MonthlyEnergy:
    """The energy charge of one month.

    The month's whole energy sets the tier, and each period bears its share of every tier.
    """

    field: str
    month: int
    periods: dict[int, Tiers]
    steps: np.ndarray
    period: np.ndarray
    """For each of `steps`."""
    demand_weight: np.ndarray
    days: int
    step_hours: float

    def line_at(self, load: np.ndarray) -> Line:
        """The charge in the tiers that this year of load reaches."""
        kwh = KILO_PER_MEGA * self.step_hours * load[self.steps]
        total = float(kwh.sum())
        kw = KILO_PER_MEGA * float(billed_mw(self.demand_weight, load))
        per_kwh, per_kw, constant = np.zeros(len(kwh)), 0.0, 0.0
        for index, tiers in self.periods.items():
            inside = self.period == index
            days = self.days if tiers.daily else 1
            scale = days * (kw if tiers.per_kw else 1)
            per_kwh[inside], extra = _tier_at(tiers, total / scale if scale else 0)
            extra *= days * float(kwh[inside].sum()) / total if total > 0 else 0
            if tiers.per_kw:
                per_kw += extra
            else:
                constant += extra
        peak = BilledPeak(KILO_PER_MEGA * per_kw, self.demand_weight, on_energy_bill=True)
        return Line(self.steps, KILO_PER_MEGA * per_kwh, peak, constant)


def _tier_at(tiers: Tiers, quantity: float) -> tuple[float, float]:
    """The rate at this quantity, and what the tiers below cost over and above that rate."""
    tier = bisect_left(tiers.ends, quantity)
    extra = sum((tiers.rates[i] - tiers.rates[i + 1]) * tiers.ends[i] for i in range(tier))
    return tiers.rates[tier], float(extra)
