"""What every reader gives: a file's values with their stamps, as written."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd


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
    zone: str | None = None
    """The stamps' time zone, where the format defines it."""
    is_beside_utc: bool = False
    """Whether the file also writes each stamp in UTC."""

    def of_rows(self, rows: np.ndarray) -> "Stamps":
        offset = None if self.offset is None else self.offset[rows]
        return replace(self, written=self.written[rows], offset=offset)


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
    """Columns that tell several series apart, each with the value of the first series."""
    step: int | None = None
    """In seconds, where the format states it."""
    is_dial: bool | None = None
    """Whether the values are a meter's running total, where that is known."""
    export: "StampedValues | None" = None
    """What flowed back at the same stamps. The load is `values` less this."""

    def of_rows(self, rows: np.ndarray) -> "StampedValues":
        return replace(
            self,
            stamps=self.stamps.of_rows(rows),
            values=self.values[rows],
            cells=None if self.cells is None else self.cells[rows],
            export=self.export and self.export.of_rows(rows),
        )

    def less(self, export: "StampedValues") -> "StampedValues":
        """With an export that has rows of its own. Repeated stamps pair off in their order."""
        own, theirs = self._keys(), export._keys()
        alone = np.flatnonzero(~theirs.isin(own))
        rows, extra = theirs.get_indexer(own), export.stamps.of_rows(alone)
        stamps = replace(self.stamps, written=np.r_[self.stamps.written, extra.written])
        if self.stamps.offset is not None and extra.offset is not None:
            stamps = replace(stamps, offset=np.r_[self.stamps.offset, extra.offset])
        exported = np.r_[np.where(rows < 0, np.nan, export.values[rows]), export.values[alone]]
        return replace(
            self,
            stamps=stamps,
            values=np.r_[self.values, np.full(len(alone), np.nan)],
            cells=None if self.cells is None else np.r_[self.cells, [""] * len(alone)],
            export=replace(export, stamps=stamps, values=exported, cells=None),
        )

    def _keys(self) -> pd.MultiIndex:
        offset = 0 if self.stamps.offset is None else self.stamps.offset
        time = pd.Series(self.stamps.written - offset)
        return pd.MultiIndex.from_arrays([time, time.groupby(time).cumcount()])
