"""Caps on what several technologies spend, emit or use together."""

from typing import Literal

from pydantic import Field

from nwa_framework.study.base import MAX_SUM_OF_MONEY, Table

OUTLAY, PROJECTS = "outlay", "projects"
"""The quantities that the core reports for every technology."""


class Cap(Table):
    """The most of one quantity that the plan may have. The baseline waives it."""

    quantity: str = Field(description='"outlay", "projects", or one that a technology reports')
    technologies: tuple[str, ...] | None = Field(
        None, min_length=1, description="The instances that count; all if left out"
    )
    per: Literal["year", "horizon"] = Field(description="Each year, or the sum over all of them")
    most: float = Field(
        ge=-MAX_SUM_OF_MONEY, description="In the quantity's unit, and not discounted"
    )

    def covers(self, instance: str) -> bool:
        return self.technologies is None or instance in self.technologies
