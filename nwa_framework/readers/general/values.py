"""Chooses the columns that hold a table's values, and reads them."""

import re
from dataclasses import astuple, dataclass, replace

import numpy as np

from nwa_framework.errors import InputError
from nwa_framework.readers.columns import (
    UNFIT,
    is_whole_load,
    likeliest,
    numeric_columns,
    score,
    warn_of_rivals,
)
from nwa_framework.readers.general.flows import flow_columns, warn_of_lone_flow
from nwa_framework.readers.request import Account, Request, listed, quoted
from nwa_framework.readers.stamped import StampedValues, Stamps
from nwa_framework.readers.tables.numbers import parse_numbers
from nwa_framework.readers.tables.table import Table, words
from nwa_framework.readers.units import AMPS, is_real, power_unit, unit_texts

_PHASE_SETS = ("abc", "123", "bry", "rst", "uvw", "brw")
_PHASE = re.compile(
    r"\b(?:(?:phase|ph) ?l?|l|i ?l?)(?P<after>[abc123ryswtuv])\b"
    r"|\b(?P<before>[abc123ryswtuv])\w* (?:phase|ph)\b"
    r"|\b(?:phase|ph) (?P<colour>[rywb])(?:ed|ellow|hite|lue)\b"
    r"|\b(?:amps?|current) (?P<bare>[abc123])\b"
)
_SUM_TOLERANCE = 0.01


@dataclass(frozen=True)
class Choice:
    columns: tuple[int, ...]
    """One column, or the phases or tariff registers that make up the values."""
    exports: tuple[int, ...] = ()


def choose_values(
    table: Table, taken: tuple[int, ...], request: Request, account: Account
) -> Choice:
    if request.column is not None:
        column = table.find(request.column, "column")
        if table.kinds[column] == "stamp":
            raise InputError(
                f"{quoted(table.names[column])} holds times; set `column` to the values"
            )
        return Choice((column,))
    columns, kind = numeric_columns(table, taken), request.kind
    choice = None
    if kind == "load":
        columns = _of_best_quantity(table, columns, request.unit)
        phases = _phases(table, columns)
        if pair := flow_columns(table, columns, account):
            choice, columns = Choice(pair.imports, pair.exports), pair.others
        elif (total := _total(table, columns)) is not None and total not in phases:
            account.note(f"{quoted(table.names[total])} is the sum of the other columns.")
            return Choice((total,))
        elif phases:
            choice = Choice(phases)
    choice = choice or Choice((likeliest(table, columns, kind),))
    name = table.names[choice.columns[0]]
    others = [at for at in columns if at not in choice.columns + choice.exports]
    chosen = " less ".join(
        listed([quoted(table.names[at]) for at in part]) for part in astuple(choice) if part
    )
    warn_of_rivals(table, chosen, score(name, kind), others, kind, account)
    if kind == "load" and not choice.exports:
        warn_of_lone_flow(name, [table.names[at] for at in others], account)
    return choice


def _unit_of(name: str) -> str:
    return (power_unit([("the header", name)]) or ("", ""))[0]


def _of_best_quantity(table: Table, columns: list[int], asked: str | None) -> list[int]:
    """Real power makes apparent power needless, and either makes amps needless."""
    units = {at: _unit_of(table.names[at]) for at in columns}
    scores = {at: score(table.names[at], "load") for at in columns}
    fit = [at for at in columns if scores[at] >= 0]
    amps = [at for at in columns if units[at] in AMPS]
    apparent = [at for at in columns if "VA" in units[at]]
    if asked in AMPS and amps:
        return amps
    # A column that names no unit may well be real power.
    if any(is_real(units[at]) or (not units[at] and scores[at] >= 2) for at in fit):
        return [at for at in columns if at not in amps + apparent]
    if any(at not in amps and table.varies(at) for at in fit):
        return [at for at in columns if at not in amps]
    return amps or columns


def _total(table: Table, columns: list[int]) -> int | None:
    """The column that is the sum of two or more others, as a main meter is of its submeters."""
    columns = [at for at in columns if score(table.names[at], "load") >= 0]
    if not 3 <= len(columns) <= 100:
        return None
    sampled = table.sampled()
    values = np.array([parse_numbers(sampled.cells(at)).values for at in columns])
    values = values[:, np.isfinite(values).all(axis=0)]
    top = int(values.sum(axis=1).argmax())
    miss = np.abs(2 * values[top] - values.sum(axis=0)).sum()
    has_parts = values.any(axis=1).sum() >= 3 and np.ptp(values[top]) > 0
    if not has_parts or miss >= _SUM_TOLERANCE * values[top].sum():
        return None
    # The site's load is itself a part of the flow at a meter that also feeds a battery.
    parts = [table.names[at] for at in columns if at != columns[top]]
    is_named = any(is_whole_load(name) and score(name, "load") >= 2 for name in parts)
    return None if is_named else columns[top]


def _phases(table: Table, columns: list[int]) -> tuple[int, ...]:
    """The three columns of one quantity's phases, unless another column has a better name."""
    groups: dict[str, dict[str, int]] = {}
    for at in columns:
        name = words(table.names[at])
        if score(name, "load") > UNFIT and (found := _PHASE.search(name)):
            letter = found.lastgroup or 0
            stem = name[: found.start()] + name[found.end() :]
            groups.setdefault(stem, {})[found[letter]] = at
    whole = [group for group in groups.values() if "".join(sorted(group)) in _PHASE_SETS]
    if len(whole) != 1:
        return ()
    phases = tuple(whole[0].values())
    best = max(score(table.names[at], "load") for at in columns)
    return phases if score(table.names[phases[0]], "load") == best else ()


def read_values(
    table: Table, choice: Choice, stamps: Stamps, request: Request, account: Account
) -> StampedValues:
    """A value for every row of the table."""
    first, names = choice.columns[0], [quoted(table.names[at]) for at in choice.columns]
    numbers = table.numbers(list(choice.columns), request.decimal, account)
    values = numbers.values.reshape(len(names), -1).sum(axis=0)
    name, cells = table.names[first], np.array(table.cells(first), dtype=object)
    texts = unit_texts(table, first, numbers.units)
    stamped = StampedValues(stamps, values, name, texts, cells, table.remarks())
    if len(names) > 1:
        # Powers add up over the phases, while √3 × V × I takes their mean current.
        unit = request.unit or (power_unit(texts) or ("", ""))[0]
        is_power = unit not in AMPS
        account.note(f"Columns {listed(names)} were {'added up' if is_power else 'averaged'}.")
        name = (" + " if is_power else ", ").join(table.names[at] for at in choice.columns)
        stamped = replace(
            stamped, values=values / (1 if is_power else len(names)), column=name, cells=None
        )
    if not choice.exports:
        return stamped
    export = read_values(table, Choice(choice.exports), stamps, request, account)
    return replace(stamped, export=export)


def warn_of_multiplier(table: Table, request: Request, account: Account) -> None:
    stated = re.findall(r"(?i)multiplier\W+(\d[\d.]*)", "\n".join(table.remarks()))
    stated += [cell for at in table.named(r"\bmultiplier\b") for cell in table.sample(at)]
    factors = [text for text in stated if not re.fullmatch(r"[01]([.,]0*)?", text)]
    if factors and request.multiplier is None:
        account.warn(
            f"The file states a multiplier of {quoted(factors[0])}, which was not applied; set "
            "`multiplier` to that if the values lack it, or to 1 if they include it."
        )
