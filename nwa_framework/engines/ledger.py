"""What is proven so far about each expansion year, whichever engine proved it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from nwa_framework.errors import SolverError
from nwa_framework.model.problem import Accounts, Problem, Values

Status = Literal["optimal", "dominated", "infeasible", "open"]
TIE = 1e-12
ROUNDING = 1e-7
LONGEST_SILENCE_SECONDS = 2


@dataclass(frozen=True)
class Progress:
    """One row of the log. Costs are present values, and None until they are known."""

    seconds: float
    expansion_year: int
    """The year being worked on; the next two fields are its bounds."""
    year_lower_bound: float | None
    year_total_cost: float | None
    lower_bound: float | None
    """Over all expansion years."""
    total_cost: float | None
    """Of the best plan so far."""
    gap: float | None
    columns: int
    critical_days: int
    master_seconds: float
    pricing_seconds: float


@dataclass
class Effort:
    """An engine's running account of its work, for the log."""

    columns: int = 0
    critical_days: int = 0
    master_seconds: float = 0.0
    pricing_seconds: float = 0.0

    @contextmanager
    def timing(self, field: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        setattr(self, field, getattr(self, field) + time.perf_counter() - started)


@dataclass(frozen=True)
class Duals:
    """The present value of relieving 1 MW, energy aside."""

    by_step: np.ndarray
    """By year and step: through demand charges and the limit together."""
    limit: np.ndarray
    """By year: through the limit alone."""


@dataclass(frozen=True)
class Incumbent:
    expansion_year: int
    total_cost: float
    values: Values
    accounts: Accounts


class Ledger:
    """Bounds on the running cost, which is the total less the upgrade.

    A later expansion year only adds constraints. So a lower bound holds for all later years, a
    plan serves all earlier ones, and infeasibility lasts.
    """

    def __init__(
        self,
        problem: Problem,
        fixed_year: int | None,
        gap: float,
        full_curve: bool,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        last = problem.site.years
        self.problem, self.target_gap, self.full_curve = problem, gap, full_curve
        self.years = range(last + 1) if fixed_year is None else range(fixed_year, fixed_year + 1)
        self.upgrade_cost = problem.site.upgrade_cost
        self.bounds = np.full(last + 1, -np.inf)
        self.costs = np.full(last + 1, np.inf)
        self._duals: list[Callable[[], Duals] | None] = [None] * (last + 1)
        self.first_infeasible = last + 1
        self.shortfall_mw: float | None = None
        self.best: Incumbent | None = None
        self.log: list[Progress] = []
        self.effort = Effort()
        self.stop_reason: str | None = None
        """Why the engine ended before it had finished, if it did."""
        self.failure: str | None = None
        """The same, if that was not the user's wish."""
        self._on_progress = on_progress
        self._started = time.perf_counter()

    def offer(self, values: Values) -> Accounts | None:
        """Costs a plan and checks it against every plugin. None if it fails the check."""
        accounts = self.problem.accounts(values)
        served = slice(accounts.reach + 1)
        if (accounts.running_cost >= self.costs[served]).all():
            return accounts
        if self.problem.breach(values) is not None:
            return None
        best = self.best
        for year in self.years:
            total = accounts.running_cost + self.upgrade_cost[year]
            if year <= accounts.reach and _beats(year, total, best):
                best = Incumbent(year, total, values, accounts)
        self.best = best
        self.costs[served] = np.minimum(self.costs[served], accounts.running_cost)
        return accounts

    def raise_bound(self, year: int, bound: float, duals: Callable[[], Duals] | None) -> None:
        """`duals` is called only if they are wanted, which for most bounds they are not."""
        for later in range(year, len(self.bounds)):
            if bound > self.bounds[later]:
                self.bounds[later], self._duals[later] = bound, duals

    def duals(self, year: int) -> Duals | None:
        find = self._duals[year]
        return find() if find else None

    def rule_out(self, year: int, shortfall_mw: float) -> None:
        """No plan holds the limit through `year`."""
        if year <= self.first_infeasible:
            self.first_infeasible, self.shortfall_mw = year, shortfall_mw

    @property
    def reach(self) -> int:
        """The last year through which a known plan holds the limit."""
        return max(0, int(np.isfinite(self.costs).sum()) - 1)

    def total_cost(self, year: int) -> float:
        return float(self.costs[year] + self.upgrade_cost[year])

    def lower_bound(self, year: int) -> float:
        return float(min(self.bounds[year], self.costs[year]) + self.upgrade_cost[year])

    def tolerance(self, running_cost: float, year: int) -> float:
        """The gap in money, for a plan of about this running cost."""
        return self.target_gap * max(abs(running_cost + self.upgrade_cost[year]), 1.0)

    def status(self, year: int) -> Status:
        if year >= self.first_infeasible:
            return "infeasible"
        cost = self.costs[year]
        if np.isfinite(cost) and cost - self.bounds[year] <= self.tolerance(cost, year):
            return "optimal"
        if not _beats(year, self.lower_bound(year), self.best):
            return "dominated"
        return "open"

    def is_settled(self, year: int) -> bool:
        status = self.status(year)
        return status != "open" and not (status == "dominated" and self.full_curve)

    def unsettled(self) -> list[int]:
        return [year for year in self.years if not self.is_settled(year)]

    def overall_bound(self) -> float:
        possible = [year for year in self.years if year < self.first_infeasible]
        return min((self.lower_bound(year) for year in possible), default=np.inf)

    def overall_gap(self) -> float:
        if self.best is None:
            return np.inf
        total = self.best.total_cost
        return max(0.0, total - self.overall_bound()) / max(abs(total), 1.0)

    def audit(self) -> None:
        """A bound above a checked plan's cost makes the proof worthless, so that is discarded."""
        for year in np.flatnonzero(np.isfinite(self.costs)):
            excess = self.bounds[year] - self.costs[year]
            scale = abs(self.costs[year]) + self.upgrade_cost.max() + 1
            if year >= self.first_infeasible or excess > 10 * ROUNDING * scale:
                self.bounds[:], self._duals = -np.inf, [None] * len(self.bounds)
                self.first_infeasible, self.shortfall_mw = len(self.bounds), None
                raise SolverError(
                    f"The bound for expansion year {year} contradicts a checked plan. The study's "
                    "numbers may be too far apart in size; try the other engine."
                )

    def report_if_silent(self) -> None:
        last = self.log[-1] if self.log else None
        silence = time.perf_counter() - self._started - (last.seconds if last else 0)
        if silence > LONGEST_SILENCE_SECONDS:
            self.report(last.expansion_year if last else self.years[0])

    def report(self, year: int) -> None:
        row = Progress(
            time.perf_counter() - self._started,
            year,
            known(self.lower_bound(year)),
            known(self.total_cost(year)),
            known(self.overall_bound()),
            self.best.total_cost if self.best else None,
            known(self.overall_gap()),
            *astuple(self.effort),
        )
        self.log.append(row)
        if self._on_progress is not None:
            self._on_progress(row)


def known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _beats(year: int, total: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    # At equal cost, as with no discounting, the later upgrade keeps more options open.
    if abs(total - best.total_cost) <= TIE * abs(best.total_cost):
        return year > best.expansion_year
    return total < best.total_cost
