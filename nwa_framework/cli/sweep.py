"""`nwa sweep`: plans a study again for other values of its keys."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from nwa_framework.cli import cases, common
from nwa_framework.cli.common import JsonOption, PluginOption, SetOption, StudyArgument
from nwa_framework.cli.solve import Engine, default_folder


def sweep(
    study: StudyArgument,
    vary: cases.VaryOption = None,
    method: cases.MethodOption = None,
    draws: cases.DrawsOption = None,
    seed: cases.SeedOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder.  [default: results/<study name>/sweep]"),
    ] = None,
    assignments: SetOption = None,
    engine: Annotated[Engine, typer.Option(help="For each case.")] = Engine.DANTZIG_WOLFE,
    gap: Annotated[
        float, typer.Option(metavar="G", help="Prove each case to this share of total cost.")
    ] = 1e-5,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Keep a case's best plan after S seconds.")
    ] = None,
    workers: cases.WorkersOption = None,
    scheduler: cases.SchedulerOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """See how the plan moves with its inputs.

    Each case is saved as it ends. Run the same command again, and only what is missing is solved.
    """
    from nwa_framework.cli.vary import parse_vary

    varied = parse_vary(vary) if vary else None
    folder = out or default_folder(study) / "sweep"
    loaded = common.open_study(study, assignments, plugins)

    from nwa_framework.analyses import sweep as analysis
    from nwa_framework.report.words import plain_money, significant

    with cases.showing_progress() as progress:
        result = analysis.sweep(
            loaded,
            varied,
            method=method.value if method else None,
            draws=draws,
            seed=seed,
            out=folder,
            engine=engine.value,
            gap=gap,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )

    def size_in(column: str) -> Callable[[dict[str, Any]], str]:
        return lambda row: significant(row[column])

    names = list(result.table)
    columns = {
        "upgrade year": lambda row: str(row["expansion_year"]),
        "total cost": lambda row: plain_money(row["total_cost"], loaded.currency),
        "savings": lambda row: plain_money(row["savings"], loaded.currency),
        **{
            name.replace("_size", ""): size_in(name)
            for name in names[names.index("savings") + 1 : -1]
        },
    }
    cases.finish(result, [folder / analysis.TABLE, folder / analysis.PAGE], as_json, columns)
