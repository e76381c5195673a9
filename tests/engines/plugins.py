"""Plugins whose years differ in ways that the engine has to notice."""

# ruff: noqa: RUF012

import numpy as np
import xarray as xr

import nwa_framework as nwa
from awkward import Sized


class Ageing(Sized):
    """A store that loses more of its charge each year, so that no two years share a matrix."""

    type = "ageing"
    sample = dict(cost_per_kw=30, max_mw=1)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        units = {"charge": "MW", "discharge": "MW", "stored": "MWh"}
        return [
            context.variable(name, unit=unit, coords=context.steps) for name, unit in units.items()
        ]

    @nwa.hookimpl
    def nwa_operating_constraints(self, context, variables):
        kept = xr.DataArray(0.97 ** context.year.to_numpy(), [context.year])
        capacity, stored = variables.capacity.installed, variables.stored
        inflow = (variables.charge * kept - variables.discharge) * context.step_hours
        return {
            "charge": variables.charge <= capacity,
            "discharge": variables.discharge <= capacity,
            "balance": stored == stored.roll(time=1) + inflow,
            "full": stored <= 4 * capacity,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return variables.charge - variables.discharge


class MustRun(Sized):
    """Runs at half its size or more but never above 0.4 MW, on fuel that gets dearer.

    Above 0.8 MW no operation exists, and only the year's own rows say so.
    """

    type = "must_run"
    sample = dict(cost_per_kw=1, max_mw=3)

    @nwa.hookimpl
    def nwa_operating_variables(self, context):
        return context.variable("output", unit="MW", coords=context.steps)

    @nwa.hookimpl
    def nwa_operating_constraints(self, variables):
        output, capacity = variables.output, variables.capacity.installed
        return {
            "floor": output >= 0.5 * capacity,
            "ceiling": output <= 0.6 * capacity,
            "cooling": output + output.roll(time=1) <= 0.8,
        }

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.output

    @nwa.hookimpl
    def nwa_operating_cost(self, context, variables):
        price = xr.DataArray(20 * np.sqrt(context.year.to_numpy()), [context.year])
        return variables.output * (price * context.step_hours)
