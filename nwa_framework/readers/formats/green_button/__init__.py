"""Green Button (ESPI) XML."""

import calendar
from collections import defaultdict
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pandas as pd

from nwa_framework.errors import InputError
from nwa_framework.readers.request import DAY, HOUR, MINUTE, Account, Request, listed, quoted
from nwa_framework.readers.stamped import StampedValues, Stamps
from nwa_framework.readers.time.timeline import mode

_UNITS = {"72": "Wh", "38": "W"}
_REVERSE_FLOW = "19"
_NO_RULE = 0xFFFFFFFF
_LATEST = 7_000_000_000


@dataclass(frozen=True)
class _Channel:
    name: str
    kind: Element | None
    """Its ReadingType."""
    readings: list[Element]

    def field(self, tag: str, default: str) -> str:
        text = None if self.kind is None else self.kind.findtext(f"{{*}}{tag}")
        return (text or "").strip() or default


def matches(data: bytes) -> bool:
    """Any markup, so that other XML and a saved web page are refused for what they are."""
    return data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def read(data: bytes, request: Request, account: Account) -> StampedValues:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        root = fromstring(data.lstrip())
    except DefusedXmlException as error:
        raise InputError(
            "declares XML entities, which are not expanded; download it again"
        ) from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"is not well-formed XML ({error}); download it again") from error
    channel = _choose(_channels(root), request, account)
    try:
        start, duration, value = np.array(
            [
                [
                    float(reading.findtext(f".//{{*}}{tag}") or "nan")
                    for tag in ("start", "duration", "value")
                ]
                for reading in channel.readings
            ]
        ).T
        value = value * 10.0 ** int(channel.field("powerOfTenMultiplier", "0"))
        duration = np.nan_to_num(duration, nan=float(channel.field("intervalLength", "0")))
        usual = duration[duration > 0]
        if not len(usual) or not ((start > 0) & (start < _LATEST) & (duration <= 62 * DAY)).all():
            raise ValueError("a reading's start or duration is missing or out of range")
        unit = _UNITS.get(channel.field("uom", ""), "")
        step = mode(usual)
        if step % MINUTE or DAY % step:
            raise ValueError(f"readings last {step:,} seconds, not 1 to 60 minutes")
        start, value = _even_steps(start, duration, value, step, unit != "W", account)
        offset = _offsets(root.find(".//{*}LocalTimeParameters"), start)
    except (ValueError, OverflowError) as error:
        raise InputError(f"has readings that can't be used ({error}); download it again") from error
    stamps = Stamps(start + offset, (), offset, "start", "Green Button defines them so", True)
    return StampedValues(stamps, value, channel.name, [("its ReadingType", unit)], step=step)


def _channels(root: Element) -> list[_Channel]:
    """The feed's meter readings. Entries refer to each other by their links."""
    kinds, meters = {}, {}
    blocks: dict[str, list[Element]] = defaultdict(list)
    for entry in root.findall(".//{*}entry") or [root]:
        links = defaultdict(list)
        for link in entry.findall("{*}link"):
            links[link.get("rel")].append(link.get("href", "").rstrip("/"))
        own = (links["self"] or [""])[0]
        if (kind := entry.find(".//{*}ReadingType")) is not None:
            kinds[own] = kind
        if entry.find(".//{*}MeterReading") is not None:
            meters[own] = ((entry.findtext("{*}title") or "").strip(), links["related"])
        if readings := entry.findall(".//{*}IntervalReading"):
            blocks[(links["up"] or [own])[0].partition("/IntervalBlock")[0]] += readings
    if not blocks:
        raise InputError("is XML or HTML without Green Button interval readings; export it as CSV")
    if len(kinds) <= 1 and len(meters) <= 1:
        blocks = {next(iter(meters), ""): [each for block in blocks.values() for each in block]}
    channels = []
    for index, (owner, readings) in enumerate(blocks.items()):
        title, related = meters.get(owner, ("", []))
        kind = next((kinds[link] for link in related if link in kinds), None)
        if kind is None and len(kinds) == 1:
            kind = next(iter(kinds.values()))
        channels.append(_Channel(title or f"readings {index + 1}", kind, readings))
    return channels


