"""EnergyPlus weather (EPW): a LOCATION line, and rows without a header."""

from nwa_framework.readers.definition import Definition, Place
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.table import Table, words

_COLUMNS = {
    0: "year", 1: "month", 2: "day", 3: "hour", 4: "minute", 6: "temperature",
    13: "ghi", 14: "dni", 15: "dhi", 21: "wind speed",
}  # fmt: skip


def define(table: Table) -> Definition | None:
    first = table.first_row
    is_located = words(first[0]) == "location"
    if not (is_located and len(table.names) > max(_COLUMNS) and table.kinds[:5] == ["number"] * 5):
        return None
    # LOCATION, city, state, country, source, station, latitude, longitude, zone, elevation
    place = Place(*parse_numbers(first[6:9]).values.tolist()) if len(first) > 8 else None
    return Definition("EPW", weather_columns=_COLUMNS, place=place)
