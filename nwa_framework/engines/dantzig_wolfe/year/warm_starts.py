"""Remembers where earlier solves ended, so that the next starts from the nearest."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse.csgraph import maximum_bipartite_matching

from nwa_framework.engines.highs import AT_LOWER, BASIC, Basis, LinearProgram

Start = TypeVar("Start")
CAPACITY = 60
"""About one for each year, and as many again for other sizes and prices."""
CHAIN = 64
"""Balances in a row whose states start in the basis. A pivot costs as much as its chain is long."""


class WarmStarts(Generic[Start]):
    """What is added counts only after `commit`, so no result depends on the threads' timing."""

    def __init__(self) -> None:
        self._known: list[tuple[np.ndarray, Start]] = []
        self._added: list[tuple[np.ndarray, Start]] = []

    def nearest(
        self, place: np.ndarray, suits: Callable[[Start], bool] = lambda _: True
    ) -> Start | None:
        known = [each for each in self._known if suits(each[1])]
        return known[_nearest(known, place)][1] if known else None

    def add(self, place: np.ndarray, start: Start) -> None:
        self._added.append((place, start))

    def commit(self) -> None:
        for place, start in sorted(self._added, key=lambda each: each[0].tobytes()):
            if self._known:
                nearest = _nearest(self._known, place)
                if len(self._known) == CAPACITY or np.array_equal(self._known[nearest][0], place):
                    del self._known[nearest]
            self._known.append((place, start))
        self._added = []


def _nearest(known: list[tuple[np.ndarray, Start]], place: np.ndarray) -> int:
    return int(np.abs([other - place for other, _ in known]).sum(axis=1).argmin())


def crash_basis(program: LinearProgram, keys: tuple[np.ndarray, np.ndarray]) -> Basis:
    """A basis that holds most states: variables that cost nothing and link two balances.

    A store that mostly waits needs them all. The simplex method would bring them in one by one,
    at a cost that grows with the square of the steps.
    """
    balances = np.flatnonzero(program.row_lower == program.row_upper)
    rows = program.rows[balances]
    links_balances = np.bincount(rows.indices, minlength=rows.shape[1]) > 1
    states = np.flatnonzero(links_balances & (program.cost == 0))
    match = maximum_bipartite_matching(rows[:, states], perm_type="column")
    match[::CHAIN] = -1
    variables, slacks = np.full(rows.shape[1], AT_LOWER), np.full(len(program.row_lower), BASIC)
    variables[states[match[match >= 0]]], slacks[balances[match >= 0]] = BASIC, AT_LOWER
    return Basis(*keys, variables, slacks)
