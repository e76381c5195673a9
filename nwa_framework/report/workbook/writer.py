"""Writes cells and sheets. Only a `Formula` is ever a formula, so users' text stays text."""

import math
import textwrap
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from nwa_framework.report import style

HEADING = {"bold": True, "font_color": "white", "bg_color": style.PLAN, "text_wrap": True}
WIDEST, LINE_HEIGHT = 80, 15


@dataclass(frozen=True)
class Formula:
    text: str
    value: float | str
    """Stored beside it, for programs and viewers that do not calculate."""


class Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.format = cache(lambda **look: book.add_format({"valign": "top", **look}))

    def sheet(
        self, title: str, header: list[str], rows: list[Any], formats: list[str] | None = None
    ) -> None:
        """`formats` has a number format for each column, or "" for text."""
        sheet = self.book.add_worksheet(title)
        for column, heading in enumerate(header):
            cells, look = [row[column] for row in rows], formats[column] if formats else ""
            side = "right" if look else "left"
            self.put(sheet, 0, column, heading, **HEADING, align=side, valign="bottom", indent=1)
            for row, cell in enumerate(cells, 1):
                own = {"num_format": look} if look else {"text_wrap": True}
                self.put(sheet, row, column, cell, align=side, indent=1, **own)
            longest = 0 if look else max((len(str(cell)) for cell in cells), default=0)
            sheet.set_column(column, column, min(WIDEST, max(19 if column else 12, longest + 4)))
        sheet.set_row(0, (2.2 if formats else 1.2) * LINE_HEIGHT)
        # Not every spreadsheet fits a row to its wrapped text.
        for row, cells in enumerate(rows, 1):
            if (lines := max(lines_of(str(cell), WIDEST - 4) for cell in cells)) > 1:
                sheet.set_row(row, lines * LINE_HEIGHT)
        sheet.freeze_panes(1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def put(self, sheet: Any, row: int, column: int, value: Any, **look: Any) -> None:
        own = self.format(**look)
        if isinstance(value, Formula):
            sheet.write_formula(row, column, f"={value.text}", own, value.value)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, own)
        elif isinstance(value, pd.Timestamp):
            sheet.write_datetime(row, column, value.to_pydatetime(), own)
        elif not isinstance(value, str):
            if value is not None and math.isfinite(value):
                sheet.write_number(row, column, value, own)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], own)
        elif value:
            sheet.write_string(row, column, value, own)

    def titled_sheet(self, name: str, title: str, widths: list[int]) -> Any:
        """A sheet that is laid out by hand, below its title."""
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_row(0, 2 * LINE_HEIGHT)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        self.put(sheet, 0, 0, title, bold=True, font_size=16, font_color=style.PLAN)
        return sheet

    def paragraph(self, sheet: Any, row: int, text: str, widths: list[int]) -> None:
        """Across the first columns, which have these widths."""
        sheet.merge_range(row, 0, row, len(widths) - 1, "")
        sheet.set_row(row, LINE_HEIGHT * lines_of(text, sum(widths) - 4))
        self.put(sheet, row, 0, text, text_wrap=True)

    def header(
        self,
        sheet: Any,
        row: int,
        headings: list[str],
        text_columns: set[int],
        first_column: int = 0,
    ) -> None:
        for column, heading in enumerate(headings, first_column):
            side = "left" if column in text_columns else "right"
            self.put(sheet, row, column, heading, **HEADING, align=side, valign="bottom", indent=1)


def lines_of(text: str, width: int) -> int:
    return len(textwrap.wrap(text, width)) if len(text) > width else 1


def number_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")
