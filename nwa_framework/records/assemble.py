"""Checks the best plan once more, and writes up what the ledger has proven."""

import hashlib
import json
import platform
from dataclasses import asdict, replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from nwa_framework.engines.ledger import Incumbent, Ledger, known
from nwa_framework.errors import SolverError
from nwa_framework.model.problem import BuiltTechnology, Problem
from nwa_framework.records.dispatch import build_dispatch, spending_by_category
from nwa_framework.records.summary import FORMAT_VERSION, Summary, list_assumptions
from nwa_framework.site.spending import payment_years

PACKAGES = ("nwa-framework", "linopy", "highspy", "numpy", "xarray")
NEGLIGIBLE = 1e-7


def assemble(
    ledger: Ledger, best: Incumbent, baseline: Incumbent, engine: str, timings: dict[str, float]
) -> tuple[Summary, xr.Dataset]:
    problem, study = ledger.problem, ledger.problem.study
    plan = _checked(problem, best)
    created = datetime.now(UTC).isoformat(timespec="microseconds")
    own, others = _case(problem, plan), _case(problem, baseline)
    given = study.model_dump(mode="json", exclude_unset=True)
    pairs = list(zip(problem.technologies, plan.values, strict=True))
    bound = known(ledger.overall_bound())
    summary = Summary.model_validate(
        own
        | {
            "format_version": FORMAT_VERSION,
            "name": study.name,
            "currency": study.currency,
            "status": "stopped" if ledger.unsettled() else "optimal",
            "stop_reason": ledger.stop_reason if ledger.unsettled() else None,
            "lower_bound": None if bound is None else min(bound, own["total_cost"]),
            "gap": known(ledger.overall_gap()),
            "years_deferred": plan.expansion_year - baseline.expansion_year,
            "savings": others["total_cost"] - own["total_cost"],
            "baseline": others,
            "technologies": {
                each.instance.name: _technology(problem, each, x) for each, x in pairs
            },
            "curve": [_curve_point(ledger, year) for year in ledger.years],
            "warnings": [
                *filter(None, [ledger.failure]),
                *problem.warnings,
                *_plan_warnings(problem, plan),
                *_lead_time_warnings(ledger, plan),
                *(line for each, values in pairs for line in each.warnings(values)),
            ],
            "inputs": [
                {key: value for key, value in asdict(reading).items() if key != "warnings"}
                for reading in problem.readings
            ],
            "log": [asdict(row) for row in ledger.log],
            "study": given,
            "assumptions": list_assumptions(
                study, {each.instance.name: each.instance.parameters for each, _ in pairs}
            ),
            "provenance": {
                "created": created,
                "engine": engine,
                "target_gap": ledger.target_gap,
                "versions": _versions(problem),
                "hashes": {
                    "study": hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest(),
                    **{reading.key: reading.sha256 for reading in problem.readings},
                },
                "timings": timings,
                "study_folder": str(study._folder) if study._folder else None,
            },
        }
    )
    duals = ledger.duals(plan.expansion_year)
    return summary, build_dispatch(problem, plan, baseline, duals, created)


def _checked(problem: Problem, plan: Incumbent) -> Incumbent:
    accounts = problem.accounts(plan.values)
    if (breach := problem.breach(plan.values)) is not None:
        raise SolverError(f"The plan breaks {breach}, and so is not reported.")
    if accounts.reach < plan.expansion_year:
        raise SolverError(f"The plan breaks the limit in year {accounts.reach + 1}.")
    return replace(plan, accounts=accounts)


def _case(problem: Problem, plan: Incumbent) -> dict[str, Any]:
    spending = spending_by_category(problem, plan)
    costs = {name: float(by_year @ problem.site.discount) for name, by_year in spending.items()}
    return {
        "expansion_year": plan.expansion_year,
        "total_cost": sum(costs.values()),
        "costs": costs,
        "undiscounted_costs": {name: float(by_year.sum()) for name, by_year in spending.items()},
        "upgrade_needed": plan.expansion_year < problem.site.years,
        "decide_by_year": plan.expansion_year - problem.study.expansion.lead_time_years,
    }


