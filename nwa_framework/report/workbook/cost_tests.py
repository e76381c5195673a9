"""The cost tests' sheets. Only the yearly terms and the discount rate are numbers: all else is a
formula over them, so that an analyst can follow each figure back and try changes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from nwa_framework.model.cost_tests import CENT, TESTS
from nwa_framework.report import style
from nwa_framework.report.cost_tests import NAMES, QUESTIONS, TERM_LABELS
from nwa_framework.report.decision import chosen_test
from nwa_framework.report.view import View
from nwa_framework.report.workbook.writer import LINE_HEIGHT, Formula, Writer, number_format

OVERVIEW, TERMS = "Cost tests", "Test terms"
RATE_ROW = 2
"""Rows and columns count from 0, and `_cell` turns them into a spreadsheet's names."""
HEADER_ROW = 3
FIRST_TERM = 2
"""The column after the year and the discount factor."""
MONEY, FACTOR, RATIO = number_format(0), "0.0000", "0.00"
INPUT_COLOUR = "#0000FF"
"""Financial models write their inputs in blue."""
NO_RATIO = "no costs"

Cells = list[Formula] | list[float]


def write_tests(writer: Writer, view: View) -> None:
    terms = {name: each.by_year for name, each in (view.summary.test_terms or {}).items()}
    widths = [26, 17, 17, 17, 12, 62]
    overview = writer.titled_sheet(OVERVIEW, "The five cost tests", widths)
    source = _Years(writer, view, TERMS, "The terms of the tests", len(terms))
    source.describe(
        f"The plan against the baseline, in real {view.currency} at the end of each year"
        f"{', as means over the cases' * bool(view.summary.scenarios)}. The last year includes the "
        "credit for life left at the horizon. Every test's sheet reads its terms from here."
    )
    yearly = {name: source.add(TERM_LABELS[name], amounts) for name, amounts in terms.items()}
    outcomes = {name: _test_sheet(writer, view, name, yearly) for name in TESTS}
    _overview(writer, view, overview, widths, outcomes)


class _Years:
    """A sheet with a row for each year, and columns of money that end in their present value."""

    def __init__(self, writer: Writer, view: View, name: str, title: str, columns: int) -> None:
        self.name, self._writer, self._currency = name, writer, view.currency
        self._widths = [15, 11, *[15] * columns]
        self.sheet = sheet = writer.titled_sheet(name, title, self._widths)
        self._discount = view.discount
        self.rows = range(HEADER_ROW + 1, HEADER_ROW + 1 + len(view.discount))
        self.total_row, self.column = self.rows.stop, FIRST_TERM
        writer.header(sheet, HEADER_ROW, ["Year", "Discount factor"], text_columns={0})
        calendar, rate = view.calendar, _cell(RATE_ROW, 1, fixed=True)
        for year, row in enumerate(self.rows):
            elapsed = f"{_cell(row, 0)}-{_cell(self.rows[0], 0, fixed=True)}"
            factor = Formula(f"1/(1+'{OVERVIEW}'!{rate})^({elapsed})", view.discount[year])
            writer.put(sheet, row, 0, calendar.number(year), num_format="0", align="left", indent=1)
            self.put(row, 1, factor, FACTOR)
        writer.put(sheet, self.total_row, 0, "Present value", bold=True, top=1, indent=1)
        sheet.write_blank(self.total_row, 1, None, writer.format(top=1))
        sheet.set_row(HEADER_ROW, 3.2 * LINE_HEIGHT)
        sheet.freeze_panes(HEADER_ROW + 1, 1)
        sheet.set_landscape()

    def describe(self, text: str) -> None:
        self._writer.paragraph(self.sheet, 1, text, self._widths[:8])

    def put(self, row: int, column: int, value: Any, form: str, **look: Any) -> None:
        look |= {"num_format": form, "align": "right", "indent": 1}
        self._writer.put(self.sheet, row, column, value, **look)

    def add(self, label: str, cells: Cells, **look: Any) -> list[Formula]:
        """Writes the next column. Returns references to its years, and last its present value."""
        column, self.column = self.column, self.column + 1
        heading = f"{label} ({self._currency})" if self._currency else label
        self._writer.header(self.sheet, HEADER_ROW, [heading], set(), first_column=column)
        values = [cell.value if isinstance(cell, Formula) else cell for cell in cells]
        for row, cell in zip(self.rows, cells, strict=True):
            colour = {} if isinstance(cell, Formula) else {"font_color": INPUT_COLOUR}
            self.put(row, column, cell, MONEY, **look | colour)
        present = float(np.array(values) @ self._discount)
        total = Formula(f"SUMPRODUCT({self._span(1)},{self._span(column)})", present)
        self.put(self.total_row, column, total, MONEY, bold=True, top=1)
        places = zip([*self.rows, self.total_row], [*values, present], strict=True)
        return [Formula(_cell(row, column), value) for row, value in places]

    def _span(self, column: int) -> str:
        return ":".join(_cell(row, column, fixed=True) for row in (self.rows[0], self.rows[-1]))


