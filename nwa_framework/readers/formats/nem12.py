"""AEMO's NEM12 interval data.

A 200 record opens a channel of one connection point (NMI), each 300 record is a day of it, and 400
records give the quality of parts of that day.
"""

import re
from dataclasses import dataclass, field
from math import gcd

import numpy as np
import pandas as pd

from nwa_framework.errors import InputError
from nwa_framework.readers.formats.meters import meter_asked, meter_remedy
from nwa_framework.readers.request import DAY, MINUTE, Account, Request, counted, listed, quoted
from nwa_framework.readers.stamped import StampedValues, Stamps
from nwa_framework.readers.tables.delimited import Row
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.sheets import Sheet
from nwa_framework.readers.units import in_mega

# Suffixes take the market's view: it exports (E) what the site imports, and takes in B.
_IMPORT, _EXPORT = "E", "B"
_MARKET_TIME, _WESTERN_TIME = "UTC+10:00", "UTC+08:00"
_WESTERN_NMI = re.compile(r"80(0[1-9]|1\d|20)")
_QUALITY = re.compile(r"[AEFNSV]\d{0,2}")
_UNITS = {
    (prefix + unit).lower(): prefix + unit
    for prefix in ("", "k", "M")
    for unit in ("W", "Wh", "VA", "VAh")
}
_AGAIN = "download the file again"


@dataclass
class _Day:
    values: np.ndarray
    quality: np.ndarray
    """A letter for each value: actual, estimated, substituted (S or F), or N for none."""
    unit: str
    updated: int


@dataclass
class _Channel:
    suffix: str
    days: dict[int, _Day] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return next(iter(self.days.values())).unit


def matches(rows: list[Row]) -> bool:
    """Some distributors leave out the 100 record."""
    records = [[cell.strip().upper() for cell in (*row, *[""] * 9)[:9]] for row in rows]
    opening = {(_digits(row[0]), row[1]) for row in records}
    return bool(opening & {("100", "NEM12"), ("100", "NEM13")}) or (
        any(_digits(row[0]) == "200" and re.fullmatch(r"[A-Z]\w", row[4]) for row in records)
        and any(kind == "300" and len(_digits(date)) == 8 for kind, date in opening)
    )


def _digits(cell: str) -> str:
    """A whole number, however a spreadsheet has shown it; empty if the cell holds none."""
    if cell.isdecimal() or not cell[:1].isdigit():
        return cell * cell.isdecimal()
    number = parse_numbers([cell]).values[0]
    return f"{number:.0f}" if number % 1 == 0 else ""


