"""The lower bound with whole decisions: the cut master as a mixed-integer program."""

from dataclasses import dataclass, replace

import numpy as np

from nwa_framework.engines.dantzig_wolfe.master.cuts import Bound, CutMaster
from nwa_framework.engines.dantzig_wolfe.master.program import Choice
from nwa_framework.engines.dantzig_wolfe.year.findings import Cut
from nwa_framework.engines.diagnosis import Unsolvable
from nwa_framework.engines.highs import Solver
from nwa_framework.engines.workers import Workers


@dataclass(frozen=True)
class WholeBound:
    proven: float
    """No whole choice with these years is cheaper."""
    choice: Choice | None
    """The cheapest that was found, unless none is under the cutoff."""
    objective: float
    """Of that choice, by the cuts that the program had."""


class WholeMaster:
    """HiGHS can't add rows as it branches, so this has every cut that has been of use so far."""

    def __init__(self, cuts: CutMaster, workers: Workers) -> None:
        self._cuts, self._workers = cuts, workers
        self._useful: dict[tuple[int, Cut], None] = {}

    def keep(self, bound: Bound) -> None:
        """With these rows, the program can't value the bound's choice below it."""
        self._useful |= dict.fromkeys((index, cut) for index, cut, _ in bound.binding)

    def solve(self, choice: Choice, cutoff: float, gap: float) -> WholeBound:
        program, wholes = self._cuts.program, self._cuts.program.decomposition.wholes
        lower, upper = program.bounds_of(choice)
        own = replace(
            program.linear_program(), cost=program.cost_of(choice), lower=lower, upper=upper
        )
        own = own.with_rows(*self._cuts.rows(list(self._useful | self._cuts.pool.held)))
        solver = Solver(
            own, "the choice of whole projects", wholes, mip_abs_gap=gap, objective_bound=cutoff
        )
        outcome = self._workers.run(solver)
        if outcome == "optimal" and solver.objective() < cutoff:
            found = replace(choice, wholes=tuple(solver.solution()[0][wholes].round().tolist()))
            return WholeBound(solver.proven_bound(), found, solver.objective())
        if outcome == "unbounded" or np.isinf(cutoff):
            raise Unsolvable(outcome)
        return WholeBound(min(cutoff, solver.proven_bound()), None, np.inf)
