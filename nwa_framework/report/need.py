"""The need: how far, how long and when the unmanaged load passes the limit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from nwa_framework.model.problem import Problem
    from nwa_framework.study.study import Study

ROUNDING_MW = 1e-6
"""Less than a watt over the limit is arithmetic, not load."""


def need(study: "Study", *, plugins: Iterable[object] = ()) -> pd.DataFrame:
    """The overload in each year with nothing bought or dispatched. Nothing is optimised."""
    # The modelling libraries are slow to import, and a saved result's report has no use for them.
    from nwa_framework.model.builder import build_problem
    from nwa_framework.plugin.loading import load_study

    return need_of(build_problem(load_study(study, plugins=plugins)))


def need_of(problem: "Problem") -> pd.DataFrame:
    calendar = problem.site.calendar
    load = problem.unmanaged_load()
    return need_by_year(load, problem.site.limit, calendar.clock, calendar.step_hours)


def need_by_year(
    load: np.ndarray, limit: np.ndarray, clock: pd.DatetimeIndex, step_hours: float
) -> pd.DataFrame:
    """`load` is by year and step. Days, months and hours are those of the local clock."""
    day = (clock.normalize() - clock.normalize().min()).days.to_numpy()
    month = clock.month.to_numpy()
    step, hour = hours_touched(clock, step_hours)
    rows = []
    for own in load:
        excess = overload(own, limit)
        over = excess > 0
        on_day = np.bincount(day[over], minlength=1) > 0
        rows.append(
            {
                "peak_mw": own.max(),
                "over_limit_mw": excess.max(),
                "over_limit_mwh": excess.sum() * step_hours,
                "hours": over.sum() * step_hours,
                "days": on_day.sum(),
                "longest_event_hours": _longest_run(over) * step_hours,
                "consecutive_days": _longest_run(on_day),
                "months": np.unique(month[over]).tolist(),
                "hours_of_day": np.unique(hour[over[step]]).tolist(),
            }
        )
    return pd.DataFrame(rows, index=pd.RangeIndex(1, len(load) + 1, name="year"))


def overload(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    excess = load - limit
    return np.where(excess > ROUNDING_MW, excess, 0.0)


def hours_touched(clock: pd.DatetimeIndex, step_hours: float) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a step and an hour of the day that it overlaps."""
    start = (clock.hour * 60 + clock.minute).to_numpy()
    first, last = start // 60, (start + round(60 * step_hours) - 1) // 60
    step, later = np.nonzero(np.arange((last - first).max() + 1) <= (last - first)[:, None])
    return step, (first[step] + later) % 24


def _longest_run(flags: np.ndarray) -> int:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return int((edges[1::2] - edges[::2]).max(initial=0))
