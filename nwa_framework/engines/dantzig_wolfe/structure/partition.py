"""Cuts one technology into slow variables and a block for each year, from dimensions alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.structure.cone import Cone
from nwa_framework.engines.dantzig_wolfe.structure.presolve import (
    Presolved,
    activity_range,
    presolve,
)
from nwa_framework.engines.dantzig_wolfe.structure.span import ROUNDING, span
from nwa_framework.engines.highs import LinearProgram
from nwa_framework.model.matrices import Matrices

MOST_SLOW_ENTRIES_A_YEAR = 4
"""A variable with more, such as one by month or day, belongs to its year's block."""
MOST_TIES = 60
"""Slow variables and totals in one year's block. Cuts close in too slowly on more."""
LONG_ROW = 100
"""Entries that make a row a sum over much of the year, rather than over a day or a stay."""


class Inseparable(Exception):
    """The years can't be solved apart, so the horizon has to be solved as one period."""


@dataclass(eq=False)
class Block:
    """A technology's operation in a year. Years that differ only in q and prices share one."""

    cone: Cone
    cost: np.ndarray
    """Undiscounted."""
    load: sp.csr_array
    """MW by step."""
    totals: sp.csr_array
    """Sums, such as throughput, that the master needs to know and puts a price on."""
    step: np.ndarray
    """For each variable: its step, or -1."""


@dataclass
class BlockUse:
    """A block in one of its years."""

    block: Block
    positions: np.ndarray
    """Of its variables in the technology's vector."""
    parameters: sp.csr_array
    """Gives the block's q from the slow variables."""
    totals: np.ndarray
    """Positions of its totals among the slow variables."""


@dataclass
class Partition:
    slow: LinearProgram
    """The technology's slow variables, then a variable that is always 1, then the totals."""
    slow_positions: np.ndarray
    extent: np.ndarray
    """For each slow variable: the value furthest from zero that its rows allow."""
    loads: list[sp.csr_array]
    """For each period: MW by step, from the slow variables."""
    uses: dict[int, BlockUse]
    """By period."""


def partition(
    own: Matrices, cost: np.ndarray, weights: np.ndarray, steps: int, by_year: bool
) -> Partition:
    """A period is a year or else the whole horizon, and `weights` discounts each one's money."""
    period, step = _place_variables(own, steps, by_year)
    reduced = presolve(own, period >= 0)
    period, step = period[reduced.fast_at], step[reduced.fast_at]
    row_period = _period_of_rows(reduced, period, len(weights), steps)
    master_rows = np.flatnonzero(row_period < 0)
    sums = reduced.fast[master_rows]
    load, length = own.load.matrix[:, reduced.fast_at], len(own.load.constant) // len(weights)

    groups: list[list[_Piece]] = []
    place = np.zeros(len(period), np.int32)
    for index in np.unique(period).tolist():
        mine, rows = np.flatnonzero(period == index), np.flatnonzero(row_period == index)
        place[mine] = np.arange(len(mine))
        shape = _Shape(
            reduced.fast_bounds[0][mine],
            reduced.fast_bounds[1][mine],
            _renumbered(reduced.fast[rows], place, len(mine)),
            reduced.row_lower[rows],
            reduced.row_upper[rows],
            _renumbered(load[index * length : (index + 1) * length], place, len(mine)),
            step[mine],
        )
        alike = next((group for group in groups if _are_equal(group[0].shape, shape)), [])
        if not alike:
            groups.append(alike)
        piece = _Piece(
            index, alike[0].shape if alike else shape, reduced.fast_at[mine], reduced.slow[rows],
            sums[:, mine],
        )  # fmt: skip
        ties = count_columns(piece.terms) + np.count_nonzero(np.diff(piece.sums.indptr))
        if ties > MOST_TIES:
            raise Inseparable
        alike.append(piece)

    lower, upper = (np.r_[bound[reduced.slow_at], 1] for bound in (own.lower, own.upper))
    costs, columns, uses = [np.r_[cost[reduced.slow_at], 0]], [reduced.slow[master_rows]], {}
    for group in groups:
        block, parameters, worth = _shared_block(group, cost, weights)
        for piece, from_slow, effect in zip(group, parameters, worth, strict=True):
            totals = len(lower) + np.arange(block.totals.shape[0])
            uses[piece.period] = BlockUse(block, piece.positions, from_slow, totals)
            implied = reduced.implied[0][piece.positions], reduced.implied[1][piece.positions]
            least, most = activity_range(block.totals, implied)
            lower, upper = np.r_[lower, least], np.r_[upper, most]
            costs.append(weights[piece.period] * effect[:, [-1]].toarray().ravel())
            columns.append(effect[:, :-1].T.tocsr())
    slow = LinearProgram(
        np.concatenate(costs),
        lower,
        upper,
        sp.hstack(columns, "csr"),
        reduced.row_lower[master_rows],
        reduced.row_upper[master_rows],
    )
    least, most = lower.copy(), upper.copy()
    least[: len(reduced.slow_at)], most[: len(reduced.slow_at)] = (
        bound[reduced.slow_at] for bound in reduced.implied
    )
    slow_load = sp.hstack(
        [own.load.matrix[:, reduced.slow_at], sp.csr_array(own.load.constant[:, None])], "csr"
    )
    loads = [slow_load[start : start + length] for start in range(0, length * len(weights), length)]
    if max(map(count_columns, loads)) > MOST_TIES:
        raise Inseparable
    return Partition(slow, reduced.slow_at, np.where(most > 0, most, least), loads, uses)


