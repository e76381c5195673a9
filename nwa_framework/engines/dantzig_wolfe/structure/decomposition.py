"""The problem as the engine sees it: slow variables, and years that are points of a family."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.structure.family import Family
from nwa_framework.engines.dantzig_wolfe.structure.partition import Block, Partition, partition
from nwa_framework.engines.dantzig_wolfe.structure.peaks import Peaks
from nwa_framework.engines.dantzig_wolfe.structure.span import span
from nwa_framework.engines.diagnosis import running_cost_vector
from nwa_framework.engines.highs import LinearProgram
from nwa_framework.engines.memory import release_freed_memory
from nwa_framework.engines.workers import Workers
from nwa_framework.model.problem import Problem, tolerated


@dataclass(eq=False)
class Period:
    """A year, or the whole horizon where years can't be solved apart."""

    family: Family
    weight: float
    """The present value of one unit of its family's cost."""
    point: sp.csr_array
    """Gives its point from the slow variables."""
    totals: np.ndarray
    """Positions of its totals among the slow variables."""
    years: np.ndarray
    """Counted from 0."""


class Decomposition:
    """Running cost = `fixed_cost` + `money_unit` × (`slow.cost` @ z + Σ weight × a year's cost).

    The slow variables z start with each year's overload, which lifts its ceilings.
    """

    def __init__(self, problem: Problem, workers: Workers, *, by_year: bool) -> None:
        self.problem, site = problem, problem.site
        self.years, self.steps = site.years, site.steps
        self.steps_a_day = round(24 / site.calendar.step_hours)
        self.peak_mw = float(max(np.abs(site.load).max(), 1e-6))
        self.slack_mw = float((tolerated(site.limit) - site.limit).min()) / 2
        """An overload this small is rounding."""
        demand = sum(peak.price_per_mw for peak in site.prices.peaks) * site.tariff_weight.sum()
        per_mw = (
            np.abs(site.energy_cost).sum() + demand + np.abs(site.upgrade_cost).max() / self.peak_mw
        )
        self.money_unit = float(per_mw / site.years) or 1.0
        """About the cost of 1 MW for a year, which keeps the master's numbers near 1."""
        weights = site.tariff_weight if by_year else np.ones(1)
        peaks = Peaks(site, (np.ones(1) if by_year else site.tariff_weight) / self.money_unit)

        def cut(number: int) -> Partition:
            technology = problem.technologies[number]
            cost = running_cost_vector(problem, technology) / self.money_unit
            part = partition(technology.matrices, cost, weights, site.steps, by_year)
            release_freed_memory()
            return part

        self._parts = parts = workers.map(cut, range(len(problem.technologies)))
        self.fixed_cost = problem.fixed_bill() + float((site.energy_cost * site.load).sum())
        for technology in problem.technologies:
            own = technology.matrices
            self.fixed_cost += float(
                site.discount @ own.investment.constant
                + site.discount[1:] @ own.operating.constant
                + (site.energy_cost.ravel() * own.load.constant).sum()
            )

        programs = [_overloads_and_a_one(site.years), *(part.slow for part in parts)]
        *self._starts, width = np.cumsum([len(program.cost) for program in programs]).tolist()
        self.slow = _side_by_side(programs)
        extent = np.concatenate([np.zeros(site.years), [1], *(part.extent for part in parts)])
        self.extent = np.where(np.isfinite(extent), extent, np.sign(extent) * self.peak_mw)
        self.periods = workers.one(lambda: self._periods(peaks, weights, width))
        self.families = list(dict.fromkeys(period.family for period in self.periods))

    def _periods(self, peaks: Peaks, weights: np.ndarray, width: int) -> list[Period]:
        one, loads = self.years, []
        for index, load in enumerate(self.problem.site.load.reshape(len(weights), -1, 1)):
            pairs = zip(self._parts, self._starts, strict=True)
            placed = [_placed(part.loads[index], start, width) for part, start in pairs]
            loads.append(sum(placed, _placed(sp.csr_array(load), one, width)))
        shapes, load_weights = span(loads)

        families: dict[tuple[Block, ...], Family] = {}
        periods = []
        for index, years in enumerate(np.arange(self.years).reshape(len(weights), -1)):
            pairs = zip(self._parts, self._starts, strict=True)
            uses = [(part.uses[index], start) for part, start in pairs if index in part.uses]
            blocks = tuple(use.block for use, _ in uses)
            if blocks not in families:
                families[blocks] = Family(list(blocks), peaks, shapes)
            family = families[blocks]
            ceilings = np.zeros((len(peaks.limits), width))
            ceilings[:, one] = peaks.limits
            ceilings[np.arange(len(ceilings)), years[peaks.year_of_ceiling]] = 1
            totals = np.concatenate(
                [np.zeros(0, int), *(use.totals + start for use, start in uses)]
            )
            point = sp.vstack(
                [
                    *(_placed(use.parameters, start, width) for use, start in uses),
                    sp.csr_array(ceilings),
                    load_weights[index],
                    sp.eye_array(width, format="csr")[totals],
                ],
                "csr",
            )
            built = point @ self.extent
            family.reference = np.where(abs(built) > abs(family.reference), built, family.reference)
            periods.append(Period(family, float(weights[index]), point, totals, years))
        return periods

    def running_cost(self, objective: float) -> float:
        """An objective of the masters, in the study's money."""
        return self.fixed_cost + objective * self.money_unit

    def reach(self, slow: np.ndarray, year: int) -> int:
        """The last year, up to `year`, through which these slow values have no overload."""
        return int(np.argmax(np.r_[slow[:year] > self.slack_mw, True]))

    def plan(self, slow: np.ndarray, operations: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Each technology's own vector, from the slow values and each period's operation."""
        vectors = [np.zeros(len(each.matrices.lower)) for each in self.problem.technologies]
        for vector, part, start in zip(vectors, self._parts, self._starts, strict=True):
            vector[part.slow_positions] = slow[start : start + len(part.slow_positions)]
            for index, use in part.uses.items():
                members = self.periods[index].family.members
                member = next(each for each in members if each.block is use.block)
                vector[use.positions] = operations[index][member.variables]
        return vectors


def _overloads_and_a_one(years: int) -> LinearProgram:
    lower, upper = np.r_[np.zeros(years), 1], np.r_[np.full(years, np.inf), 1]
    no_rows = sp.csr_array((0, years + 1))
    return LinearProgram(np.zeros(years + 1), lower, upper, no_rows, np.zeros(0), np.zeros(0))


def _side_by_side(programs: list[LinearProgram]) -> LinearProgram:
    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(program, name) for program in programs])

    rows = sp.csr_array(sp.block_diag([program.rows for program in programs], "csr"))
    return LinearProgram(
        joined("cost"),
        joined("lower"),
        joined("upper"),
        rows,
        joined("row_lower"),
        joined("row_upper"),
    )


def _placed(matrix: sp.csr_array, start: int, width: int) -> sp.csr_array:
    """Its columns moved to begin at `start`, among `width` in all."""
    return sp.csr_array(
        (matrix.data, matrix.indices + start, matrix.indptr), (matrix.shape[0], width)
    )
