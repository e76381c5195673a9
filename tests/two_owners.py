"""A study with every term of the cost tests, small enough to work by hand.

Two years at 25 %, so money counts 1, 0.8 and 0.64. A year is two hours, and the load is [10, 5] MW
and then [12, 6] against a limit of 10. Both sizes are fixed at 1 MW, and take [2, 0.5] off it.
"""

import nwa_framework as nwa
from by_hand import hourly_prices
from studies import small_study


class Engine:
    """Runs flat out in the first hour, at 7 and 0.9 t a MWh. Building a MW emits 2 t."""

    @nwa.hookimpl
    def nwa_technology(self):
        return nwa.Technology("engine", nwa.Parameters)

    @nwa.hookimpl
    def nwa_investment_variables(self, context):
        return context.size("capacity", unit="MW", unit_cost=100, maximum=1)

    @nwa.hookimpl
    def nwa_load(self, variables, context):
        return -variables.capacity.installed * (1.0 * (context.hour == 0))

    @nwa.hookimpl
    def nwa_investment_cost(self, variables):
        return variables.capacity.spending

    @nwa.hookimpl
    def nwa_operating_cost(self, variables):
        return 7 * variables.capacity.installed

    @nwa.hookimpl
    def nwa_quantities(self, variables):
        built = variables.capacity.spending * (2 / 100)
        return {"co2_t": ([0.9 * variables.capacity.installed, built], "t")}


TECHNOLOGIES = {
    "roofs": {
        "type": "pv",
        "profile": [1, 0.5],
        "cost_per_kw": 0.2,
        "upkeep_per_kw_year": 0.004,
        "lifetime_years": 4,
        "min_mw": 1,
        "max_mw": 1,
        "owner": "customer",
        "incentive_share": 0.4,
        "tax_credit_share": 0.3,
        "administration_share": 0.1,
    },
    "engine": {
        "type": "engine",
        "min_mw": 1,
        "revenue_requirement": 1.2,
        "tax_credit_share": 0.1,
        "administration_share": 0.05,
    },
}
SETTINGS = {
    "horizon": {"years": 2, "discount_rate": 0.25},
    "load__peak_forecast_mw": [10, 12],
    "expansion": {"limit_mw": 10, "cost": 1000, "revenue_requirement": 1.5, "upkeep_per_year": 10},
    "tariff": {
        "energy": hourly_prices(100, 60),
        "demand": [{"price_per_kw": 0.02, "billed": "yearly"}],
        "escalation": 0.1,
    },
    "avoided_costs": {
        "energy": hourly_prices(40, 16),
        # The system peaks in the second hour, and the site in the first.
        "demand": [{"price_per_kw": 0.008, "billed": "yearly", "hours": [1, 2]}],
        "escalation": 0.5,
        "losses": 0.2,
        "co2_t_per_mwh": [0.4, 0.8],
        "carbon_price_per_t": 10,
    },
}
TERMS = {
    # The upgrade, at 1.5 × 1,000, moves from year 1 to year 2, and a year's upkeep is saved.
    "wires": [0, 1500, -1500 + 10],
    # (2 × 40 + 0.5 × 16) / 0.8 = 110 and 0.5 × 8 / 0.8 = 5, times 1.5 and 2.25.
    "energy": [0, 165, 247.5],
    "capacity": [0, 7.5, 11.25],
    # The grid emits (2 × 0.4 + 0.5 × 0.8) / 0.8 = 1.5 t less, and the engine 0.9.
    "carbon": [-20, 6, 6],
    # The roofs alone: 100 + 0.5 × 60 + 20 = 150, times 1.1 and 1.21.
    "bill_savings": [0, 165, 181.5],
    "utility_investment": [120, 0, 0],
    "utility_operating": [0, 7, 7],
    # Half of the roofs' life is left at the horizon.
    "customer_investment": [200, 0, -100],
    "customer_operating": [0, 4, 4],
    "utility_tax_credits": [10, 0, 0],
    "customer_tax_credits": [60, 0, -30],
    "incentives": [80, 0, -40],
    "administration": [20 + 5, 0, -10],
}
W, E, X, B = 246.4, 290.4 + 13.2, -11.36, 248.16
KU, KC, TU, TC, INCENTIVES, M = 130.08, 141.76, 10, 40.8, 54.4, 18.6
BENEFITS_AND_COSTS = {
    "utility": (W + E + TU, KU + INCENTIVES + M),
    "rate_impact": (W + E + TU, KU + INCENTIVES + M + B),
    "participant": (B + INCENTIVES + TC, KC),
    "total_resource": (W + E + TU + TC, KU + KC + M),
    "societal": (W + E + X, KU + KC + M),
}


def two_owners(technologies=TECHNOLOGIES, **overrides):
    return small_study([8, 4], technologies, plugins=[Engine()], **SETTINGS | overrides)