def _test_sheet(
    writer: Writer, view: View, name: str, yearly: Mapping[str, list[Formula]]
) -> list[Formula]:
    """Returns references to the test's benefits, costs, net benefit and ratio."""
    test, title = TESTS[name], f"{NAMES[name]} test"
    years = _Years(writer, view, title, title, len(test.benefits + test.costs) + 3)
    years.describe(QUESTIONS[name])

    def side(label: str, terms: Iterable[str]) -> list[Formula]:
        columns = [
            years.add(TERM_LABELS[term], _on(TERMS, yearly[term][:-1]))[:-1] for term in terms
        ]
        return years.add(label, [_sum(row) for row in zip(*columns, strict=True)], bold=True)

    benefits, costs = side("Benefits", test.benefits), side("Costs", test.costs)
    pairs = zip(benefits[:-1], costs[:-1], strict=True)
    net = years.add("Net benefit", [_less(*pair) for pair in pairs], bold=True)
    gain, cost, row = benefits[-1], costs[-1], years.total_row + 1
    stored = float(gain.value) / float(cost.value) if float(cost.value) > CENT else NO_RATIO
    ratio = Formula(f'IF({cost.text}>{CENT},{gain.text}/{cost.text},"{NO_RATIO}")', stored)
    writer.put(years.sheet, row, 0, "Benefit-cost ratio", bold=True, indent=1)
    years.put(row, years.column - 1, ratio, RATIO, bold=True)
    return _on(title, [gain, cost, net[-1], Formula(_cell(row, years.column - 1), stored)])


def _overview(
    writer: Writer, view: View, sheet: Any, widths: list[int], outcomes: Mapping[str, list[Formula]]
) -> None:
    def put(row: int, column: int, value: Any, form: str, **look: Any) -> None:
        writer.put(sheet, row, column, value, num_format=form, align="right", indent=1, **look)

    text = (
        "Present values of the plan against the baseline. Blue cells are inputs: the rate below, "
        f"and the yearly amounts on the sheet {TERMS}. Changing one recalculates the tests of this "
        "same plan; solve the study again to get the plan and the credit at the horizon for it."
    )
    writer.paragraph(sheet, 1, text, widths)
    writer.put(sheet, RATE_ROW, 0, "Real discount rate", indent=1)
    rate = view.summary.study["horizon"]["discount_rate"]
    put(RATE_ROW, 1, rate, "0.00%", font_color=INPUT_COLOUR)
    unit = f" ({view.currency})" if view.currency else ""
    money = [label + unit for label in ("Benefits", "Costs", "Net benefit")]
    writer.header(sheet, RATE_ROW + 2, ["Test", *money, "Ratio", "It asks"], text_columns={0, 5})
    net = {}
    for row, (name, outcome) in enumerate(outcomes.items(), RATE_ROW + 3):
        is_chosen = name == chosen_test(view.summary)
        writer.put(sheet, row, 0, NAMES[name] + " (chosen)" * is_chosen, indent=1, bold=is_chosen)
        for column, (cell, form) in enumerate(zip(outcome, [*[MONEY] * 3, RATIO], strict=True), 1):
            put(row, column, cell, form, bold=is_chosen)
        writer.put(sheet, row, 5, QUESTIONS[name], font_color=style.MUTED, align="left", indent=1)
        net[name] = Formula(_cell(row, 3), outcome[2].value)
    check = _less(_less(net["total_resource"], net["rate_impact"]), net["participant"])
    writer.put(sheet, row + 2, 0, "Check", indent=1)
    put(row + 2, 3, Formula(f"ROUND({check.text},2)", round(float(check.value), 2) + 0.0), MONEY)
    remark = "Total resource less rate impact and participant, which must be 0"
    writer.put(sheet, row + 2, 5, remark, font_color=style.MUTED, align="left", indent=1)
    sheet.set_landscape()


def _cell(row: int, column: int, *, fixed: bool = False) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    return str(xl_rowcol_to_cell(row, column, fixed, fixed))


def _on(sheet: str, cells: Iterable[Formula]) -> list[Formula]:
    return [Formula(f"'{sheet}'!{cell.text}", cell.value) for cell in cells]


def _sum(cells: tuple[Formula, ...]) -> Formula:
    """Of cells that lie side by side."""
    return Formula(f"SUM({cells[0].text}:{cells[-1].text})", sum(float(x.value) for x in cells))


def _less(one: Formula, other: Formula) -> Formula:
    return Formula(f"{one.text}-{other.text}", float(one.value) - float(other.value))