class _Shape(NamedTuple):
    """What years must have in common to share a block."""

    lower: np.ndarray
    upper: np.ndarray
    rows: sp.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    load: sp.csr_array
    step: np.ndarray


class _Piece(NamedTuple):
    period: int
    shape: _Shape
    positions: np.ndarray
    terms: sp.csr_array
    """The slow variables' part of its rows."""
    sums: sp.csr_array
    """Its part of the master's rows."""


def _shared_block(
    pieces: list[_Piece], cost: np.ndarray, weights: np.ndarray
) -> tuple[Block, list[sp.csr_array], list[sp.csr_array]]:
    """The block; each year's parameters; and its totals' weights in the master's rows and cost.

    Where a year's costs differ from the first's, as payments do beside an escalating tariff, the
    difference is one more total. The years then share their cuts all the same.
    """
    shape = pieces[0].shape
    terms, parameters = span([piece.terms for piece in pieces])
    costs = [cost[piece.positions] / weights[piece.period] for piece in pieces]
    sums = []
    for piece, own in zip(pieces, costs, strict=True):
        extra = np.where(np.isclose(own, costs[0], ROUNDING, 0), 0, own - costs[0])
        sums.append(sp.vstack([piece.sums, sp.csr_array(extra[None])], "csr").T)
    totals, worth = span(sums)
    cone = Cone(shape.lower, shape.upper, shape.rows, terms, shape.row_lower, shape.row_upper)
    return Block(cone, costs[0], shape.load, totals.T.tocsr(), shape.step), parameters, worth


def _place_variables(own: Matrices, steps: int, by_year: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each variable's period, or -1 if it is slow, and its step within that, or -1."""
    has_step = (own.year >= 0) & (own.step >= 0)
    years = len(own.load.constant) // steps
    if not by_year:
        return np.zeros_like(own.year), np.where(
            has_step, own.year * np.int32(steps) + own.step, -1
        )
    is_fast = has_step.copy()
    for layout in own.variables.values():
        entries = layout.span.stop - layout.span.start
        if not layout.is_purchase and entries > MOST_SLOW_ENTRIES_A_YEAR * years:
            is_fast[layout.span] = own.year[layout.span] >= 0
    # A variable that draws power in another year than its own can't be priced with its block.
    load = own.load.matrix
    drawn_in = np.repeat(np.arange(years, dtype=np.int16), np.diff(load.indptr[::steps]))
    is_fast[load.indices[own.year[load.indices] != drawn_in]] = False
    return np.where(is_fast, own.year, -1), own.step


def _period_of_rows(reduced: Presolved, period: np.ndarray, periods: int, steps: int) -> np.ndarray:
    """The period whose block holds each row, or -1 if the master does.

    The master holds rows that link years, and long sums that set a slow variable, such as the
    year's throughput. A year could seldom meet a value that the master had guessed for those.
    """
    fast, slow = reduced.fast, reduced.slow[:, :-1]
    entries = np.diff(fast.indptr)
    first, last = np.full((2, len(entries)), -1, period.dtype)
    if fast.nnz:
        starts, of_entries = fast.indptr[:-1][entries > 0], period[fast.indices]
        first[entries > 0] = np.minimum.reduceat(of_entries, starts)
        last[entries > 0] = np.maximum.reduceat(of_entries, starts)
    first[first < last] = -1
    row = np.repeat(np.arange(len(entries), dtype=np.int32), np.diff(slow.indptr))
    is_short = entries[row] < max(2, min(LONG_ROW, steps))
    is_size = np.zeros((periods + 1, slow.shape[1]), bool)
    is_size[first[row[is_short]], slow.indices[is_short]] = True
    first[row[~is_size[first[row], slow.indices]]] = -1
    return first


def count_columns(matrix: sp.csr_array) -> int:
    """Those that are not empty."""
    return int(np.count_nonzero(np.bincount(matrix.indices)))


def _are_equal(one: _Shape, other: _Shape) -> bool:
    def arrays(shape: _Shape) -> Iterator[np.ndarray]:
        for part in shape:
            is_dense = isinstance(part, np.ndarray)
            yield from [part] if is_dense else attrgetter("indptr", "indices", "data")(part)

    return all(map(np.array_equal, arrays(one), arrays(other)))


def _renumbered(matrix: sp.csr_array, place: np.ndarray, width: int) -> sp.csr_array:
    return sp.csr_array(
        (matrix.data, place[matrix.indices], matrix.indptr), (matrix.shape[0], width)
    )
