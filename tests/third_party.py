"""A plugin as an outsider would write it, with no word about timing, lifetimes or upkeep."""

import nwa_framework as nwa


class TurbineParameters(nwa.Parameters):
    cost_per_mw: float
    max_mw: float | None = None


class Turbine:
    """Delivers its whole capacity in every step."""

    def __init__(self, parameters=TurbineParameters):
        self.parameters = parameters

    @nwa.hookimpl
    def nwa_technology(self):
        return nwa.Technology("turbine", self.parameters)

    @nwa.hookimpl
    def nwa_investment_variables(self, parameters, context):
        return context.size(
            "capacity", unit="MW", unit_cost=parameters.cost_per_mw, maximum=parameters.max_mw
        )

    @nwa.hookimpl
    def nwa_load(self, variables):
        return -variables.capacity.installed

    @nwa.hookimpl
    def nwa_investment_cost(self, variables):
        return variables.capacity.spending