def read(sheet: Sheet, request: Request, account: Account) -> StampedValues:
    meters = _meters(sheet.rows, request, account)
    nmi = meter_asked(list(meters), "NMI", request)
    if nmi is None and len(meters) > 1:
        raise InputError(f"has {len(meters)} NMIs; {meter_remedy(list(meters), 'NMI')}")
    nmi = nmi or next(iter(meters))
    account.note(f"The format is NEM12, for NMI {nmi}.")
    chosen, exports = _choose(meters[nmi], request, account)
    zone = _WESTERN_TIME if _WESTERN_NMI.match(nmi) else _MARKET_TIME
    if not (request.timezone or request.file_timezone or zone == _WESTERN_TIME):
        account.warn(
            "NEM12 keeps UTC+10 all year, so tariff windows may be an hour off; set `timezone` "
            'to the site\'s, such as "Australia/Sydney".'
        )
    days = [day for channel in chosen + exports for day in channel.days.values()]
    step = gcd(*(DAY // len(day.values) for day in days))
    if any(DAY // len(day.values) != step for day in days):
        account.note(f"Longer intervals were split into steps of {step // MINUTE} minutes.")
    quality = np.concatenate([day.quality for day in days])
    if guessed := int(np.isin(quality, list("ESF")).sum()):
        account.note(f"Kept {counted(guessed, 'value')} that are estimated or substituted.")
    stamped = _added_up(chosen, step, zone, account)
    return stamped.less(_added_up(exports, step, zone, account)) if exports else stamped


def _meters(rows: list[Row], request: Request, account: Account) -> dict[str, list[_Channel]]:
    meters: dict[str, dict[str, _Channel]] = {}
    channel, day, unit, count = None, None, "", 0
    for number, row in enumerate(rows, start=1):
        kind, *cells = [cell.strip() for cell in (*row, *[""] * 9)]
        kind = _digits(kind)
        if kind == "100" and cells[0].upper() == "NEM13":
            raise InputError(
                "is NEM13, which has one reading a bill; ask for the interval data, in NEM12"
            )
        if kind == "200":
            nmi, suffix, unit, minutes = cells[0], cells[3].upper(), cells[6], _digits(cells[7])
            if not minutes or not int(minutes) or 1440 % int(minutes):
                raise InputError(f"row {number:,}: {quoted(cells[7])} is no interval; {_AGAIN}")
            channel = meters.setdefault(nmi, {}).setdefault(suffix, _Channel(suffix))
            count, day = 1440 // int(minutes), None
        elif kind == "300":
            if channel is None:
                raise InputError(f"row {number:,} has values before any 200 record; {_AGAIN}")
            date, day = _day(cells, count, unit, number, request)
            earlier = channel.days.setdefault(date, day)
            if not np.array_equal(earlier.values, day.values, equal_nan=True):
                account.note("Where a day is given again, its latest version was read.")
                channel.days[date] = earlier if earlier.updated > day.updated else day
        elif kind == "400" and day is not None and all(span := list(map(_digits, cells[:2]))):
            day.quality[int(span[0]) - 1 : int(span[1])] = cells[2][:1].upper()
    found = {nmi: [each for each in its.values() if each.days] for nmi, its in meters.items()}
    if not any(found.values()):
        raise InputError(f"is NEM12 without interval data (300 records); {_AGAIN}")
    return {nmi: channels for nmi, channels in found.items() if channels}


def _day(cells: list[str], count: int, unit: str, row: int, request: Request) -> tuple[int, _Day]:
    date = pd.to_datetime(_digits(cells[0]), format="%Y%m%d", errors="coerce")
    if pd.isna(date):
        raise InputError(f"row {row:,}: {quoted(cells[0])} is no date such as 20230131; {_AGAIN}")
    filled = max(at for at, cell in enumerate(cells) if cell) + 1
    end = next((at for at, cell in enumerate(cells) if _QUALITY.fullmatch(cell.upper())), filled)
    if end - 1 != count:
        raise InputError(
            f"row {row:,} has {counted(end - 1, 'value')}, but its 200 record says {count} a day; "
            f"correct that record's interval length, or {_AGAIN}"
        )
    # No thousands marks are allowed, so a comma is a spreadsheet's decimal mark.
    numbers = parse_numbers(cells[1:end], request.decimal, lambda cell: ".,"["," in cell])
    updated = int(_digits(cells[end + 3]).ljust(14, "0"))
    quality = np.full(count, cells[end][:1].upper(), dtype="U1")
    day = _Day(numbers.values, quality, unit, updated)
    return int(date.timestamp()), day


def _unit(text: str, channel: _Channel) -> str:
    if text.lower() not in _UNITS:
        raise InputError(
            f"channel {channel.suffix} is in {quoted(text)}, which is no unit of load; "
            "set `column` to a channel in kWh"
        )
    return _UNITS[text.lower()]


def _choose(
    channels: list[_Channel], request: Request, account: Account
) -> tuple[list[_Channel], list[_Channel]]:
    """The channels to add up, and those to subtract."""
    names = listed([f'"{each.suffix}" ({each.unit})' for each in channels])
    imports, exports = (
        [each for each in channels if each.suffix[:1] == letter] for letter in (_IMPORT, _EXPORT)
    )
    if request.column is not None:
        by_name = {each.suffix: [each] for each in channels} | {
            "IMPORT": imports,
            "EXPORT": exports,
        }
        chosen = by_name.get(request.column.strip().upper())
        if not chosen:
            raise InputError(f"has no channel {quoted(request.column)}; set `column` to {names}")
        return chosen, []
    chosen, taken = (exports, []) if request.kind == "solar" else (imports, exports)
    if not chosen:
        what = "export (B)" if request.kind == "solar" else "consumption (E)"
        raise InputError(f"has no channel of {what}; to read another, set `column` to {names}")
    if others := [each.suffix for each in channels if not any(each is c for c in chosen + taken)]:
        account.note(f"Left out, as `column` does not name them: channels {listed(others)}.")
    return chosen, taken


def _added_up(channels: list[_Channel], step: int, zone: str, account: Account) -> StampedValues:
    """In the unit of the first day. A step is a gap if no channel has it, or one says N."""
    first = channels[0].unit
    unit = _unit(first, channels[0])
    parts = {}
    for channel in channels:
        dates, rows = sorted(channel.days), []
        for day in map(channel.days.__getitem__, dates):
            own, split = _unit(day.unit, channel), DAY // len(day.values) // step
            if own.lstrip("kMG") != unit.lstrip("kMG"):
                raise InputError(
                    f"mixes {quoted(first)} and {quoted(day.unit)}; set `column` to one channel"
                )
            scale = in_mega(own) / in_mega(unit)
            values = np.where(day.quality == "N", np.nan, day.values) * scale
            rows.append(np.repeat(values / (split if unit.endswith("h") else 1), split))
        time = (np.array(dates)[:, None] + np.arange(0, DAY, step)).ravel()
        parts[channel.suffix] = pd.Series(np.concatenate(rows), time)
    total = pd.concat(parts.values()).groupby(level=0).agg(["sum", "count", "size"])
    if short := [suffix for suffix, part in parts.items() if len(part) < len(total)]:
        account.warn(f"Channel {listed(short)} lacks days that others have, and is zero on those.")
    values = total["sum"].where(total["count"] == total["size"]).to_numpy(float)
    written = total.index.to_numpy(float)
    stamps = Stamps(written, (), None, "start", "NEM12 defines them so", True, zone=zone)
    return StampedValues(stamps, values, " + ".join(parts), [("its 200 record", unit)], step=step)
