"""The one linear program that stands for all years of the same shape."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nwa_framework.engines.dantzig_wolfe.structure.cone import Cone
from nwa_framework.engines.dantzig_wolfe.structure.partition import Block
from nwa_framework.engines.dantzig_wolfe.structure.peaks import Peaks


@dataclass(eq=False)
class Member:
    """A block, and where it lies in its family's program."""

    block: Block
    variables: slice
    parameters: slice
    totals: slice


class Family:
    """The blocks, the site's peaks, and for each step: load of the blocks + shapes ≤ peak.

    A year is a *point* of it: the blocks' parameters, the ceilings and the weights of the load
    shapes, which together are q, and then the totals.
    """

    def __init__(self, blocks: list[Block], peaks: Peaks, shapes: sp.csr_array) -> None:
        self.peaks, self.shapes = peaks, shapes
        cones = [*(block.cone for block in blocks), peaks.cone]
        *variables, self.site = _spans([len(cone.lower) for cone in cones])
        self.step_rows = slice(sum(len(cone.kept) for cone in cones), None)
        totals = _spans([block.totals.shape[0] for block in blocks])
        *parameters, self.ceilings, self.load_weights = _spans(
            [*(cone.terms.shape[1] for cone in cones), shapes.shape[1]]
        )
        self.members = [
            Member(*each) for each in zip(blocks, variables, parameters, totals, strict=True)
        ]
        self.parameters = self.load_weights.stop

        no_load = sp.csr_array((shapes.shape[0], 0))
        self.load = sp.hstack([no_load, *(block.load for block in blocks)], "csr")
        self.cone = Cone.join(
            cones,
            sp.hstack([self.load, peaks.load], "csr"),
            sp.hstack([sp.csr_array((shapes.shape[0], self.load_weights.start)), shapes], "csr"),
        )
        self.pattern = self.cone.rows[self.cone.kept].astype(bool)
        """Which variables each row of the program holds."""
        self.cost = np.concatenate([np.zeros(0), *(block.cost for block in blocks)])
        self.totals = sp.csr_array(
            sp.block_diag([sp.csr_array((0, 0)), *(block.totals for block in blocks)], "csr")
        )
        self.total_sizes = abs(self.totals).sum(axis=1)
        self.dimensions = self.parameters + self.totals.shape[0]
        self.effect = np.zeros(self.dimensions, int)
        """For each entry of a point: 1 if a year can use a column that needs less, -1 if more."""
        self.effect[: self.load_weights.start] = np.concatenate([cone.effect for cone in cones])
        self.reference = np.zeros(self.dimensions)
        """The point with everything built."""

    @property
    def scale(self) -> np.ndarray:
        return np.where(self.reference != 0, np.abs(self.reference), 1)


def _spans(lengths: list[int]) -> list[slice]:
    ends = np.cumsum(lengths, dtype=int).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]
