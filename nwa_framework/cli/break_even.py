"""`nwa break-even`: the value of a key at which a technology enters the plan."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from nwa_framework.cli import common
from nwa_framework.cli.common import JsonOption, PluginOption, SetOption, StudyArgument
from nwa_framework.cli.guard import STOPPED
from nwa_framework.cli.solve import Engine
from nwa_framework.errors import InputError

if TYPE_CHECKING:
    from nwa_framework.analyses.break_even import BreakEven, Trial


def break_even(
    study: StudyArgument,
    technology: Annotated[str, typer.Argument(metavar="TECHNOLOGY", help="Its name in the study.")],
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=LOW..HIGH", help="The key, and the range to search.")
    ],
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="WIDTH", help="In the key's unit.  [default: 0.5 % of the value]"),
    ] = None,
    least_size: Annotated[
        float, typer.Option(metavar="SIZE", help="More than this counts as being in the plan.")
    ] = 1e-3,
    assignments: SetOption = None,
    engine: Annotated[Engine, typer.Option(help="For each solve.")] = Engine.DANTZIG_WOLFE,
    gap: Annotated[float, typer.Option(metavar="G", help="For each solve.")] = 1e-7,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads.  [default: one a core, up to 8]")
    ] = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the value at which a technology enters the plan."""
    key, low, high = _key_and_range(vary)
    loaded = common.open_study(study, assignments, plugins)

    from nwa_framework.analyses import break_even as analysis

    def show(trial: "Trial") -> None:
        bought = f"{trial.size:.4g} {trial.unit}" if trial.in_plan else "not in the plan"
        common.err.print(f"{trial.value:>12.6g}  {bought}, upgrade year {trial.expansion_year}")

    common.err.print(f"Solving for {technology} at values of {key}")
    found = analysis.break_even(
        loaded,
        technology,
        key,
        low,
        high,
        tolerance=tolerance,
        least_size=least_size,
        engine=engine.value,
        gap=gap,
        workers=workers,
        progress=show,
    )
    for warning in found.warnings:
        common.warn(warning)
    if as_json:
        common.print_json(asdict(found))
    else:
        common.out.print(_verdict(found))
    if found.status == "stopped":
        raise typer.Exit(STOPPED)


def _key_and_range(vary: list[str]) -> tuple[str, float, float]:
    from nwa_framework.cli.vary import parse_vary
    from nwa_framework.study.values import is_number

    (key, given), *others = parse_vary(vary).items()
    ends = list(given.values()) if isinstance(given, dict) else given
    if others or len(ends) != 2 or not all(map(is_number, ends)):
        raise InputError("--vary: give one key and a range, such as expansion.cost=10e6..200e6")
    return key, ends[0], ends[1]


def _verdict(found: "BreakEven") -> str:
    name, key = found.technology, found.key
    if found.value is None:
        if found.status == "stopped":
            return "Stopped by Ctrl-C, before there was a result."
        tried = ", ".join(f"{value:g}" for value in sorted(each.value for each in found.trials))
        where = "every one" if found.status == "always" else "none"
        return f"{name} is in the plan at {where} of these values of {key}: {tried}. Try others."
    side = f"{found.in_plan} about {float(f'{found.value:.4g}'):,.10g}"
    if isinstance(found.value, int):
        side = f"{found.value} or {'less' if found.in_plan == 'below' else 'more'}"
    stopped = "Stopped by Ctrl-C. So far: " * (found.status == "stopped")
    return (
        f"{stopped}{name} is in the plan when {key} is {side} "
        f"(the change lies between {found.low:,.8g} and {found.high:,.8g})."
    )
