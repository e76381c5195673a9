"""NREL's TMY3 weather: one line on the station, above a table with a header."""

import numpy as np

from nwa_framework.readers.definition import Definition, Place
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.table import Table
from nwa_framework.readers.weather import has_irradiance


def define(table: Table) -> Definition | None:
    if not (has_irradiance(table) and table.above and len(table.above[0]) > 6):
        return None
    # Station, name, state, zone, latitude, longitude, elevation
    numbers = parse_numbers(table.above[0]).values[[0, 3, 4, 5]]
    if not np.isfinite(numbers).all():
        return None
    _, utc_hours, latitude, longitude = numbers.tolist()
    return Definition("TMY3", place=Place(latitude, longitude, utc_hours))
