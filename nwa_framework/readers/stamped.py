"""What every reader gives: a file's values with their stamps, as written."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Stamps:
    written: np.ndarray
    """Seconds since 1970 on the file's own clock; NaN for a row that has no stamp."""
    columns: tuple[int, ...] = ()
    offset: np.ndarray | None = None
    """Seconds ahead of UTC, where the file says."""
    side: str | None = None
    """ "start" or "end" of the step, where the file shows which."""
    reason: str = ""
    is_certain: bool = False
    """Whether the layout leaves no room for the `stamps` key."""
    has_year: bool = True


@dataclass(frozen=True)
class StampedValues:
    """One entry for each stamped value, in the file's order."""

    stamps: Stamps
    values: np.ndarray
    column: str
    unit_texts: list[tuple[str, str]]
    cells: np.ndarray | None = None
    """The text that each value was read from."""
    remarks: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    """Columns that could tell several series apart, each with one of its values."""
    step: int | None = None
    """In seconds, where the format states it."""
