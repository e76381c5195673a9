"""Plugins of awkward shape, which every engine must take.

`SHAPES` holds the classes. Each has its `type`, and in `sample` parameters that suit a load of
about 10 MW. `awkward_study` puts any of them on a site where they are worth using.
"""

# ruff: noqa: RUF012

import numpy as np
import pandas as pd
import xarray as xr

import nwa_framework as nwa


class Shape:
    type = ""
    Parameters = nwa.Parameters

    @nwa.hookimpl
    def nwa_technology(self):
        return nwa.Technology(self.type, self.Parameters)


class Sized(Shape):
    """Buys one size, in MW."""

    class Parameters(nwa.Parameters):
        cost_per_kw: float
        max_mw: float

    @nwa.hookimpl
    def nwa_investment_variables(self, parameters, context):
        per_mw = 1000 * parameters.cost_per_kw
        return context.size("capacity", unit="MW", unit_cost=per_mw, maximum=parameters.max_mw)

    @nwa.hookimpl
    def nwa_investment_cost(self, variables):
        return variables.capacity.spending


class NoInvestment(Shape):
    """An interruptible contract that is already signed."""

    type = "no_investment"
    sample = dict(mw=0.6, hours_per_year=3, price_per_mwh=400)

    class Parameters(nwa.Parameters):
        mw: float
        hours_per_year: float
        price_per_mwh: float

    @nwa.hookimpl
    def nwa_operating_variables(self, parameters, context):
        return context.variable("cut", unit="MW", coords=context.steps, upper=parameters.mw)

    @nwa.hookimpl
    def nwa_operating_constraints(self, parameters, context, variables):
        energy = variables.cut.sum("time") * context.step_hours
        return {"hours": energy <= parameters.mw * parameters.hours_per_year}

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.cut

    @nwa.hookimpl
    def nwa_operating_cost(self, parameters, context, variables):
        return parameters.price_per_mwh * context.step_hours * variables.cut


class NoVariables(Shape):
    """Nothing to choose at all."""

    type = "no_variables"
    sample = dict(mw=0.2)

    class Parameters(nwa.Parameters):
        mw: float

    @nwa.hookimpl
    def nwa_load(self, parameters):
        return parameters.mw

    @nwa.hookimpl
    def nwa_operating_cost(self):
        return 500


