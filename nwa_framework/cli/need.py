"""`nwa need`: the overload that must be removed, by year."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from nwa_framework.cli import common
from nwa_framework.cli.common import JsonOption, PluginOption, SetOption, StudyArgument

if TYPE_CHECKING:
    from nwa_framework.report.page import Table

HEADING_WIDTH = 8


def need(
    study: StudyArgument,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show how far, how long and when the load passes the limit."""
    loaded = common.open_study(study, assignments, plugins)

    from nwa_framework.model.builder import build_problem
    from nwa_framework.report.columns import written
    from nwa_framework.report.narrative import the_limit
    from nwa_framework.report.need import need_of

    problem = build_problem(loaded)
    for warning in problem.warnings:
        common.warn(warning)
    frame = need_of(problem)
    over = frame[frame["over_limit_mw"] > 0]
    first = int(over.index[0]) if len(over) else None
    if as_json:
        years = frame.reset_index().to_dict("records")
        document = {"name": loaded.name, "first_year_over": first, "years": years}
        common.print_json(document | {"warnings": list(problem.warnings)})
        return
    common.out.print(loaded.name, style="bold")
    limit = the_limit(problem.site.limit)
    if first is None:
        peak = frame["peak_mw"].max()
        common.out.print(f"The load peaks at {peak:,.4g} MW, and is within {limit} in every year.")
        return
    common.out.print(f"With nothing bought, the load first passes {limit} in year {first}.\n")
    for line in _lines(written("", over, loaded.currency)):
        common.out.print(line)


def _lines(table: "Table") -> Iterator[str]:
    columns = []
    for index, heading in enumerate(table.header):
        label, _, unit = heading.partition("\n")
        above = ["", *textwrap.wrap(label, HEADING_WIDTH)][-2:]
        cells = [*above, unit, *(row[index] for row in table.rows)]
        pad = str.ljust if index and index in table.text_columns else str.rjust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    for row in zip(*columns, strict=True):
        yield "  ".join(row).rstrip()
