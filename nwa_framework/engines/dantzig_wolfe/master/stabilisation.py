"""Chooses which years to solve next, and at what sizes and prices.

The bound's point is too hopeful and jumps about; the plan's is feasible and too timid. Years are
solved between the two. That is in-out separation for the sizes (Ben-Ameur and Neto), and
smoothing for the prices (Wentges).
"""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from nwa_framework.engines.dantzig_wolfe.master.columns import Mix
from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound
from nwa_framework.engines.dantzig_wolfe.master.program import SlowProgram
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Decomposition, Period
from nwa_framework.engines.dantzig_wolfe.year.findings import Trial
from nwa_framework.errors import SolverError


class Step(NamedTuple):
    """Shares of the way from the plan to the bound's point."""

    sizes: float
    prices: float


HALFWAY = Step(0.5, 0.5)
TO_THE_BOUND = Step(1.0, 0.5)
"""Once the bound has stopped rising its sizes are about right, and the plan needs columns there."""
SETTLED_RISE = 0.04
"""A bound that rose by less than this share of the gap has stopped rising."""
UNSTICKING = (Step(1.0, 0.0), Step(1.0, 1.0), HALFWAY)
"""Taken in turn while the gap hardly falls. The first always yields a new cut or column."""
SLOW_FALL = 0.05
"""Hardly: by less than this share of the gap, in a pass over all years."""
STALLED_PASSES = 25
"""If it hardly falls in all of so many passes, rounding errors are in the way."""
MOST_GROWTH = 4
"""Times a size or its scale, in one step. With no maximum the bound's point starts far out."""
NEIGHBOURS = 3
"""Years closer together than this teach much the same, so a round spreads out."""
SLIVER = 0.01
"""A size below this share of its maximum may be only a remnant of earlier trials."""
ROUNDING = 1e-7
"""A size below this share of its maximum is zero, to the masters' tolerance."""
YEAR_GAP = 0.02
"""Share of the present gap that the years' own gaps may add up to."""
YEAR_GAP_RANGE = (0.25, 20.0)
"""The least and most for that, in tolerances, as the first gaps are all penalty."""
UPGRADED = 1e3
"""Times the site's peak: a ceiling that stands for no limit."""


class Stabiliser:
    def __init__(self, decomposition: Decomposition, program: SlowProgram, count: int) -> None:
        """A round has `count` trials."""
        self._decomposition, self._program, self._count = decomposition, program, count
        self._share = min(1, count / len(program.periods))
        self._history: dict[bytes, list[tuple[float, float]]] = defaultdict(list)
        """For each set of held years: the bound and the gap before each round."""
        self._unsticking, self._has_begun = itertools.cycle(UNSTICKING), False

    def trials(self, held: np.ndarray, bound: Bound, mix: Mix, tolerance: float) -> list[Trial]:
        program, gap = self._program, mix.objective - bound.objective
        if program.goal.cost_weight and not self._has_begun:
            # With no cut the bound says nothing: the first and last year, as the plan has them.
            self._has_begun = True
            ends = sorted({0, len(program.periods) - 1})
            return self._trials(ends, held, mix.slow, program.cost, mix.slow, tolerance)
        step = self._step(self._history[held.tobytes()], bound.objective, gap)
        most = MOST_GROWTH * np.maximum(np.abs(self._decomposition.extent), np.abs(mix.slow))
        slow = mix.slow + (step.sizes * (bound.slow - mix.slow)).clip(-most, most)
        prices = mix.prices + step.prices * (bound.prices - mix.prices)
        exactness = tolerance * float(np.clip(YEAR_GAP * gap / tolerance, *YEAR_GAP_RANGE))
        return self._trials(
            self._widest_gaps(bound, mix), held, slow, prices, bound.slow, exactness
        )

    def _step(self, history: list[tuple[float, float]], bound: float, gap: float) -> Step:
        history.append((bound, gap))
        if len(history) == 1:
            return HALFWAY if self._program.goal.cost_weight else TO_THE_BOUND
        window = int(STALLED_PASSES / self._share)
        if len(history) > window and gap > (1 - SLOW_FALL) * history[-window][1]:
            raise SolverError(
                "The bound and the plan stopped closing in. The study's numbers may be too far "
                "apart in size; allow a wider gap, or try the other engine."
            )
        last_bound, last_gap = history[-2]
        if gap > (1 - SLOW_FALL * self._share) * last_gap:
            return next(self._unsticking)
        return TO_THE_BOUND if bound - last_bound < SETTLED_RISE * gap else HALFWAY

    def _widest_gaps(self, bound: Bound, mix: Mix) -> list[int]:
        """The years that the two masters value most differently, at the bound's point."""
        program = self._program
        by_plan = [
            slope @ (each.point @ bound.slow)
            for slope, each in zip(mix.slopes, program.periods, strict=True)
        ]
        gaps = (program.weights * (by_plan - bound.year_costs)).clip(min=np.finfo(float).eps)
        chosen = []
        for _ in range(min(self._count, len(gaps))):
            chosen.append(int(gaps.argmax()))
            gaps *= (np.abs(np.arange(len(gaps)) - chosen[-1]) / NEIGHBOURS).clip(max=1)
        return chosen

    def _trials(
        self,
        chosen: list[int],
        held: np.ndarray,
        slow: np.ndarray,
        prices: np.ndarray,
        aim: np.ndarray,
        tolerance: float,
    ) -> list[Trial]:
        program = self._program
        slow = np.r_[np.where(held, 0, UPGRADED * self._decomposition.peak_mw), slow[len(held) :]]
        return [
            Trial(
                (period := program.periods[index]).family,
                program.goal,
                _parameters(period, slow, aim),
                prices[period.totals] / program.weights[index],
                tolerance / program.weights.sum(),
            )
            for index in chosen
        ]


def _parameters(period: Period, slow: np.ndarray, aim: np.ndarray) -> np.ndarray:
    """Halving never reaches zero, so a sliver of what `aim` does without is left out."""
    family, point = period.family, period.point @ slow
    scale = family.scale
    is_unwanted = (np.abs(period.point @ aim) <= ROUNDING * scale) & (
        np.abs(point) < SLIVER * scale
    )
    for member in family.members:
        own = member.parameters
        point[own] *= ~(is_unwanted[own].all() | (np.abs(point[own]) < ROUNDING * scale[own]))
    return np.asarray(point[: family.parameters])
