"""The general reader: finds the stamps and the values in any table."""

import re
from dataclasses import replace

import numpy as np

from nwa_framework.errors import InputError
from nwa_framework.readers.columns import choose_column
from nwa_framework.readers.request import DAY, HOUR, Account, Request, counted, listed, quoted
from nwa_framework.readers.stamped import StampedValues, Stamps
from nwa_framework.readers.tables.cells import cell_kind
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.table import Table, words
from nwa_framework.readers.time.periods import step_columns, time_from_numbers
from nwa_framework.readers.time.stamps import count_stamps, find_stamps
from nwa_framework.readers.units import power_unit, unit_texts

_TOTAL = re.compile(r"(?i)\b(total|sum|summe|gesamt|average|mean|max|min)")


def read_table(table: Table, request: Request, account: Account) -> StampedValues:
    stamps = find_stamps(table, request, account)
    if stamps is None:
        return _bare_values(table, request, account)
    stamped = stamps.written[np.isfinite(stamps.written)]
    if not len(stamped):
        example = quoted(next(iter(table.sample(stamps.columns[0])), ""))
        raise InputError(f"has no stamp that can be read; write {example} as 2018-01-31 13:00")
    wide = step_columns(table) if not (stamped % DAY).any() else None
    if wide is not None:
        columns, name = wide[0], "the steps of each day"
    else:
        try:
            columns = [choose_column(table, stamps.columns, request, account)]
        except InputError as error:
            if np.ptp(stamped) < 300 * DAY and request.column is None and "no column" in str(error):
                rows = counted(len(stamped), "row")
                raise InputError(f"{error}. It is also too short: {rows}, not a year") from error
            raise
        name = table.names[columns[0]]
        _check_later_headers(table, stamps, columns[0], account)
    _warn_of_multiplier(table, account)
    numbers = table.numbers(columns, request.decimal, account)
    _report_unstamped(table, stamps, numbers.values[: len(table.rows)], account)
    values = numbers.values
    cells = np.array([cell for at in columns for cell in table.cells(at)], dtype=object)
    if wide is not None:
        values, cells = (a.reshape(len(columns), -1).T.ravel() for a in (values, cells))
        stamps = _spread_over_day(stamps, wide[1], wide[2], values)
    keep = np.isfinite(stamps.written) & ~_between_readings(stamps.written, values, account)
    offset = None if stamps.offset is None else stamps.offset[keep]
    texts = unit_texts(table, None if wide else columns[0], numbers.units)
    if wide is not None:
        texts.insert(1, ("the header", " ".join(table.aliases[columns[0]])))
    labels = {
        table.names[at]: table.sample(at)[0]
        for at, kind in enumerate(table.kinds)
        if kind != "stamp" and at not in (*columns, *stamps.columns)
        if 1 < len(set(table.sample(at))) <= (30 if kind == "text" else 8)
    }
    stamps = replace(stamps, written=stamps.written[keep], offset=offset)
    return StampedValues(stamps, values[keep], name, texts, cells[keep], table.remarks(), labels)


def _check_later_headers(table: Table, stamps: Stamps, column: int, account: Account) -> None:
    """Exports that were pasted together may differ in their unit or the order of their columns."""
    name, last = table.names[column], np.flatnonzero(np.isfinite(stamps.written))[-1]
    own = {words(alias) for alias in table.aliases[column]}
    of_stamps = {words(alias) for at in stamps.columns for alias in table.aliases[at]} - {""}
    unit = power_unit([("", name)])
    for at in np.flatnonzero(np.isnan(stamps.written[:last])):
        row = table.rows[at]
        if len(row) <= column or cell_kind(row[column]) != "text" or words(row[column]) in own:
            continue
        cells, new_unit = set(map(words, row)), power_unit([("", row[column])])
        if not cells & of_stamps and not (new_unit and words(new_unit[0]) == words(row[column])):
            continue
        change = (
            f"row {table.row_numbers[at]:,} is a new header, "
            f"with {quoted(row[column])} in place of {quoted(name)}"
        )
        if cells & own or (unit and new_unit and unit != new_unit):
            raise InputError(f"{change}; give every part of the file the same columns and unit")
        account.warn(f"The values were read as one series, though {change}.")
        own.add(words(row[column]))


def _warn_of_multiplier(table: Table, account: Account) -> None:
    stated = re.findall(r"(?i)multiplier\W+(\d[\d.]*)", "\n".join(table.remarks()))
    stated += [cell for at in table.named(r"\bmultiplier\b") for cell in table.sample(at)]
    if factors := [text for text in stated if not re.fullmatch(r"[01]([.,]0*)?", text)]:
        account.warn(
            f"The file states a multiplier of {quoted(factors[0])}, which was not applied; "
            "check that the values include it."
        )


