"""What `nwa sweep` and `nwa stress` share: their options, their progress and their table."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nwa_framework.cli import common
from nwa_framework.cli.guard import STOPPED

if TYPE_CHECKING:
    from nwa_framework.analyses.table import SweepResult
    from nwa_framework.batch.runner import SweepProgress

MOST_ROWS_PRINTED = 60
MOST_REASONS_PRINTED = 10
SECONDS_BETWEEN_LINES = 2


class Method(StrEnum):
    ONE_AT_A_TIME = "one-at-a-time"
    GRID = "grid"
    RANDOM = "random"


VaryOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=V1,V2",
        help="A dotted key and its values, or a range LOW..HIGH or LOW..HIGH:POINTS.  "
        "[default: the study's sensitivity table]",
    ),
]
MethodOption = Annotated[
    Method | None, typer.Option(help="How several keys make cases.  [default: one-at-a-time]")
]
DrawsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Cases of the random method.  [default: 30]")
]
SeedOption = Annotated[int | None, typer.Option(metavar="N", help="Of the draws.  [default: 0]")]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes.  [default: one a core, up to 8]")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the cases on this Dask cluster.")
]


@contextmanager
def showing_progress() -> Iterator[Callable[["SweepProgress"], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        BarColumn(20),
        TextColumn("{task.description}"),
        console=common.err,
        transient=True,
        disable=not common.err.is_interactive,
    )
    task, last_line = bar.add_task("Validating the cases", total=None), -float("inf")

    def show(state: "SweepProgress") -> None:
        nonlocal last_line
        text = f"{state.stage.capitalize()}: {state.done} of {state.total} cases"
        if state.seconds_left is not None and state.done < state.total:
            text += f", about {_duration(state.seconds_left)} left"
        bar.update(task, description=text, completed=state.done, total=state.total)
        is_due = time.monotonic() - last_line >= SECONDS_BETWEEN_LINES
        is_landmark = state.stage == "solving" and state.done in (0, 1, state.total)
        if bar.disable and (is_due or is_landmark):
            common.err.print(text)
            last_line = time.monotonic()

    with bar:
        yield show


def rows_of(result: "SweepResult") -> list[dict[str, Any]]:
    table = result.table.astype(object)
    return [dict(row) for row in table.where(table.notna(), None).to_dict("records")]


def finish(
    result: "SweepResult",
    files: Sequence[Path],
    as_json: bool,
    columns: dict[str, Callable[[dict[str, Any]], str]],
) -> None:
    """Reports a run. `columns` makes the cells of the printed table, by heading."""
    rows = rows_of(result)
    for warning in result.warnings:
        common.warn(warning)
    unproven = [row for row in rows if row["status"] not in ("optimal", "pending")]
    for row in unproven[:MOST_REASONS_PRINTED]:
        about = f"Case {row['case']} ({_changes(row)})"
        common.warn(f"{about}, {row['status']}: {row['reason']}")
    counts = {name: getattr(result, name) for name in ("solved", "reused", "failed", "pending")}
    if as_json:
        document = {"status": result.status, **counts, "files": list(map(str, files))}
        common.print_json(document | {"warnings": result.warnings, "cases": rows})
    else:
        _print_table(rows, columns)
        told = [f"{count} {name}" for name, count in counts.items() if count or name != "pending"]
        common.out.print(f"\n{', '.join(told)}. Results: {' and '.join(map(str, files))}")
    if result.pending:
        common.err.print("Stopped by Ctrl-C. Run the same command again to go on.")
    if result.status == "stopped":
        raise typer.Exit(STOPPED)


def _print_table(
    rows: list[dict[str, Any]], columns: dict[str, Callable[[dict[str, Any]], str]]
) -> None:
    from rich.cells import cell_len

    lines = [["case", *map(common.printable, columns)]]
    for row in rows[:MOST_ROWS_PRINTED]:
        if row["total_cost"] is None:
            cells = [row["status"], *[""] * (len(columns) - 1)]
        else:
            cells = [make(row) for make in columns.values()]
        lines.append([common.printable(_changes(row)), *cells])
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for index, line in enumerate(lines):
        pads = [" " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)]
        others = (pad + text for pad, text in zip(pads[1:], line[1:], strict=True))
        text = "  ".join([line[0] + pads[0], *others]).rstrip()
        common.out.print(text, style="" if index else "bold")
    if len(rows) > MOST_ROWS_PRINTED:
        common.out.print(f"and {len(rows) - MOST_ROWS_PRINTED:,} more")


def _changes(row: dict[str, Any]) -> str:
    from nwa_framework.study.values import assignments_text

    names = list(row)
    keys = [row["varied"]] if "varied" in row else names[1 : names.index("status")]
    shown = {key.removeprefix("technologies."): row[key] for key in keys}
    return assignments_text(shown) or "as planned"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
