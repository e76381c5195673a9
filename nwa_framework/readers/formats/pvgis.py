"""PVGIS's CSV, known by its stamps such as 20160101:0010."""

import re

from nwa_framework.readers.definition import Definition
from nwa_framework.readers.tables.table import Table


def define(table: Table) -> Definition | None:
    stamps = table.sample(0) if table.kinds[0] == "stamp" else []
    if not (stamps and re.fullmatch(r"\d{8}:\d{4}", stamps[0])):
        return None
    return Definition("PVGIS", utc_offset=0, units={"P": "W"})
