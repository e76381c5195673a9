"""A feed's channels. Entries refer to each other by their links, which may be any text."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element

import numpy as np

from nwa_framework.errors import InputError
from nwa_framework.readers.request import DAY, Account
from nwa_framework.readers.time.timeline import mode

# ESPI's codes.
_UNITS = {"72": "Wh", "38": "W", "71": "VAh", "61": "VA", "5": "A"}
_FLOWS = {"0": "import", "1": "import", "4": "net", "19": "export", "20": "import plus export"}
_ELECTRICITY = ("0", "1", "2")
_COMMODITIES = {"7": "natural gas", "8": "propane", "9": "water", "10": "steam"}
_SERVICES = {"1": "gas", "2": "water", "4": "heat"}
_RUNNING_TOTALS = ("1", "2", "3", "9")
_LATEST = 7_000_000_000


@dataclass(frozen=True)
class Channel:
    """The readings of one MeterReading."""

    title: str
    meter: str
    """Its UsagePoint."""
    flow: str
    unit: str
    """Empty if the feed states none."""
    is_dial: bool
    foreign: str
    """What it measures, if that is not electric load."""
    start: np.ndarray
    duration: np.ndarray
    value: np.ndarray

    @cached_property
    def span(self) -> tuple[float, float]:
        return self.start.min(), self.start.max() + self.step

    @cached_property
    def step(self) -> int:
        usual = self.duration[self.duration > 0]
        if len(usual):
            return mode(usual)
        apart = np.diff(np.unique(self.start))  # A dial is read at an instant.
        return mode(apart) if len(apart) else 0


@dataclass(frozen=True, eq=False)
class _Entry:
    content: Element
    title: str
    links: dict[str, list[str]]

    def owns(self, other: "_Entry") -> bool:
        """Whether a link of this entry leads to the other, or the other's address lies below."""
        theirs = other.links["self"] + other.links["up"]
        return bool(set(self.links["related"]) & set(theirs)) or any(
            f"{address}/".startswith(f"{own}/") for own in self.links["self"] for address in theirs
        )


def _text(element: Element | None, tag: str, default: str = "") -> str:
    return (
        (None if element is None else element.findtext(f".//{{*}}{tag}")) or ""
    ).strip() or default


def _entries(root: Element) -> list[tuple[str, _Entry]]:
    found = []
    for entry in root.findall(".//{*}entry") or [root]:
        links = defaultdict(list)
        for link in entry.findall("{*}link"):
            # One feed may give the same address with and without its host.
            if address := link.get("href", "").strip().rpartition("/resource/")[2].strip("/"):
                links[link.get("rel", "")].append(address)
        title = (entry.findtext("{*}title") or "").strip()
        for tag in ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock"):
            found += [(tag, _Entry(each, title, links)) for each in entry.findall(f".//{{*}}{tag}")]
        if entry.find(".//{*}IntervalBlock") is None and entry.findall(".//{*}IntervalReading"):
            found.append(("IntervalBlock", _Entry(entry, title, links)))
    return found


def read_channels(root: Element, account: Account) -> list[Channel]:
    entries: dict[str, list[_Entry]] = defaultdict(list)
    before: dict[_Entry, dict[str, _Entry]] = {}
    for tag, entry in _entries(root):
        before[entry] = {name: its[-1] for name, its in entries.items()}
        entries[tag].append(entry)

    def linked(tag: str, entry: _Entry, found: list[_Entry]) -> _Entry | None:
        """Without a link, entries belong to the nearest of their kind above them."""
        if not found and len(entries[tag]) > 1:
            account.warn(
                f"Some entries have no link to their {tag}, and were matched by their order."
            )
        return next(iter(found), None) or before[entry].get(tag) or next(iter(entries[tag]), None)

    blocks: dict[tuple[_Entry | None, _Entry | None], list[Element]] = defaultdict(list)
    for block in entries["IntervalBlock"]:
        if block.content.find(".//{*}IntervalReading") is not None:
            owners = [each for each in entries["MeterReading"] if each.owns(block)]
            owner = linked("MeterReading", block, owners)
            kinds = [each for each in entries["ReadingType"] if owner and _names(owner, each)]
            blocks[owner, linked("ReadingType", block, kinds)].append(block.content)
    if not blocks:
        raise InputError("is XML or HTML without Green Button interval readings; export it as CSV")
    points, channels = entries["UsagePoint"], []
    titles = [point.title for point in points]
    for number, ((owner, kind), contents) in enumerate(blocks.items(), start=1):
        point = owner and linked("UsagePoint", owner, [each for each in points if each.owns(owner)])
        meter = str(points.index(point) + 1) if point else "1"
        meter = point.title if point and point.title and titles.count(point.title) == 1 else meter
        title = (owner and owner.title) or f"readings {number}"
        channels.append(_channel(title, meter, point, kind, contents))
    return channels


def _names(reading: _Entry, kind: _Entry) -> bool:
    # All types share one "up" link, so that says nothing.
    own = _Entry(kind.content, "", {"self": kind.links["self"], "up": []})
    return reading.owns(own) or bool(set(reading.links["self"]) & set(kind.links["related"]))


def _channel(
    title: str, meter: str, point: _Entry | None, entry: _Entry | None, blocks: list[Element]
) -> Channel:
    kind = entry.content if entry else None
    commodity, code = _text(kind, "commodity", "0"), _text(kind, "uom")
    service = _text(point.content.find("{*}ServiceCategory") if point else None, "kind")
    direction, foreign = _text(kind, "flowDirection", "1"), ""
    if commodity not in _ELECTRICITY:
        foreign = f"{_COMMODITIES.get(commodity, 'no electricity')} (commodity {commodity})"
    elif commodity == "0" and service in _SERVICES:
        foreign = f"{_SERVICES[service]} (ServiceCategory {service})"
    elif code and code not in _UNITS:
        foreign = f"no real or apparent power (uom {code})"
    length = float(_text(kind, "intervalLength", "0"))
    start, duration, value = np.hstack([_readings(block, length) for block in blocks])
    if not foreign and not ((start > 0) & (start < _LATEST) & (duration <= 400 * DAY)).all():
        raise ValueError("a reading's start or duration is missing or out of range")
    unit = _UNITS.get(code, "")
    is_dial = _text(kind, "accumulationBehaviour") in _RUNNING_TOTALS and unit.endswith("h")
    value = value * 10.0 ** int(_text(kind, "powerOfTenMultiplier", "0"))
    flow = _FLOWS.get(direction, f"flowDirection {direction}")
    return Channel(title, meter, flow, unit, is_dial, foreign, start, duration, value)


def _readings(block: Element, length: float) -> np.ndarray:
    """Start, duration and value. Readings without a timePeriod follow on from the block's start."""
    readings = block.findall(".//{*}IntervalReading")
    start, duration, value = np.array(
        [
            [float(_text(each, tag, "nan")) for tag in ("start", "duration", "value")]
            for each in readings
        ]
    ).T
    interval = block.find("{*}interval")
    length = length or float(_text(interval, "duration", "0")) / len(readings)
    duration = np.nan_to_num(duration, nan=length)
    following = float(_text(interval, "start", "nan")) + duration.cumsum() - duration
    return np.array([np.where(np.isnan(start), following, start), duration, value])
