"""Warns where a scenario or a condition does less than it seems to."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from nwa_framework.model.problem import Case, Problem
from nwa_framework.study.files import split_key
from nwa_framework.study.study import Study
from nwa_framework.study.uncertainty import AS_IT_STANDS, DELIVERED

SHAPES_THE_LOAD = {"file", "values", "year", "column", "multiplier"}
SETS_THE_PEAK = ("scale_to_peak_mw", "peak_forecast_mw")


def case_warnings(study: Study, cases: list[Case]) -> Iterator[str]:
    for table, futures in (("scenarios", study.scenarios), ("conditions", study.conditions)):
        for name, future in futures.items():
            own = next(case for case in cases if getattr(case.name, table[:-1]) == name)
            yield from (f"{table}.{name}: {line}" for line in _undone(own.problem, future.set))
    for name, each in study.scenarios.items():
        if each.probability == 0 and study.uncertainty.objective == "expected":
            yield (
                f"scenarios.{name}: has probability 0, so it must be survived, and what it buys "
                "once it is revealed is arbitrary."
            )
    if not study.scenarios and study.uncertainty.model_dump(exclude_defaults=True):
        yield f"uncertainty: has no effect, as the only scenario is the {AS_IT_STANDS} itself."
    elif (study.uncertainty.revealed_year or 0) > study.horizon.years:
        yield "uncertainty.revealed_year: is past the horizon, so the scenario is never revealed."


def _undone(problem: Problem, changes: Mapping[str, Any]) -> Iterator[str]:
    keys, study = {tuple(split_key(key)[:2]) for key in changes}, problem.study
    if any(("load", key) in keys for key in SHAPES_THE_LOAD):
        for key in SETS_THE_PEAK:
            if getattr(study.load, key) is not None and ("load", key) not in keys:
                yield (
                    f"its load is scaled to load.{key} as the study's is, so only its shape "
                    "differs. For a higher peak, set that key here too."
                )
    is_rated = [problem.site.calendar.within(rating) for rating in study.expansion.ratings]
    if (
        ("expansion", "limit_mw") in keys
        and ("expansion", "ratings") not in keys
        and np.any(is_rated)
    ):
        yield "its expansion.limit_mw does not hold where expansion.ratings do. Set those too."
    for each in problem.technologies:
        if (DELIVERED, each.instance.name) in keys and any(
            own.existing for own in each.sizes.values()
        ):
            yield (
                f"{DELIVERED}.{each.instance.name} is a share of what is bought, and existing "
                "capacity still works in full. Set a lower one here if it fails too."
            )