def _choose(channels: list[_Channel], request: Request, account: Account) -> _Channel:
    names = listed([f'"{at + 1}" for {quoted(c.name)}' for at, c in enumerate(channels)])
    if request.column is not None:
        wanted = request.column.casefold()
        fitting = [c for at, c in enumerate(channels) if wanted in (c.name.casefold(), str(at + 1))]
    else:
        fitting = [c for c in channels if c.field("uom", "72") in _UNITS]
        if not fitting:
            raise InputError(
                "has no readings of electricity in W or Wh; download the electric meter's"
            )
        is_export = request.kind == "solar"
        fitting = [
            c for c in fitting if (c.field("flowDirection", "1") == _REVERSE_FLOW) == is_export
        ] or fitting
    if len(fitting) != 1:
        raise InputError(f"needs one set of readings chosen; set `column` to {names}")
    if len(channels) > 1 and request.column is None:
        account.warn(f"Only {quoted(fitting[0].name)} was read; `column` can be {names}.")
    return fitting[0]


def _even_steps(
    start: np.ndarray,
    duration: np.ndarray,
    value: np.ndarray,
    step: int,
    is_energy: bool,
    account: Account,
) -> tuple[np.ndarray, np.ndarray]:
    """Spreads long readings over their steps and adds short ones up, so that no energy is lost."""
    odd = duration != step
    if not odd.any():
        return start, value
    rows = pd.DataFrame({"start": start, "duration": duration, "value": value}).drop_duplicates()
    parts = np.maximum(np.round(rows["duration"] / step), 1).astype(int)
    if parts.sum() > 10_000_000:
        raise ValueError("their durations add up to centuries")
    rows["value"] *= 1 / parts if is_energy else rows["duration"] / parts / step
    rows = rows.loc[rows.index.repeat(parts)].reset_index()
    rows["start"] += rows.groupby("index").cumcount() * step
    phase = mode(start[~odd] % step)
    rows["start"] = (rows["start"] - phase) // step * step + phase
    # Two whole readings of one step stay apart, to be reported like any repeated stamp.
    is_whole = (rows["duration"] >= step).to_numpy()
    rows["copy"] = rows.assign(whole=is_whole).groupby(["start", "whole"]).cumcount() * is_whole
    totals = rows.groupby(["start", "copy"])["value"].sum(min_count=1)
    times = [
        f"{length:.0f} s at {pd.Timestamp(time, unit='s'):%Y-%m-%d %H:%M} UTC"
        for time, length in zip(start[odd], duration[odd], strict=True)
    ]
    account.note(f"Readings of another length were fitted to the steps: {listed(times, 6)}.")
    return totals.index.get_level_values("start").to_numpy(float), totals.to_numpy()


def _offsets(local: Element | None, utc: np.ndarray) -> np.ndarray:
    if local is None:
        return np.zeros(len(utc))
    standard, saving = (
        int(local.findtext(f"{{*}}{tag}") or 0) for tag in ("tzOffset", "dstOffset")
    )
    if max(abs(standard), abs(saving)) > 14 * HOUR:
        raise ValueError("the time zone's offset is out of range")
    rules = [int(local.findtext(f"{{*}}dst{tag}Rule") or "0", 16) for tag in ("Start", "End")]
    offset, time = np.full(len(utc), float(standard)), utc + standard
    if saving and not {0, _NO_RULE} & set(rules):
        years = time.astype("M8[s]").astype("M8[Y]").astype(int) + 1970
        for year in np.unique(years).tolist():
            begins, ends = _rule_time(rules[0], year), _rule_time(rules[1], year) - saving
            summer = (time >= begins) ^ (time >= ends) ^ (ends < begins)
            offset[(years == year) & summer] += saving
    return offset


def _rule_time(rule: int, year: int) -> int:
    """Decodes ESPI's DstRuleType: month, operator, day, weekday, hour and seconds, high to low."""
    month, operator, day = rule >> 28, rule >> 25 & 7, rule >> 20 & 31
    weekday, hour, seconds = rule >> 17 & 7, rule >> 12 & 31, rule & 0xFFF
    if operator:
        days = range(1, calendar.monthrange(year, month)[1] + 1)
        fitting = [
            each for each in days if calendar.weekday(year, month, each) == (weekday - 1) % 7
        ]
        if operator == 1:  # On or after the day.
            day = next((each for each in fitting if each >= day), fitting[-1])
        else:  # The first to fifth, or the last.
            day = fitting[min(operator - 2, len(fitting) - 1)]
    return calendar.timegm((year, month, day, hour, 0, seconds))