def _technology(
    problem: Problem, technology: BuiltTechnology, values: np.ndarray
) -> dict[str, Any]:
    matrices, discount = technology.matrices, problem.site.discount
    sizes = _sizes(problem, technology, technology.solution(values))
    first, *others = sizes.items() or [("", _size(0.0, "", 0.0, []))]
    return {
        **{f"{name}_{_slug(size['unit'])}": size["size"] for name, size in others},
        **first[1],
        "type": technology.instance.plugin.technology.type,
        "investment_cost": float(matrices.investment(values) @ discount),
        "operating_cost": float(matrices.operating(values) @ discount[1:]),
        "sizes": sizes,
    }


def _sizes(
    problem: Problem, technology: BuiltTechnology, solved: dict[str, xr.DataArray]
) -> dict[str, dict[str, Any]]:
    sizes = {}
    for name, size in technology.sizes.items():
        bought = solved[size.bought]
        schedule = [
            (paid, added, paid > year)
            for year, added in bought.sum(bought.dims[1:]).to_series().items()
            for paid in payment_years(year, problem.site.years, size.replaced_after)
        ]
        in_service = float(solved[name].max()) - size.existing
        sizes[name] = _size(in_service, size.unit, size.existing, schedule)
    from_helper = {size.bought for size in technology.sizes.values()}
    for name, layout in technology.matrices.variables.items():
        if layout.is_purchase and name not in from_helper:
            own = solved[name]
            amount = float(own.sum([dim for dim in own.dims if dim != "year"]).max())
            # Only the plugin knows what a variable of its own means by year.
            schedule = [] if "year" in own.dims else [(0, amount, False)]
            sizes[name] = _size(amount, layout.unit, 0.0, schedule)
    return sizes


def _size(
    size: float, unit: str, existing: float, schedule: list[tuple[int, float, bool]]
) -> dict[str, Any]:
    return {
        "size": size if abs(size) > NEGLIGIBLE else 0.0,
        "unit": unit,
        "existing": existing,
        "schedule": [
            {"year": year, "added": added, "replacement": replacement}
            for year, added, replacement in schedule
            if added > NEGLIGIBLE
        ],
    }


def _slug(unit: str) -> str:
    return "".join(filter(str.isalnum, unit.lower().replace("%", "percent")))


def _curve_point(ledger: Ledger, year: int) -> dict[str, Any]:
    status = ledger.status(year)
    return {
        "expansion_year": year,
        "status": status,
        "total_cost": known(ledger.total_cost(year)),
        "lower_bound": None if status == "infeasible" else known(ledger.lower_bound(year)),
        "shortfall_mw": ledger.shortfall_mw if year == ledger.first_infeasible else None,
    }


def _plan_warnings(problem: Problem, plan: Incumbent) -> list[str]:
    site, net_load = problem.site, plan.accounts.net_load
    warnings = list(site.prices.check(net_load))
    if exporting := int((net_load < -1e-6).sum()):
        warnings.append(
            f"Net load is negative in {exporting:,} steps, down to {net_load.min():.3g} MW. "
            "That export is credited at the full energy price and is not held to the limit."
        )
    return warnings


def _lead_time_warnings(ledger: Ledger, plan: Incumbent) -> list[str]:
    lead_time = ledger.problem.study.expansion.lead_time_years
    soonest = min(lead_time, ledger.problem.site.years)
    if plan.expansion_year >= soonest:
        return []
    advice = f"Set expansion.year = {soonest} to see what can bridge the wait."
    if ledger.first_infeasible <= soonest:
        advice = f"No plan bridges the wait: year {ledger.first_infeasible} stays over the limit."
    return [
        f"The upgrade is due at the end of year {plan.expansion_year}, but its lead time means "
        f"that it can't be ready before the end of year {lead_time}. {advice}"
    ]


def _versions(problem: Problem) -> dict[str, str]:
    plugins = [technology.instance.plugin for technology in problem.technologies]
    return {
        "python": platform.python_version(),
        **{package: version(package) for package in PACKAGES},
        **{plugin.package: plugin.version for plugin in plugins},
    }
