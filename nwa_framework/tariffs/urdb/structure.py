"""Reads URDB's rate structures (periods of tiers) and the schedules that point into them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nwa_framework.tariffs.urdb.account import Account, remedy
from nwa_framework.tariffs.urdb.fields import ENERGY, Record, canonical, quote

_ENERGY_UNITS = {"kwh", "kwhdaily", "kwhkw", "kwhkwdaily", "kwhkva", "kwhkvadaily"}
_DEMAND_UNITS = {"kw", "kva"}


@dataclass(frozen=True)
class Tiers:
    """The prices of one period, per kWh or per kW."""

    rates: tuple[float, ...]
    ends: tuple[float, ...] = ()
    """Where each tier but the last ends, counted from zero."""
    daily: bool = False
    """Whether the ends are multiplied by the days in the month."""
    per_kw: bool = False
    """Whether the ends are multiplied by the month's billed demand."""


def read_schedule(record: Record, field: str, count: int, shape: tuple[int, ...]) -> np.ndarray:
    """The period by month, or by month and hour. `count` is the number of periods."""
    if field not in record:
        if count == 1:
            return np.zeros(shape, int)
        raise record.error(field, f"is missing; add it, to say when each of {count} periods holds")
    given = np.array(record.take(field), dtype=object)
    if given.shape != shape:
        wanted = "12 periods, one for each month" if len(shape) == 1 else "12 rows of 24 periods"
        raise record.error(field, f"give {wanted}")
    periods = np.reshape([record.number(field, value) for value in given.flat], shape)
    wrong = np.argwhere(~np.isin(periods, np.arange(count)))
    if len(wrong):
        raise record.error(
            field,
            f"month {wrong[0][0] + 1} names period {periods[tuple(wrong[0])]:g}; "
            f"its rate structure has periods 0 to {count - 1}",
        )
    return periods.astype(int)


def read_period(
    record: Record, field: str, index: int, given: Any, unit: str, account: Account
) -> Tiers:
    """One period of a structure. `unit` holds for tiers that state none."""
    place = f"{record.name(field)}[{index}]"
    rates: list[float] = []
    ends: list[float] = []
    units: list[str] = []
    for number, entry in enumerate(_tier_objects(given)):
        if not isinstance(entry, dict):
            raise record.error(field, f'period {index} must be a list like [{{"rate": 0.1}}]')
        tier = Record(entry, f"{record.where}{place}[{number}].")
        has_rate = "rate" in tier
        rate = tier.take_number("rate") + tier.take_number("adj")
        end = tier.take_number("max", math.inf)
        unit = tier.take_text("unit", unit)
        if sell := tier.take_number("sell"):
            account.leave_out(
                f"{place}[{number}].sell", f"{sell:g}", "exports are credited at the buying price"
            )
        for unknown in tier.unread():
            account.leave_out_unknown(f"{place}[{number}].{tier.name(unknown)}", tier.take(unknown))
        if ends and ends[-1] == math.inf and not has_rate and not rate:
            continue
        if not has_rate:
            account.warn(f"{place}[{number}] states no rate, so zero is assumed.")
        rates.append(rate)
        ends.append(end)
        units.append(unit)
    if not rates:
        account.warn(f"{place} states no rate, so zero is assumed.")
        return Tiers((0.0,))
    if 0 < (last := ends.pop()) < 1e30:
        account.note(f"{place}: the last tier's max of {last:,g} is left out; its rate runs on.")
    if len(set(rates)) == 1:
        rates, ends = rates[:1], []
    if math.inf in ends or ends != sorted(ends) or min(ends, default=0) < 0:
        raise record.error(
            field, f"period {index}: give each tier but the last a max above the one before"
        )
    if field != ENERGY:
        _check_demand(record, field, rates, units, account)
        return Tiers(tuple(rates), tuple(ends))
    kind = _energy_unit(record, index, units[: len(ends)], account)
    return Tiers(tuple(rates), tuple(ends), "daily" in kind, kind.startswith("kwhk"))


def _tier_objects(period: Any) -> list[Any]:
    if isinstance(period, dict):
        # The bulk download has {"energyRateTiers": [...]} where the API has the bare list.
        wrapped = len(period) == 1 and canonical(next(iter(period))).endswith("tiers")
        period = next(iter(period.values())) if wrapped else period
    return [] if period is None else period if isinstance(period, list) else [period]


def _check_demand(
    record: Record, field: str, rates: list[float], units: list[str], account: Account
) -> None:
    if min(rates) < 0:
        raise record.error(field, f"a negative demand price can't be planned for; {remedy(field)}")
    for unit in units if any(rates) else ():
        _check_unit(record, field, unit, _DEMAND_UNITS, account)


def _energy_unit(record: Record, index: int, units: list[str], account: Account) -> str:
    """What the tiers' ends are counted in. The price itself is always per kWh."""
    kinds = {canonical(unit) for unit in units}
    if len(kinds) > 1:
        raise record.error(
            ENERGY,
            f"period {index} mixes tiers in {' and '.join(sorted(set(units)))}, and URDB does "
            f"not say how they nest; {remedy(ENERGY)}",
        )
    for unit in units:
        _check_unit(record, ENERGY, unit, _ENERGY_UNITS, account)
    return kinds.pop() if kinds else "kwh"


def _check_unit(record: Record, field: str, unit: str, known: set[str], account: Account) -> None:
    stated_in = "unit" if field == ENERGY else f"unit, {record.name(unit_field(field))},"
    if canonical(unit) not in known:
        raise record.error(
            field, f'its {stated_in} is "{quote(unit)}", which can\'t be priced; {remedy(field)}'
        )
    if "kva" in canonical(unit):
        account.warn(
            f"{record.name(field)}: its {stated_in} is {unit}. The power factor is left out and "
            "kVA taken as kW, so the real bill is higher."
        )


def unit_field(structure: str) -> str:
    """The field that states a demand structure's unit."""
    return structure.replace("structure", "unit")
