"""What is bought and when, as the page and the terminal both write it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nwa_framework.records.summary import SizeResult, TechnologyResult
from nwa_framework.report import words
from nwa_framework.report.page import Table

REPLACED = "*"


class NamedSize(NamedTuple):
    technology: str
    name: str
    """Empty where the technology has only one size."""
    size: SizeResult

    @property
    def label(self) -> str:
        return f"{self.technology} {self.name}".strip()

    def amount(self, value: float) -> str:
        """Such as "5 MW" or "tank 243 MWh"."""
        return f"{self.name} {words.quantity(value, self.size.unit)}".strip()


def named_sizes(technology: TechnologyResult, name: str = "") -> list[NamedSize]:
    sizes = technology.sizes
    return [
        NamedSize(name, key.replace("_", " ") * (len(sizes) > 1), size)
        for key, size in sizes.items()
    ]


def bought_sizes(technologies: Mapping[str, TechnologyResult]) -> list[NamedSize]:
    sizes = (own for name, each in technologies.items() for own in named_sizes(each, name))
    return [each for each in sizes if each.size.size]


def size_of(technology: TechnologyResult) -> str:
    return ", ".join(own.amount(own.size.size) for own in named_sizes(technology) if own.size.size)


def by_year(title: str, sizes: Sequence[NamedSize], calendar: words.Years) -> Table:
    """A row for each year with a purchase, and a column for each size."""
    sizes = [each for each in sizes if each.size.schedule]
    purchases = [purchase for each in sizes for purchase in each.size.schedule]
    years = sorted({purchase.year for purchase in purchases})
    columns = [[str(calendar.number(year)) if year else "now" for year in years]]
    columns += [_column(each.size, years) for each in sizes]
    note = "Bought at the end of the year, to serve from the next."
    if any(purchase.replacement for purchase in purchases):
        note += f" {REPLACED} marks a replacement."
    header = ["Year", *(f"{each.label}\n{each.size.unit}" for each in sizes)]
    return Table(title, header, list(zip(*columns, strict=True)), note)


def _column(size: SizeResult, years: Sequence[int]) -> list[str]:
    decimals = _decimals([each.added for each in size.schedule])
    return [
        " + ".join(
            REPLACED * each.replacement + words.never_zero(each.added, decimals)
            for each in sorted(size.schedule, key=lambda each: each.replacement)
            if each.year == year
        )
        for year in years
    ]


def _decimals(amounts: Sequence[float]) -> int:
    """Three digits of the largest, less the zeros that all of them end in."""
    most = words.decimals_for(max(amounts))
    if min(amounts) < 10.0**-most:
        return most
    return max(len(f"{each:.{most}f}".partition(".")[2].rstrip("0")) for each in amounts)