class ConstantTerms(Sized):
    """A pump with constants in its load, its step rows and both of its costs."""

    type = "constant_terms"
    sample = dict(cost_per_kw=60, max_mw=0.7)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("pumping", unit="MW", coords=context.steps, lower=0.1)

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        pumping, spare = variables.pumping, variables.capacity.installed
        return {
            "floor": pumping + spare >= 0.8,
            "ceiling": pumping <= spare + 1,
            "daily": (pumping - 0.9).groupby(context.day).sum() == 0,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return variables.pumping - 0.7

    @nwa.hookimpl
    def nwa_investment_cost(self, variables):
        return [variables.capacity.spending, 100]

    @nwa.hookimpl
    def nwa_operating_cost(self):
        return 250


class MinimumSize(Shape):
    """Raw investment variables, held above zero by a bound and by a row."""

    type = "minimum_size"
    sample = dict(least_mw=0.5, cost_per_kw=900)

    class Parameters(nwa.Parameters):
        least_mw: float
        cost_per_kw: float

    @nwa.hookimpl
    def nwa_investment_variables(self, parameters, context):
        return [
            context.variable("unit", unit="MW", lower=parameters.least_mw, upper=3),
            context.variable("spare", unit="MW", upper=1),
        ]

    @nwa.hookimpl
    def nwa_investment_constraints(self, variables):
        return {"reserve": variables.spare >= 0.1 * variables.unit + 0.05}

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("output", unit="MW", coords=context.steps)

    @nwa.hookimpl
    def nwa_operating_constraints(self, variables):
        return {"capacity": variables.output <= variables.unit}

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.output

    @nwa.hookimpl
    def nwa_investment_cost(self, parameters, variables):
        return 1000 * parameters.cost_per_kw * (variables.unit + variables.spare)

    @nwa.hookimpl
    def nwa_operating_cost(self, context, variables):
        return 120 * context.step_hours * variables.output


class ByDay(Sized):
    """A day-ahead call that holds all afternoon, with no variable by step."""

    type = "by_day"
    sample = dict(cost_per_kw=40, max_mw=1)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("called", unit="MW", coords=[context.year, context.days])

    @nwa.hookimpl
    def nwa_operating_constraints(self, variables):
        capacity = variables.capacity.installed
        return {
            "capacity": variables.called <= capacity,
            "calls": variables.called.sum("day") <= 1.5 * capacity,
        }

    @nwa.hookimpl
    def nwa_load(self, context, variables):
        afternoon = context.window(nwa.Window(hours=(14, 21)))
        return variables.called.sel(day=context.day) * (-1.0 * afternoon)

    @nwa.hookimpl
    def nwa_operating_cost(self, variables):
        return 900 * variables.called.sum("day")


class ByMonth(Sized):
    """Fuel is contracted by the month, and burnt by the step."""

    type = "by_month"
    sample = dict(cost_per_kw=80, max_mw=1.5)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return [
            context.variable("output", unit="MW", coords=context.steps),
            context.variable("fuel", unit="MWh", coords=[context.year, context.months], upper=6),
            context.variable("booked", unit="MW", coords=[context.year, context.months]),
        ]

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        burnt = (variables.output * context.step_hours).groupby(context.month).sum()
        return {
            "capacity": variables.booked <= variables.capacity.installed,
            "booked": variables.output <= variables.booked.sel(month=context.month),
            "fuel": burnt <= variables.fuel,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.output

    @nwa.hookimpl
    def nwa_operating_cost(self, variables):
        return (70 * variables.fuel + 300 * variables.booked).sum("month")


class FreeSigned(Sized):
    """A building's thermal mass: flow and state take either sign, and have no bounds."""

    type = "free_signed"
    sample = dict(cost_per_kw=70, max_mw=1.2)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return [
            context.variable("flow", unit="MW", coords=context.steps, lower=-np.inf),
            context.variable("ahead", unit="MWh", coords=context.steps, lower=-np.inf),
        ]

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        flow, ahead, capacity = variables.flow, variables.ahead, variables.capacity.installed
        return {
            "up": flow <= capacity,
            "down": flow >= -capacity,
            "balance": ahead == 0.98 * ahead.roll(time=1) + flow * context.step_hours,
            "cold": ahead <= 2 * capacity,
            "warm": ahead >= -capacity,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return variables.flow


class CarriedState(Sized):
    """A reservoir that starts empty, and whose level runs on from one year into the next."""

    type = "carried_state"
    sample = dict(cost_per_kw=90, max_mw=1.5)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return [
            context.variable("fill", unit="MW", coords=context.steps),
            context.variable("drain", unit="MW", coords=context.steps),
            context.variable("level", unit="MWh", coords=context.steps),
        ]

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        level, capacity = variables.level, variables.capacity.installed
        first = xr.DataArray(context.time == context.time[0], [context.time])
        this_year = level.shift(time=1).fillna(0)
        last_year = level.roll(time=1).shift(year=1).fillna(0) * (1.0 * first)
        inflow = (0.9 * variables.fill - variables.drain) * context.step_hours
        return {
            "fill": variables.fill <= 0.05 * capacity,
            "drain": variables.drain <= capacity,
            "balance": level == this_year + last_year + inflow,
            "full": level <= 20 * capacity,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return variables.fill - variables.drain


class PiecewiseCost(Sized):
    """Output in tranches of rising cost, and a yearly fee that is the highest of some lines."""

    type = "piecewise_cost"
    sample = dict(cost_per_kw=100, max_mw=2)
    tranche = pd.Index(["low", "middle", "high"], name="tranche")

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return [
            context.variable("output", unit="MW", coords=[*context.steps, self.tranche]),
            context.variable("fee", unit="$", coords=[context.year], lower=-np.inf),
        ]

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        energy = variables.output.sum(["time", "tranche"]) * context.step_hours
        return {
            "capacity": variables.output <= variables.capacity.installed / 3,
            "fee_low": variables.fee >= 5 * energy,
            "fee_high": variables.fee >= 45 * energy - 400,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.output.sum("tranche")

    @nwa.hookimpl
    def nwa_operating_cost(self, context, variables):
        price = xr.DataArray([60.0, 150.0, 600.0], [self.tranche])
        fuel = (variables.output * price * context.step_hours).sum(["time", "tranche"])
        return fuel + variables.fee


class SameEveryYear(Sized):
    """One schedule, by `time` alone, that every year follows."""

    type = "same_every_year"
    sample = dict(cost_per_kw=50, max_mw=0.8)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("moved", unit="MW", coords=[context.time], lower=-np.inf)

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        moved, capacity = variables.moved, variables.capacity.installed
        return {
            "up": moved <= capacity,
            "down": moved >= -capacity,
            "neutral": moved.groupby(context.day).sum() == 0,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return variables.moved


class Masked(Sized):
    """Its variable exists only in the evening, and its dimensions come in the other order."""

    type = "masked"
    sample = dict(cost_per_kw=30, max_mw=1)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        evening = context.window(nwa.Window(hours=(15, 22)))
        return context.variable("shed", unit="MW", coords=context.steps[::-1], mask=evening)

    @nwa.hookimpl
    def nwa_operating_constraints(self, variables):
        shed, capacity = variables.shed, variables.capacity.installed
        return {"capacity": shed <= capacity, "ramp": shed - shed.shift(time=1) <= 0.5 * capacity}

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.shed.fillna(0)

    @nwa.hookimpl
    def nwa_operating_cost(self, context, variables):
        return 200 * context.step_hours * variables.shed.fillna(0)


SHAPES = (
    NoInvestment,
    NoVariables,
    ConstantTerms,
    MinimumSize,
    ByDay,
    ByMonth,
    FreeSigned,
    CarriedState,
    PiecewiseCost,
    SameEveryYear,
    Masked,
)


def awkward_study(*shapes, days=3, step_minutes=60, **overrides):
    """Three years of a 10 MW evening peak that passes the limit in the second.

    For several months at little cost, try `days=70, step_minutes=360`. Overrides are dotted keys
    with `__` for the dot.
    """
    hours = np.arange(0, 24 * days, step_minutes / 60)
    evening = np.exp(-(((hours % 24 - 18) / 3) ** 2))
    load = 6 + 4 * evening * (0.9 + 0.1 * np.cos(hours // 24 - 1))
    tables = {
        "horizon": {"years": 3, "discount_rate": 0.07, "step_minutes": step_minutes},
        "load": {"values": load, "growth": {"rate": 0.04, "kind": "linear"}},
        "expansion": {"limit_mw": 10.65, "cost": 4e6},
        "tariff": {
            "energy": [{"price_per_kwh": 0.11, "hours": [12, 24]}, {"price_per_kwh": 0.05}],
            "demand": [{"price_per_kw": 8, "billed": "monthly"}],
        },
        "technologies": {shape.type: {"type": shape.type, **shape.sample} for shape in shapes},
    }
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return nwa.load_study(tables, overrides=dotted, plugins=shapes)
