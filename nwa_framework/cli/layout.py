"""Lays tables out as lines of plain text."""

import textwrap
from collections.abc import Collection, Iterator, Sequence

from rich.cells import cell_len

from nwa_framework.report.page import Table

WIDTH = 71
"""80 columns, less the headings' own."""
GAP = "  "
NARROWEST_HEADING = 9


def aligned(rows: Sequence[Sequence[str]], left: Collection[int] = (0,)) -> Iterator[str]:
    """The columns in `left` to the left, and the others to the right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        spaces = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (
            cell + space if index in left else space + cell
            for index, (cell, space) in enumerate(zip(row, spaces, strict=True))
        )
        yield GAP.join(cells).rstrip()


def table_lines(table: Table, width: int = WIDTH) -> Iterator[str]:
    """Columns that don't fit go on below, each time behind the first."""
    bodies = [[row[index] for row in table.rows] for index in range(len(table.header))]
    # Taller headings read better than a table in two parts.
    for narrowest in (NARROWEST_HEADING, 1, NARROWEST_HEADING):
        headings = [_heading(*pair, narrowest) for pair in zip(table.header, bodies, strict=True)]
        widths = [max(map(cell_len, a + b)) for a, b in zip(headings, bodies, strict=True)]
        if sum(widths) + len(GAP) * (len(widths) - 1) <= width:
            break
    parts = [[0]]
    for index in range(1, len(widths)):
        taken = sum(widths[each] + len(GAP) for each in parts[-1])
        if len(parts[-1]) > 1 and taken + widths[index] > width:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        if part is not parts[0]:
            yield ""
        depth = max(len(headings[index]) for index in part)
        columns = [[""] * (depth - len(headings[at])) + headings[at] + bodies[at] for at in part]
        left = [place for place, index in enumerate(part) if index in table.text_columns]
        yield from aligned(list(zip(*columns, strict=True)), left)


def _heading(heading: str, cells: Sequence[str], narrowest: int) -> list[str]:
    label, _, unit = heading.partition("\n")
    width = max(narrowest, *map(cell_len, [*label.split(), *cells]))
    lines = textwrap.wrap(label, width, break_long_words=False, break_on_hyphens=False)
    return [*lines, unit] if unit else lines
