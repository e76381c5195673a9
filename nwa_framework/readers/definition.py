"""What a named format defines, and the general reader therefore need not guess."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Place:
    """Where a file's weather is, as its header says; `weather` checks that it is on the globe."""

    latitude: float
    longitude: float
    utc_hours: float | None


@dataclass(frozen=True)
class Definition:
    """It is empty for a table of no named format."""

    name: str = ""
    utc_offset: int | None = None
    """Seconds by which the stamps are ahead of UTC."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By the name of a column."""
    weather_columns: Mapping[int, str] = field(default_factory=dict)
    """Names by position, for weather without a header row."""
    place: Place | None = None
