"""Brings a series' values into the unit that its class promises: MW, per MWh, or per unit."""

import re

import numpy as np

from nwa_framework.errors import InputError
from nwa_framework.readers.request import HOUR, Account, counted, quoted
from nwa_framework.readers.stamped import StampedValues
from nwa_framework.readers.time.timeline import Timeline
from nwa_framework.readers.units import MEGA, power_unit, price_unit
from nwa_framework.series import solar
from nwa_framework.study.series import LoadProfile, PriceProfile, Series, SolarProfile

_PER_MWH = {"per_mwh": 1.0, "per_kwh": 1000.0, "cents_per_kwh": 10.0}
_MISSING_CODES = (-999, -9999, -99999, -999.9, -999.99, -9999.9, -9999.99)


def convert_values(values: np.ndarray, step: int, series: Series) -> np.ndarray:
    """Values from Python, which have the unit that `unit` says or else the promised one."""
    if isinstance(series, LoadProfile):
        values = _in_mw(values, series.unit or "MW", step)
    elif isinstance(series, PriceProfile):
        values = values * _PER_MWH[series.unit or "per_mwh"]
    elif isinstance(series, SolarProfile) and (
        series.capacity_kw or series.unit not in (None, "per_unit")
    ):
        if series.capacity_kw is None or series.unit in (None, "per_unit"):
            raise InputError("give both `unit` and `capacity_kw`, or values per unit of capacity")
        values = _in_mw(values, str(series.unit), step) * 1000 / series.capacity_kw
    return values


def convert_file(
    stamped: StampedValues, timeline: Timeline, series: Series, account: Account
) -> tuple[np.ndarray, str | None]:
    """A file's values, and the unit that they had."""
    values, unit = stamped.values, None
    if isinstance(series, LoadProfile | SolarProfile):
        values = _without_missing_codes(values, account)
    if isinstance(series, LoadProfile):
        unit = _unit(series.unit, power_unit(stamped.unit_texts), account)
        if unit is None and not _is_rescaled(series):
            also = (
                ". It also needs `year`"
                if timeline.is_typical and not (series.year or series.start)
                else ""
            )
            raise InputError(
                f"does not state the unit of {quoted(stamped.column)}; set `unit` to W, kW or MW, "
                "or to Wh, kWh or MWh for the energy of each step; if the values are only a "
                f"shape, set `scale_to_energy_mwh`{also}{solar_hint(stamped)}"
            )
        if unit is None:
            account.note("The values have no unit, and give only the load's shape.")
        _check_energy(values, unit, timeline, account)
        values = _in_mw(values, unit or "MW", timeline.length)
    elif isinstance(series, PriceProfile):
        unit = _unit(series.unit, price_unit(stamped.unit_texts), account)
        if unit is None:
            raise InputError(
                f"does not state the unit of {quoted(stamped.column)}; "
                'set `unit` to "per_kwh", "per_mwh" or "cents_per_kwh"'
            )
        values = values * _PER_MWH[unit]
    elif isinstance(series, SolarProfile):
        unit = _unit(series.unit, solar.stated_unit(stamped), account) or "per_unit"
        if unit != "per_unit":
            values = _in_mw(values, unit, timeline.length) * 1000
        values = solar.per_unit(values, unit, series, stamped, account)
    return values, unit


def solar_hint(stamped: StampedValues) -> str:
    text = " ".join([stamped.column, *stamped.remarks])
    return ". If it is solar output, use `--as solar`" if re.search(r"(?i)\bpv|solar", text) else ""


def _is_rescaled(series: LoadProfile) -> bool:
    return bool(series.scale_to_energy_mwh or getattr(series, "scale_to_peak_mw", None))


def _unit(asked: str | None, stated: tuple[str, str] | None, account: Account) -> str | None:
    if stated is None:
        return asked
    if asked is None:
        account.note(f"The unit is {stated[0]}, from {stated[1]}.")
    elif asked != stated[0]:
        account.warn(
            f"Values were read as {asked}, as `unit` says, but {stated[1]} says {stated[0]}."
        )
    return asked or stated[0]


def _in_mw(values: np.ndarray, unit: str, seconds: np.ndarray | int) -> np.ndarray:
    values = values * MEGA[unit.removesuffix("h")]
    return values * (HOUR / seconds) if unit.endswith("h") else values


def _without_missing_codes(values: np.ndarray, account: Account) -> np.ndarray:
    coded = np.isin(values, _MISSING_CODES)
    if not coded.any() or (values[~coded] < values[coded].max() / 2).any():
        return values
    account.note(f"{values[coded][0]:g} is a code for no value: {counted(coded.sum(), 'cell')}.")
    return np.where(coded, np.nan, values)


def _check_energy(
    values: np.ndarray, unit: str | None, timeline: Timeline, account: Account
) -> None:
    if unit is None or not unit.endswith("h"):
        return
    if not timeline.is_regular:
        raise InputError(f"has {unit} at uneven times, so power is unknown; export equal steps")
    change = np.diff(values[np.argsort(timeline.start)])
    if len(change) > 100 and (change < 0).mean() < 0.001 and (change > 0).mean() > 0.5:
        account.warn(
            "The values only ever rise, like a meter's running total, but were read as the energy "
            "of each step. If they are totals, export their differences."
        )
