"""NREL's NSRDB weather: a row of labels and a row of their values, above the table."""

import math

from nwa_framework.readers.definition import Definition, Place
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.table import Table, words
from nwa_framework.readers.weather import has_irradiance

_LABELS = (("latitude", "lat"), ("longitude", "lon"), ("time zone", "tz"))


def define(table: Table) -> Definition | None:
    if not (has_irradiance(table) and len(table.above) > 1 and len(table.above[0]) > 3):
        return None
    values = parse_numbers(table.above[1]).values.tolist()
    stated = dict(zip(map(words, table.above[0]), values, strict=False))
    latitude, longitude, utc_hours = (
        stated.get(long, stated.get(short)) for long, short in _LABELS
    )
    if latitude is None:
        return None
    place = Place(latitude, math.nan if longitude is None else longitude, utc_hours)
    return Definition("NSRDB", place=place)
