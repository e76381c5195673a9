"""Operates a held plan in one future, and sets it against the plan made for that future."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nwa_framework.analyses.held_plan import HeldPlan
from nwa_framework.engines import dantzig_wolfe
from nwa_framework.errors import InfeasibleError
from nwa_framework.model.problem import Problem, tolerated
from nwa_framework.model.tree import Tree
from nwa_framework.planning import Settings, solve_problem
from nwa_framework.records.outcome import (
    Outcome,
    Sketch,
    bought_in,
    quantities_in,
    several_scenarios,
)
from nwa_framework.records.summary import Case, Summary


def stress_outcome(
    problem: Problem, plan: HeldPlan, delivered: Mapping[str, float], settings: Settings
) -> Outcome:
    problem, settings = problem.derated(delivered), replace(settings, compare=False)
    # With nothing left to buy, there is no regret to trade between scenarios.
    fixed = _with(plan.held_in(problem), "uncertainty", objective="expected")
    try:
        held = solve_problem(fixed, settings).summary
    except InfeasibleError:
        # The year that the study fixes is out of reach. Free it for the new plan too, to be fair.
        problem, fixed = (_with(each, "expansion", year=None) for each in (problem, fixed))
        held = solve_problem(fixed, settings).summary
    short = _shortfalls(fixed, plan, held)
    best = solve_problem(problem, settings).summary
    regret = held.total_cost - best.total_cost
    tolerance = settings.gap * max(abs(held.total_cost), abs(best.total_cost), 1.0)
    worst = np.zeros(max(map(len, short.values())))
    for own in short.values():
        worst[: len(own)] = np.maximum(worst[: len(own)], own)
    return Outcome(
        status="optimal",
        figures=_figures(held, best, worst)
        | {"regret": regret if abs(regret) > tolerance else 0.0},
        quantities=quantities_in(held),
        scenarios={
            name: Sketch(
                figures=_figures(own, replanned, short[name]),
                quantities=quantities_in(own),
                **bought_in(replanned, best),
            )
            for name, own in several_scenarios(held).items()
            for replanned in [several_scenarios(best)[name]]
        },
        warnings=held.warnings,
        **bought_in(best, best),
    )


def _figures(held: Case, replanned: Case, short: np.ndarray) -> dict[str, int | float | None]:
    return {
        "expansion_year": held.expansion_year,
        "decide_by_year": held.decide_by_year if held.upgrade_needed else None,
        "total_cost": held.total_cost,
        "shortfall_mw": float(short.max(initial=0)),
        "replanned_expansion_year": replanned.expansion_year,
        "replanned_total_cost": replanned.total_cost,
        **{f"shortfall_year_{year}_mw": float(mw) for year, mw in enumerate(short, start=1)},
    }


def _shortfalls(fixed: Problem, plan: HeldPlan, held: Summary) -> dict[str, np.ndarray]:
    """By scenario: MW over the limit in its worst condition, in each year up to its planned one."""
    tree = Tree.of(fixed)
    planned = [min(plan.in_scenario(name).expansion_year, tree.years) for name in tree.scenarios]
    reached = [own.expansion_year for own in several_scenarios(held).values()]
    short = np.zeros((len(tree.cases), tree.years))
    if np.less(reached or held.expansion_year, planned).any():
        short = dantzig_wolfe.least_overloads(fixed, tuple(planned), 1)
        limits = [case.problem.site.limit for case in tree.cases]
        short = np.where(short > [[(tolerated(own) - own).max()] for own in limits], short, 0.0)
    return {
        name: short[tree.scenario_of == index, : planned[index]].max(axis=0)
        for index, name in enumerate(tree.scenarios)
    }


def _with(problem: Problem, table: str, **keys: Any) -> Problem:
    """With keys that are read only when it is solved."""
    changed = getattr(problem.study, table).model_copy(update=keys)
    return replace(problem, study=problem.study.model_copy(update={table: changed}))
