"""What is kept of one case: a few figures, and no hourly values."""

from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import BaseModel, ConfigDict

from nwa_framework.records.summary import SizeResult

Status = Literal["optimal", "stopped", "infeasible", "failed", "pending"]


class Bought(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    """The instance, followed by the size's own name if it is not the first."""
    unit: str
    size: float


class Outcome(BaseModel):
    model_config = ConfigDict(frozen=True)

    status: Status
    reason: str = ""
    figures: dict[str, int | float | None] = {}
    """By column of the table."""
    sizes: list[Bought] = []
    warnings: list[str] = []
    time_limit: float | None = None
    """The limit that stopped it."""

    @property
    def has_plan(self) -> bool:
        return self.figures.get("total_cost") is not None

    def size(self, name: str, unit: str) -> float:
        """Zero for a technology that this case does not offer."""
        return sum(
            (each.size for each in self.sizes if (each.name, each.unit) == (name, unit)), 0.0
        )

    def stands(self, time_limit: float | None) -> bool:
        """Whether solving again would give no better answer. A failure may have been passing."""
        if self.status == "stopped":
            return time_limit is not None and time_limit <= (self.time_limit or 0)
        return self.status in ("optimal", "infeasible")


def sizes_of(by_instance: Mapping[str, Mapping[str, SizeResult]]) -> list[Bought]:
    return [
        Bought(name=f"{instance} {name}" if index else instance, unit=size.unit, size=size.size)
        for instance, sizes in by_instance.items()
        for index, (name, size) in enumerate(sizes.items())
    ]


def sizes_among(outcomes: Iterable[Outcome]) -> list[tuple[str, str]]:
    """The name and unit of each size that any case has."""
    return list(dict.fromkeys((size.name, size.unit) for each in outcomes for size in each.sizes))
