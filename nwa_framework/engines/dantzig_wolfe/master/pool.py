"""Shared cuts or columns, of which a master holds only those that matter in each year."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from nwa_framework.engines.dantzig_wolfe.master.program import TOLERANCE
from nwa_framework.engines.dantzig_wolfe.structure.decomposition import Period
from nwa_framework.engines.dantzig_wolfe.year.findings import Column, Cut

Item = TypeVar("Item", Cut, Column)
IDLE_SHARE = 1 / 3
"""Deleting from HiGHS costs a factorisation, so it waits until this share is idle."""


class Pool(Generic[Item]):
    def __init__(
        self, periods: list[Period], items: list[Item], vector: Callable[[Item], np.ndarray]
    ) -> None:
        """`items` may grow. An item's merit in a year is its `vector` times that year's."""
        self._periods = periods
        self._items: list[Item] = items
        self._vector: Callable[[Item], np.ndarray] = vector
        self._members: dict[object, list[Item]] = {each.family: [] for each in periods}
        self._vectors = {each.family: np.zeros((0, each.family.dimensions + 1)) for each in periods}
        self._held: dict[tuple[int, Item], int] = {}
        """Each period and item in the master, in its order, with the solves since it was used."""

    def select(self, by_period: list[np.ndarray], most: int) -> list[tuple[int, Item]]:
        """Each year's `most` items of greatest merit, if positive. The master must add them."""
        for item in self._items[sum(map(len, self._members.values())) :]:
            self._members[item.family].append(item)
            self._vectors[item.family] = np.vstack([self._vectors[item.family], self._vector(item)])
        chosen = []
        for index, (period, vector) in enumerate(zip(self._periods, by_period, strict=True)):
            merit = self._vectors[period.family] @ vector
            for number in np.argsort(-merit)[:most]:
                item = self._members[period.family][number]
                if merit[number] > 2 * TOLERANCE and (index, item) not in self._held:
                    self._held[index, item] = 0
                    chosen.append((index, item))
        return chosen

    def in_use(self, weights: np.ndarray) -> list[tuple[int, Item, float]]:
        """Those with a weight, given in the master's order. The others grow older."""
        used = []
        for (index, item), weight in zip(self._held, weights.tolist(), strict=True):
            self._held[index, item] = 0 if weight > 0 else self._held[index, item] + 1
            if weight > 0:
                used.append((index, item, weight))
        return used

    def drop_idle(self, solves: int) -> np.ndarray:
        """Positions that the master must delete. They come back if they have merit again."""
        idle = np.flatnonzero(np.fromiter(self._held.values(), int) > solves)
        if len(idle) <= IDLE_SHARE * len(self._held):
            return idle[:0]
        self._held = {pair: age for pair, age in self._held.items() if age <= solves}
        return idle
