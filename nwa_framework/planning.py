"""From a study to its result: the one path that every solve takes."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from nwa_framework.engines.dantzig_wolfe import solve_dantzig_wolfe
from nwa_framework.engines.deadline import Deadline, OutOfTime
from nwa_framework.engines.ledger import Incumbent, Ledger, Progress
from nwa_framework.engines.memory import release_freed_memory
from nwa_framework.engines.monolithic import check_solver, solve_monolithic
from nwa_framework.errors import InfeasibleError, InputError, SolverError, StoppedError
from nwa_framework.model.problem import Problem, build_problem
from nwa_framework.plugin.loading import load_study
from nwa_framework.records.assemble import assemble
from nwa_framework.result import Result
from nwa_framework.study.study import Study

ENGINES = ("dantzig-wolfe", "monolithic")
DEFAULT_GAP = 1e-5
SMALLEST_GAP = 1e-8
MOST_DEFAULT_WORKERS = 8


@dataclass(frozen=True)
class Settings:
    """How to solve; `solve` says what each means."""

    engine: str = ENGINES[0]
    gap: float = DEFAULT_GAP
    full_curve: bool = False
    time_limit: float | None = None
    workers: int | None = None
    solver: str = "highs"
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"engine: {self.engine!r} is unknown; use {' or '.join(ENGINES)}")
        if not SMALLEST_GAP <= self.gap < 1:
            raise InputError(f"gap: give a share of total cost from {SMALLEST_GAP:g} to below 1")
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError("time limit: give seconds, 0 or more")
        if self.workers is not None and self.workers < 1:
            raise InputError("workers: give 1 or more")
        if self.solver != "highs":
            if self.engine != "monolithic":
                raise InputError("solver: only the monolithic engine takes another solver")
            check_solver(self.solver)


def solve(
    study: Study,
    *,
    engine: str = ENGINES[0],
    gap: float = DEFAULT_GAP,
    full_curve: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    solver: str = "highs",
    plugins: Iterable[object] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Finds the cheapest plan and expansion year, proven to within `gap` of the total cost.

    `engine` is "dantzig-wolfe" or "monolithic"; the latter can use any `solver` that linopy finds.
    `full_curve` solves every expansion year, not only those that could win. `workers` is the
    number of threads, by default one a core. `progress` is called with each row of the log.

    After `time_limit` seconds, on Ctrl-C or if the solver fails, the best plan so far comes back
    with the status "stopped". Raises `InfeasibleError` if the study fixes a year that no plan
    reaches.
    """
    settings = Settings(engine, gap, full_curve, time_limit, workers, solver, progress)
    started = time.perf_counter()
    problem = build_problem(load_study(study, plugins=plugins))
    return solve_problem(problem, settings, started)


def solve_problem(problem: Problem, settings: Settings, started: float | None = None) -> Result:
    """Solves a built problem, which may have its purchases fixed."""
    built = time.perf_counter()
    started = built if started is None else started
    limit = settings.time_limit
    deadline = Deadline(None if limit is None else limit - (built - started))
    workers = settings.workers or default_workers()
    baseline = _solve_baseline(problem, settings.gap, workers)
    fixed_year = problem.study.expansion.year
    ledger = Ledger(problem, fixed_year, settings.gap, settings.full_curve, settings.progress)
    ledger.offer(baseline.values)
    with _keeping_the_best_plan(ledger):
        if settings.engine == "monolithic":
            solve_monolithic(ledger, deadline, settings.solver)
        else:
            solve_dantzig_wolfe(ledger, deadline, workers)
    with _keeping_the_best_plan(ledger):
        ledger.audit()
    release_freed_memory()
    if fixed_year is not None and fixed_year >= ledger.first_infeasible:
        raise InfeasibleError(fixed_year, ledger.first_infeasible, ledger.shortfall_mw or 0.0)
    if ledger.best is None:
        raise StoppedError("Stopped before any plan was found; allow more time.")
    timings = {"build": built - started, "solve": time.perf_counter() - built}
    write_up = partial(assemble, ledger, ledger.best, baseline, settings.engine, timings)
    try:
        return Result(*write_up())
    except KeyboardInterrupt:
        # It was meant for the search, which had just ended. A second one gets through.
        return Result(*write_up())


@contextmanager
def _keeping_the_best_plan(ledger: Ledger) -> Iterator[None]:
    try:
        yield
    except OutOfTime:
        ledger.stop_reason = "The time limit came before the gap closed."
    except KeyboardInterrupt:
        ledger.stop_reason = "The solve was interrupted."
    except (SolverError, MemoryError) as error:
        if ledger.best is None:
            raise
        cause = error if isinstance(error, SolverError) else "Memory ran out."
        ledger.stop_reason = ledger.failure = f"The solver failed. {cause}"


def _solve_baseline(problem: Problem, gap: float, workers: int) -> Incumbent:
    # No time limit: a result means little without it, and it is the first plan to fall back on.
    ledger = Ledger(problem.with_purchases({}), None, gap, full_curve=False)
    try:
        solve_dantzig_wolfe(ledger, Deadline(), workers)
    except SolverError:
        if ledger.unsettled():  # Otherwise only its shortfall is missing, which nobody reads.
            raise
    if ledger.best is None:
        raise SolverError("No baseline was found.")
    ledger.audit()
    return ledger.best


def default_workers() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, MOST_DEFAULT_WORKERS)