def _between_readings(written: np.ndarray, values: np.ndarray, account: Account) -> np.ndarray:
    """Rows that are empty only because another column of the file has finer steps."""
    empty = np.isnan(values)
    if 0.45 < empty.mean() < 0.99:
        apart = np.diff(np.unique(written[~empty & np.isfinite(written)]))
        step = np.median(apart) if len(apart) else np.inf
        if step <= HOUR and (apart % step == 0).all():
            between = empty & ((written - np.nanmin(written[~empty])) % step > 0)
            if between.any():
                account.note(f"The column has a value only every {step / 60:g} minutes.")
            return between
    return np.zeros(len(values), dtype=bool)


def _spread_over_day(stamps: Stamps, times: np.ndarray, reason: str, values: np.ndarray) -> Stamps:
    date, time = np.repeat(stamps.written, len(times)), np.tile(times, len(stamps.written))
    if reason == "numbered":
        # The spare columns for the long day in autumn are empty on all others.
        spare = (time > times.max() * 24 / 25) & (times.max() % 25 == 0) & np.isnan(values)
        read = time_from_numbers(np.where(spare, np.nan, time), None, date)
        if read is None:
            raise InputError(
                f"has a row a day, but its columns {times.min():.0f} to {times.max():.0f} are not "
                "the steps of a day; name them by their times, such as 00:15"
            )
        time, reason = read
    offset = None if stamps.offset is None else np.repeat(stamps.offset, len(times))
    side, reason = ("end", reason) if reason else ("start", "columns run from 00:00")
    return Stamps(date + time, stamps.columns, offset, side, reason, has_year=stamps.has_year)


def _report_unstamped(table: Table, stamps: Stamps, values: np.ndarray, account: Account) -> None:
    stamped = np.flatnonzero(np.isfinite(stamps.written))
    lost: list[str] = []
    skipped: list[str] = []
    for at in np.flatnonzero(np.isnan(stamps.written)):
        if text := " ".join(cell.strip() for cell in table.rows[at] if cell.strip()):
            is_data = np.isfinite(values[at]) and not _TOTAL.search(text)
            is_data &= stamped[0] < at < stamped[-1] or text[0].isdigit()
            (lost if is_data else skipped).append(f"row {table.row_numbers[at]:,} {quoted(text)}")
    if len(lost) > max(5, 0.05 * len(stamped)):
        raise InputError(
            f"has {len(lost):,} rows whose date or time can't be read: {listed(lost, 3)}; "
            "write every stamp in one form, such as 2018-01-31 13:00"
        )
    if lost:
        account.warn(f"Left out, as the date or time can't be read: {listed(lost, 5)}.")
    if skipped:
        account.note(f"Left out, as not data: {listed(skipped, 3)}.")


def _bare_values(table: Table, request: Request, account: Account) -> StampedValues:
    counter, order = _counter(table)
    column = choose_column(table, counter, request, account)
    if unread := [at for at in table.named(r"date|time|stamp") if at not in (*counter, column)]:
        account.warn(
            f"{quoted(table.names[unread[0]])} can't be read as dates, so rows were taken "
            "in order; to be sure, write them as 2018-01-31 13:00."
        )
    numbers = table.numbers([column], request.decimal, account)
    cells = np.array(table.cells(column), dtype=object)
    if order is None:
        texts = [" ".join(row).strip() for row in table.rows]
        order = np.flatnonzero([not re.match(r"# |```", t) and not _TOTAL.search(t) for t in texts])
        filled = [at for at in order if texts[at]]
        for end in (-1, 0):
            while not _is_year(len(filled)) and cell_kind(cells[filled[end]]) != "number":
                filled.pop(end)
        # An empty line is a missing value only if the year is short without it.
        order = order[(order >= min(filled, default=0)) & (order <= max(filled, default=-1))]
        if _is_year(len(filled)) or not _is_year(len(order)):
            order = np.array(filled, dtype=int)
    stamps = count_stamps(len(order), request)
    texts_of_unit = unit_texts(table, column, numbers.units)
    values = numbers.values[order]
    return StampedValues(
        stamps, values, table.names[column], texts_of_unit, cells[order], table.remarks()
    )


def _is_year(count: int) -> bool:
    return count % 365 == 0 or count % 366 == 0


def _counter(table: Table) -> tuple[tuple[int, ...], np.ndarray | None]:
    """A column that numbers the rows, and the rows in its order."""
    numeric = [at for at, kind in enumerate(table.kinds) if kind == "number"]
    for at in numeric[:2] if len(numeric) > 1 else []:
        numbers = parse_numbers(table.cells(at)).values
        order = np.argsort(numbers)[: np.isfinite(numbers).sum()]
        if len(order) > 1 and numbers[order[0]] in (0, 1) and (np.diff(numbers[order]) == 1).all():
            return (at,), order
    return (), None
