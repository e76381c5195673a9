"""The form of `summary.json`. Money is a present value unless its name says otherwise."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

FORMAT_VERSION = 1
LONGEST_LIST = 100


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow")


class Costs(Part):
    investment: float
    operating: float
    energy: float
    demand: float
    expansion: float


class Case(Part):
    """The plan, or the baseline that buys nothing."""

    expansion_year: int
    """The last year served by today's equipment."""
    total_cost: float
    costs: Costs
    undiscounted_costs: Costs
    upgrade_needed: bool
    """False if the limit is held to the end of the horizon."""
    decide_by_year: int
    """The expansion year less the lead time; negative if that is already past."""


class Purchase(Part):
    year: int
    """Bought at the end of this year, and in service from the next."""
    added: float
    replacement: bool


class SizeResult(Part):
    size: float
    """The most new capacity in service in any year."""
    unit: str
    existing: float
    schedule: list[Purchase]


class TechnologyResult(SizeResult):
    """The first size, and any others both in `sizes` and as a key such as `power_mw`."""

    type: str
    investment_cost: float
    operating_cost: float
    sizes: dict[str, SizeResult]


class CurvePoint(Part):
    expansion_year: int
    status: Literal["optimal", "dominated", "infeasible", "open"]
    total_cost: float | None
    lower_bound: float | None
    shortfall_mw: float | None = None


class Input(Part):
    """How one file or array was read."""

    key: str
    file: str | None
    sha256: str
    facts: dict[str, Any]
    notes: list[str]


class Assumption(Part):
    """One value that the plan rests on."""

    key: str
    value: Any
    default: bool
    """True if the study left it out."""
    meaning: str


class Provenance(Part):
    created: str
    engine: str
    target_gap: float
    versions: dict[str, str]
    hashes: dict[str, str]
    """SHA-256 of the validated study and of each input, by study key."""
    timings: dict[str, float]
    """Seconds."""
    study_folder: str | None = None
    """Where the study's relative paths started from; in no hash."""


class Summary(Case):
    format_version: int
    name: str
    currency: str
    status: Literal["optimal", "stopped"]
    stop_reason: str | None = None
    lower_bound: float | None
    gap: float | None
    years_deferred: int
    savings: float
    """The baseline's total cost less the plan's."""
    baseline: Case
    technologies: dict[str, TechnologyResult]
    curve: list[CurvePoint]
    warnings: list[str]
    inputs: list[Input]
    log: list[dict[str, float | int | None]]
    study: dict[str, Any]
    """The keys that the study set, overrides included, with absolute paths."""
    assumptions: list[Assumption] = []
    """Those keys one by one, and every default that is not zero, false or empty."""
    provenance: Provenance


def list_assumptions(study: BaseModel, parameters: Mapping[str, BaseModel]) -> list[Assumption]:
    """A study's values and its technologies' parameters, which only their plugins can complete."""
    apart = ("format_version", "name", "currency", "technologies", "sensitivity")
    found = list(_assumptions(study, "", apart))
    for name, own in parameters.items():
        found += _assumptions(own, f"technologies.{name}.")
    return found


def _assumptions(
    table: BaseModel, prefix: str, apart: tuple[str, ...] = ()
) -> Iterator[Assumption]:
    for name, field in type(table).model_fields.items():
        if name in apart or field.exclude:
            continue
        key, value = prefix + (field.alias or name), getattr(table, name)
        default, meaning = name not in table.model_fields_set, field.description or ""
        if isinstance(value, Path):
            # Its folder means nothing to a reader elsewhere, and `study` has it.
            yield Assumption(key=key, value=value.name, default=default, meaning=meaning)
        elif isinstance(value, BaseModel):
            yield from _assumptions(value, f"{key}.")
        elif isinstance(value, list | tuple) and all(isinstance(x, BaseModel) for x in value):
            for index, item in enumerate(value):
                yield from _assumptions(item, f"{key}[{index}].")
        else:
            value = table.model_dump(mode="json", include={name}, by_alias=False, fallback=str)[
                name
            ]
            if isinstance(value, list) and len(value) > LONGEST_LIST:
                value = f"{len(value):,} values"
            if value or not (default or value is None):
                yield Assumption(key=key, value=value, default=default, meaning=meaning)
