"""`nwa check`: validates a study and says how each file was read, without solving."""

from typing import TYPE_CHECKING, Any

from nwa_framework.cli.common import (
    JsonOption,
    PluginOption,
    SetOption,
    StudyArgument,
    open_study,
    out,
    print_json,
    warn,
)

if TYPE_CHECKING:
    from nwa_framework.model.problem import Problem


def check(
    study: StudyArgument,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate a study, and say how each of its files was read."""
    loaded = open_study(study, assignments, plugins)
    from nwa_framework.model.builder import build_problem

    problem = build_problem(loaded)
    account = _account(problem)
    if as_json:
        print_json(account)
    else:
        _print_account(problem, account)
    for warning in problem.warnings:
        warn(warning)


def _account(problem: "Problem") -> dict[str, Any]:
    from nwa_framework.model.problem import tolerated

    study, site = problem.study, problem.site
    load, hours = site.base_year_load, site.calendar.step_hours
    overloaded = (problem.unmanaged_load() > tolerated(site.limit)).any(axis=1)
    return {
        "name": study.name,
        "currency": study.currency,
        "years": site.years,
        "steps": site.steps,
        "step_minutes": round(hours * 60),
        "base_year_load": {"peak_mw": float(load.max()), "energy_mwh": float(load.sum() * hours)},
        "base_year_bill": {
            "energy": float(site.prices.energy_bill(load, hours)),
            "demand": float(site.prices.demand_bill(load)),
        },
        "first_overloaded_year": int(overloaded.argmax()) + 1 if overloaded.any() else None,
        "technologies": {
            name: {"type": each.type, "enabled": each.enabled}
            for name, each in study.technologies.items()
        },
        "inputs": [{"key": reading.key, **reading.to_dict()} for reading in problem.readings],
        "warnings": list(problem.warnings),
    }


def _print_account(problem: "Problem", account: dict[str, Any]) -> None:
    from nwa_framework.cli.inspect import print_reading
    from nwa_framework.cli.verdict import count

    for reading in problem.readings:
        print_reading(reading)
    load, bill = account["base_year_load"], account["base_year_bill"]
    overloaded, currency = account["first_overloaded_year"], account["currency"]
    technologies = [
        f"{name} ({each['type'] if each['enabled'] else 'not enabled'})"
        for name, each in account["technologies"].items()
    ]
    lines = {
        "Horizon": f"{count(account['years'], 'year')} of {count(account['steps'], 'step')}, "
        f"{account['step_minutes']} minutes each",
        "Base-year load": f"{load['peak_mw']:,.4g} MW peak, {load['energy_mwh']:,.0f} MWh"
        + (", after scaling" if problem.study.load.scale_to_peak_mw else ""),
        "Base-year bill": f"{bill['energy']:,.0f} for energy, {bill['demand']:,.0f} for demand"
        + (f" ({currency})" if currency else ""),
        "Limit": f"first passed in year {overloaded}, with nothing bought"
        if overloaded
        else "never passed within the horizon",
        "Technologies": ", ".join(technologies) or "none",
    }
    out.print(account["name"], style="bold")
    for heading, line in lines.items():
        out.print(f"  {heading:<16}{line}")
    warnings = f", with {count(len(problem.warnings), 'warning')}" if problem.warnings else ""
    out.print(f"\nThe study is valid{warnings}.")
