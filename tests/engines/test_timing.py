"""The choice of each scenario's year, against a listing of every combination."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from nwa_framework.engines.dantzig_wolfe.master.timing import Table, Timing
from nwa_framework.engines.deadline import Deadline
from nwa_framework.engines.workers import Workers

SCENARIOS, YEARS = 4, 6


@pytest.mark.parametrize("seed", range(5))
def test_the_lowest_bound_is_that_of_the_best_combination(seed):
    """Near ties stand beside entries that hold a penalty, as they do in a study."""
    rng = np.random.default_rng(seed)
    shape = SCENARIOS, YEARS + 1
    common = rng.random(shape) + 1e4 * rng.random(shape) * (rng.random(shape) < 0.2)
    with Workers(1, Deadline()) as workers:
        timing = Timing(SimpleNamespace(scenarios=range(SCENARIOS), years=YEARS), workers)
        for _ in range(6):
            timing.add_table(
                Table(100 + rng.normal(0, 0.01), common + rng.normal(0, 0.01, shape) + 0.1)
            )
        for earliest in (2, 2, 2, 4, 4):
            later = itertools.product(range(earliest, YEARS + 1), repeat=SCENARIOS)
            least = min(timing.bound(years) for years in later if min(years) == earliest)
            years, bound = timing.lowest(earliest)
            assert (min(years), bound) == (earliest, pytest.approx(least, rel=1e-9))
            timing.add_bound(years, bound + rng.random())
