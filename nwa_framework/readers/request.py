"""What the user says about a file, and the account of how it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

Kind = Literal["load", "solar", "price", "plain"]

# Times are whole seconds since 1970, in int64 arrays.
MINUTE, HOUR, DAY = 60, 3600, 86400

MOST_LISTED = 20


@dataclass(frozen=True)
class Request:
    """The study keys that settle what a file leaves open."""

    kind: Kind = "plain"
    column: str | None = None
    sheet: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    year: int | None = None
    start: datetime | None = None
    step_minutes: int | None = None
    stamps: str | None = None
    timezone: str | None = None
    file_timezone: str | None = None
    missing_day: str | None = None
    multiplier: float | None = None
    unit: str | None = None


@dataclass
class Account:
    """Every guess and repair. Warnings are those that could change the plan."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


def listed(items: Sequence[str], most: int = MOST_LISTED) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def quoted(text: str) -> str:
    """Text from a file, cut short and with control characters escaped."""
    text = text.strip()
    return repr(text if len(text) <= 70 else text[:69] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_days(seconds: float) -> str:
    days = f"{seconds / DAY:.3g}" if seconds < 100 * DAY else f"{seconds / DAY:,.0f}"
    return f"{days} day{'' if days == '1' else 's'}"
