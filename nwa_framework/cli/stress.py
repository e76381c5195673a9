"""`nwa stress`: operates a saved plan's purchases in other futures."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nwa_framework.cli import cases, common
from nwa_framework.cli.common import JsonOption, PluginOption, SetOption


def stress(
    result: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `nwa solve` wrote.")],
    vary: cases.VaryOption = None,
    method: cases.MethodOption = None,
    draws: cases.DrawsOption = None,
    seed: cases.SeedOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder.  [default: <result>/stress]")
    ] = None,
    assignments: SetOption = None,
    study: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The study's file, if it and its data have moved."),
    ] = None,
    gap: Annotated[
        float | None, typer.Option(metavar="G", help="For each solve.  [default: the plan's]")
    ] = None,
    workers: cases.WorkersOption = None,
    scheduler: cases.SchedulerOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Operate a saved plan's purchases in other futures.

    Vary any key of the study, or delivered.NAME: the share of its promise that a technology keeps.
    """
    from nwa_framework.analyses import stress as analysis
    from nwa_framework.cli.vary import parse_vary
    from nwa_framework.plugin.importing import import_plugin
    from nwa_framework.report.words import plain_money
    from nwa_framework.result import load_result

    varied, folder = parse_vary(vary) if vary else None, out or result / "stress"
    plan = load_result(result)
    with cases.showing_progress() as progress:
        stressed = analysis.stress(
            plan,
            varied,
            overrides=common.parse_overrides(assignments),
            study=common.open_study(study, None, plugins) if study else None,
            method=method.value if method else None,
            draws=draws,
            seed=seed,
            out=folder,
            gap=gap,
            workers=workers,
            scheduler=scheduler,
            plugins=[import_plugin(name) for name in plugins or []],
            progress=progress,
        )
    currency = plan.summary.currency
    if not as_json:
        cost = plain_money(plan.total_cost, currency)
        fixed = "".join(f" Every case has {each}." for each in assignments or [])
        common.out.print(f"The plan: upgrade year {plan.expansion_year}, for {cost}.{fixed}\n")
    columns = {
        "upgrade year": lambda row: str(row["expansion_year"]),
        "short in the planned years": _shortfall,
        "total cost": lambda row: plain_money(row["total_cost"], currency),
        "regret": lambda row: plain_money(row["regret"], currency),
        "year if replanned": lambda row: str(row["replanned_expansion_year"]),
    }
    cases.finish(stressed, [folder / analysis.TABLE], as_json, columns)


def _shortfall(row: dict[str, Any]) -> str:
    by_year = [mw for name, mw in row.items() if name.startswith("shortfall_year_")]
    years = [year for year, mw in enumerate(by_year, start=1) if mw]
    if not years:
        return "none"
    amount = f"{row['shortfall_mw']:.3g} MW"
    return (
        f"{amount} in year {years[0]}"
        if len(years) == 1
        else f"up to {amount} from year {years[0]}"
    )
