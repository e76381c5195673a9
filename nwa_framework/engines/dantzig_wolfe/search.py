"""The search over expansion years. `Search.run` is the algorithm of docs/engine.md."""

from functools import partial

import numpy as np

from nwa_framework.engines.dantzig_wolfe.horizon import Horizon
from nwa_framework.engines.dantzig_wolfe.master.columns import Mix
from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound
from nwa_framework.engines.dantzig_wolfe.master.stabilisation import SLIVER
from nwa_framework.engines.dantzig_wolfe.shortfall import rule_out_years
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Decomposition
from nwa_framework.engines.dantzig_wolfe.year.findings import Goal
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.ledger import Duals, Ledger
from nwa_framework.engines.workers import Workers
from nwa_framework.errors import SolverError

FIRST_PENALTY = 10
"""On a MW of overload in one year, as a multiple of all that a MW costs over the horizon."""
MOST_PENALTY = 1e8
"""In the masters' unit. Past it the other costs are lost in rounding."""
WORTH_CHECKING = 1 / 3
"""Share of the gap that a plan must close to be checked on the way, which takes a while."""
TOLERANCE_SHARE = 0.98
"""Of the gap that the ledger allows. The rest is for rounding when it costs a plan itself."""


class Search:
    def __init__(self, ledger: Ledger, decomposition: Decomposition, workers: Workers) -> None:
        self._ledger, self._decomposition = ledger, decomposition
        goal = Goal(1.0, FIRST_PENALTY * decomposition.years)
        self._horizon = Horizon(decomposition, goal, workers, ledger.effort)
        self._has_ruled_out = False

    def run(self) -> None:
        """Settles every expansion year of the ledger."""
        ledger, horizon = self._ledger, self._horizon
        if len(ledger.years) == 1:
            self._rule_out_years()  # A fixed year that is out of reach needs no plan.
        while lowest := self._lowest_bound():
            year, bound = lowest
            mix = horizon.mix(year)
            tolerance = self._tolerance(year, mix)
            if mix.objective - bound.objective > tolerance:
                self._offer_if_much_better(year, mix)
                ledger.report(year)
                horizon.refine(year, bound, mix, tolerance)
            else:
                self._offer(self._without_slivers(year, bound, mix, tolerance))
                ledger.report(year)
                if not ledger.is_settled(year):
                    self._insist_on_the_limit(year, bound)
        self._rule_out_years()

    def _lowest_bound(self) -> tuple[int, Bound] | None:
        """The open year that could be cheapest. Bounds only rise, so few need updating."""
        ledger, updated = self._ledger, dict[int, Bound]()
        while unsettled := ledger.unsettled():
            year = min(reversed(unsettled), key=ledger.lower_bound)
            if year in updated:
                return year, updated[year]
            updated[year] = bound = self._horizon.bound(year)
            if bound.is_valid:
                cost = self._decomposition.running_cost(bound.objective)
                ledger.raise_bound(year, cost, partial(_duals, self._decomposition, bound))
        return None

    def _tolerance(self, year: int, mix: Mix) -> float:
        """In the masters' unit."""
        cost = self._decomposition.running_cost(self._horizon.program.cost_of(mix))
        return TOLERANCE_SHARE * self._ledger.tolerance(cost, year) / self._decomposition.money_unit

    def _offer_if_much_better(self, year: int, mix: Mix) -> None:
        best, to_beat = self._ledger.best, np.inf
        if best is not None:
            if self._decomposition.reach(mix.slow, year) < year:
                self._offer_for_a_nearer_year(range(best.expansion_year, year), best.total_cost)
                return
            gap = best.total_cost - self._ledger.overall_bound()
            to_beat = best.total_cost - WORTH_CHECKING * gap
        if self._total_cost(year, mix) < to_beat:
            self._offer(mix)

    def _offer_for_a_nearer_year(self, years: range, to_beat: float) -> None:
        """The bound's year may stay out of reach for long. These can give a good plan meanwhile."""
        cheapest, least = None, np.inf
        for year in years:
            if (total := self._total_cost(year, mix := self._horizon.mix(year))) >= least:
                break
            cheapest, least = mix, total
        if cheapest is not None and least < to_beat:
            self._offer(cheapest)

    def _total_cost(self, year: int, mix: Mix) -> float:
        """With the cheapest upgrade that its overloads allow."""
        ledger, decomposition = self._ledger, self._decomposition
        reach = decomposition.reach(mix.slow, year)
        upgrades = [ledger.upgrade_cost[each] for each in ledger.years if each <= reach]
        running = decomposition.running_cost(self._horizon.program.cost_of(mix))
        return float(running + min(upgrades, default=np.inf))

    def _offer(self, mix: Mix) -> None:
        if mix.is_valid:
            operations = mix.operations(self._decomposition.periods)
            self._ledger.offer(self._decomposition.plan(mix.slow, operations))

    def _without_slivers(self, year: int, bound: Bound, mix: Mix, tolerance: float) -> Mix:
        """A plan within the gap may still buy a trace of what the bound's point does without."""
        extent = self._decomposition.extent
        is_sliver = (bound.slow == 0) & (mix.slow < SLIVER * extent) & (mix.slow >= 0)
        if not mix.slow[is_sliver].any():
            return mix
        tidy = self._horizon.mix(year, without=is_sliver)
        return tidy if tidy.is_valid and tidy.objective - bound.objective <= tolerance else mix

    def _insist_on_the_limit(self, year: int, bound: Bound) -> None:
        """The masters agree on a plan that pays the penalty: it has to, or that is too low."""
        if not bound.is_valid:
            raise Unsolvable("unbounded")
        self._rule_out_years()
        if not self._ledger.is_settled(year):
            if self._horizon.program.goal.penalty > MOST_PENALTY:
                raise SolverError(f"No plan for expansion year {year} passes the check.")
            self._horizon.raise_penalty()

    def _rule_out_years(self) -> None:
        if not self._has_ruled_out and self._ledger.reach < self._ledger.years[-1]:
            rule_out_years(self._ledger, self._horizon.for_overload_alone())
        self._has_ruled_out = True


def _duals(decomposition: Decomposition, bound: Bound) -> Duals:
    """The years' duals, each weighted as its cut is in the bound."""
    years, periods = decomposition.years, decomposition.periods
    by_step, limit = (
        np.zeros((len(periods), years * decomposition.steps // len(periods))),
        np.zeros(years),
    )
    for index, cut, weight in bound.binding:
        if cut.step_prices is not None:
            by_step[index, cut.step_prices.indices] += weight * cut.step_prices.data
            of_ceiling = periods[index].years[cut.family.peaks.year_of_ceiling]
            np.add.at(limit, of_ceiling, -weight * cut.slope[cut.family.ceilings])
    unit = decomposition.money_unit
    return Duals(unit * by_step.reshape(years, -1), unit * limit.clip(min=0))
