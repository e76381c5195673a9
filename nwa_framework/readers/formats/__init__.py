"""A module for each named format. Each is known by its signature, before anything is guessed."""

from dataclasses import replace

from nwa_framework.readers.formats import epw, green_button, nsrdb, pvgis, tmy3
from nwa_framework.readers.general import read_table
from nwa_framework.readers.request import Account, Request
from nwa_framework.readers.stamped import StampedValues
from nwa_framework.readers.tables.sheets import open_table
from nwa_framework.readers.tables.table import Table
from nwa_framework.readers.weather import as_weather

WITH_OWN_READER = (green_button,)
"""Formats that are not one table. Each has `matches(data)` and `read(data, request, account)`."""
TABLES = (epw, tmy3, nsrdb, pvgis)
"""Formats that are a table. Each has `define(table)`, which gives None for another's file."""


def read_file(data: bytes, request: Request, account: Account) -> StampedValues | Table:
    """The file's values. Weather comes back as its table, for `weather.model_output`."""
    for module in WITH_OWN_READER:
        if module.matches(data):
            return module.read(data, request, account)
    table = open_table(data, request, account)
    if definition := next(filter(None, (module.define(table) for module in TABLES)), None):
        table = replace(table, definition=definition)
    if request.column is None and (weather := as_weather(table)) is not None:
        return weather
    return read_table(table, request, account)
