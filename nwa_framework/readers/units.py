"""Finds the unit that a file states for its values."""

import re

from nwa_framework.errors import InputError
from nwa_framework.readers.request import quoted
from nwa_framework.readers.tables.table import Table, words

MEGA = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
"""MW in one of each unit, and MWh in one of each with an h."""

_SPELLED = re.compile(r"\b(?:(kilo|mega|giga|[kmg]) ?)?(watts?|w)(?: ?(hours?|hr|h))?\b")
# The W of "Feeder W" or "105 deg W" is no unit.
_WEST = re.compile(r"(?i)\b(?!([kmg]|in|load|power|output|demand|usage|units?|p) )\w+ W\b")


def unit_texts(table: Table, column: int | None, in_cells: set[str]) -> list[tuple[str, str]]:
    """The places that could state the values' unit, nearest first, each with its text."""
    name = "" if column is None else table.names[column]
    texts = [("the cells", " ".join(sorted(in_cells))), ("the header", name)]
    for at in table.named(r"\b(units?|uom|einheit|unité|currency)\b"):
        if table.kinds[at] == "text":
            rows = zip(table.cells(at), table.cells(column or at), strict=True)
            found = {unit.strip() for unit, value in rows if value.strip()} - {table.names[at]}
            texts.append((f"column {quoted(table.names[at])}", " ".join(sorted(found))))
    remarks = "\n".join(table.remarks())
    if column is not None:
        legend = re.search(rf"(?im)(?:^|\W){re.escape(name)}(?::| in )([^,\n]*)", remarks)
        texts.append(("the file's legend", legend[1] if legend else ""))
        texts.append(("the header", " ".join(sorted(table.aliases[column]))))
        if name in table.definition.units:
            texts.append((f"the {table.definition.name} format", table.definition.units[name]))
    stated = re.findall(r"(?im)\b(?:units?|uom|einheit)\b.*", remarks)
    # A line with a figure in it, such as "Transformer: 40 MW", is about something else.
    titles = [
        line for line in table.remarks() if not re.search(r"(?i)\d\s*[kmg]?w|w[hp]?\W+\d", line)
    ]
    return [*texts, ("the text above the table", " ".join(stated) or " ".join(titles))]


def power_unit(texts: list[tuple[str, str]]) -> tuple[str, str] | None:
    """The first unit of power or energy that the texts state, and where."""
    for place, text in texts:
        plain = words(re.sub(r"(?i)wh\s*/\s*h\b", "W", _WEST.sub("", text)))
        plain = _SPELLED.sub(lambda unit: "".join(part[:1] for part in unit.groups("")), plain)
        found = re.findall(r"(?<![^\W\d])([kmg]?w)(h?)(?:ac|dc|el?)?\b(?! m ?2)", plain)
        is_multiple = found and re.search(
            r"\b(thousands?|millions?|x ?10+|(1 ?)?000s? [kmg]?wh?)\b", plain
        )
        if is_multiple or (re.search(r"\b[km]va\b", plain) and not found):
            return None
        by_letters = {unit.lower(): unit for unit in MEGA}
        units = sorted({by_letters[power] + hours for power, hours in found})
        if len(units) == 1:
            return units[0], place
        if units and place.startswith(("the cells", "column")):
            raise InputError(
                f"mixes {' and '.join(units)} in {place}; "
                "choose the rows of one with `where`, or convert them"
            )
        if units:
            return None
    return None


def price_unit(texts: list[tuple[str, str]]) -> tuple[str, str] | None:
    """The first unit of price that the texts state, and where."""
    for place, text in texts:
        plain = words(text.replace("¢", " cents "))
        per = set(re.findall(r"([km]wh)r?\b", plain))
        if len(per) == 1:
            in_cents = re.search(r"\b(c|ct|cts|cents?|p|pence|øre|öre|rp) (per )?kwh", plain)
            return ("cents_per_kwh" if in_cents else f"per_{per.pop()}"), place
    return None
