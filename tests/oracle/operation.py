"""The built-in technologies in one case. Each yields an `Operation` for years 1 to A."""

from math import inf
from typing import NamedTuple

from oracle.purchases import KILO
from oracle.tables import in_window, load_in


class Operation(NamedTuple):
    load: list
    cost: object = 0
    most_mw: float = 0
    """No step's load is above this."""


def _years(case):
    return range(1, case["horizon"]["years"] + 1)


def _most(table, unit):
    return table[f"max_{unit}"] + table.get(f"existing_{unit}", 0)


def efficiency(model, case, table, purchases):
    for year in _years(case):
        percent = purchases.working(case, "percent", year)
        yield Operation([-mw / 100 * percent for mw in case["load"]["values"]])


def pv(model, case, table, purchases):
    for year in _years(case):
        capacity = purchases.working(case, "mw", year, table.get("degradation", 0))
        output = [table.get("output_scale", 1) * sun * capacity for sun in table["profile"]]
        if table.get("curtailment"):
            used = [model.addVariable() for _ in output]
            model.addConstrs(mw <= most for mw, most in zip(used, output, strict=True))
            output = used
        yield Operation([-1 * mw for mw in output])


def demand_response(model, case, table, purchases):
    rebound, spread = table.get("rebound", 1), table.get("rebound_steps", 1)
    for year in _years(case):
        capacity = purchases.working(case, "mw", year)
        shed = [
            model.addVariable(0, table.get("max_share_of_load", inf) * mw if available else 0)
            for step, mw in enumerate(load_in(case, year))
            for available in [in_window(table.get("available", {}), step)]
        ]
        model.addConstrs(mw <= capacity for mw in shed)
        for key, length in (("max_hours_per_day", 24), ("max_hours_per_year", len(shed))):
            for start in range(0, len(shed), length) if key in table else ():
                model.addConstr(model.qsum(shed[start : start + length]) <= table[key] * capacity)
        load = [
            rebound / spread * model.qsum(shed[step - lag] for lag in range(1, spread + 1)) - mw
            for step, mw in enumerate(shed)
        ]
        payments = KILO * table.get("payment_per_kwh", 0) * model.qsum(shed)
        yield Operation(load, payments, rebound * _most(table, "mw"))


def lithium_ion(model, case, table, purchases):
    steps = range(len(case["load"]["values"]))
    into, out_of = table.get("charge_efficiency", 0.95), table.get("discharge_efficiency", 0.95)
    wear, hours = table.get("fade_per_throughput", 0), table.get("duration_hours")
    write_off = 1
    if purchases.life < inf and (purchases.staged or table.get("existing_mwh")):
        write_off = min(1, 730 * wear * purchases.life)
    carried = model.qsum([])
    for year in _years(case):
        worn, written_off, usable, power = (model.addVariable() for _ in range(4))
        model.addConstr(worn == carried - written_off)
        model.addConstr(written_off <= write_off * purchases.leaving(case, "mwh", year))
        degraded = purchases.working(case, "mwh", year, table.get("calendar_fade", 0))
        model.addConstr(usable == degraded - worn)
        if hours:
            model.addConstr(hours * power == purchases.working(case, "mwh", year))
        else:
            model.addConstr(power == purchases.working(case, "mw", year))
        charge, discharge, stored = ([model.addVariable() for _ in steps] for _ in range(3))
        for t in steps:
            model.addConstr(charge[t] <= power)
            model.addConstr(discharge[t] <= power)
            model.addConstr(stored[t] == stored[t - 1] + into * charge[t] - discharge[t] / out_of)
            model.addConstr(stored[t] <= usable)
            model.addConstr(stored[t] >= table.get("min_state_of_charge", 0) * usable)
        carried = worn + wear * model.qsum(charge + discharge)
        most_mw = _most(table, "mwh") / hours if hours else _most(table, "mw")
        yield Operation([charge[t] - discharge[t] for t in steps], 0, most_mw)


def unserved_energy(model, case, table, purchases):
    for year in _years(case):
        most = table.get("max_mw", inf)
        shed = [model.addVariable(0, min(most, mw)) for mw in load_in(case, year)]
        yield Operation([-1 * mw for mw in shed], KILO * table["cost_per_kwh"] * model.qsum(shed))


TECHNOLOGIES = {
    operate.__name__: operate
    for operate in (efficiency, pv, demand_response, lithium_ion, unserved_energy)
}
