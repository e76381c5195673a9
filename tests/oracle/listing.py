"""One tiny study of whole projects, solved by listing every choice. No solver is used."""

from itertools import product

UNCAPPED = {
    "horizon": {"years": 3, "discount_rate": 0.25},
    "load": {"values": [10, 8], "growth": {"rate": 0.1, "kind": "linear"}},
    "expansion": {
        "limit_mw": 10,
        "cost": 12_000,
        "interim": [{"name": "Fans", "adds_mw": 1, "cost": 700, "lifetime_years": 2}],
    },
    "tariff": {"energy": [{"price_per_kwh": 0.01}]},
    "technologies": {
        "solar": {
            "type": "pv",
            "cost_per_kw": 0.3,
            "max_mw": 3,
            "profile": [0.8, 0.1],
            "degradation": 0.1,
            "build": "staged",
            "latest_year": 1,
            "lifetime_years": 2,
            "module_mw": 0.75,
            "min_mw_per_purchase": 1,
            "fixed_cost": 100,
        },
        "bid": {
            "type": "efficiency",
            "segments": [{"size_percent": 12, "cost_per_percent": 75}],
            "module_percent": 12,
            "earliest_year": 1,
        },
    },
}
SOLAR_MW = (0, 1.5, 2.25, 3)
"""Whole modules, without the single one that is below the least purchase."""
BUDGETS = (500, 1000, 1500)
"""Yearly caps on outlay, each with another plan."""


def study(budget):
    return UNCAPPED | {"caps": [{"quantity": "outlay", "per": "year", "most": budget}]}


def cheapest(budget, *, baseline=False):
    """The least cost, then the choice: (expansion year, solar by year, bid, year of the fans)."""
    solar, bid = ([0], [0]) if baseline else (SOLAR_MW, [0, 1])
    choices = product(range(4), product(solar, solar, [0]), bid, [None, 0, 1, 2])
    costs = {choice: _cost(budget, *choice) for choice in choices}
    best = min((choice for choice in costs if costs[choice] is not None), key=costs.get)
    return costs[best], best


def _cost(budget, expansion_year, solar, bid, fans_year):
    """None if the choice breaks a rule."""
    solar_price = [300 * mw + 100 * (mw > 0) for mw in solar]
    paid = [solar_price[0], solar_price[1] + 900 * bid, solar_price[2], 0]
    if max(paid) > budget:
        return None
    paid[expansion_year] += 12_000
    if fans_year is not None:
        paid[fans_year] += 700
    if fans_year == 2:
        paid[3] -= 700 / 2  # One of their two years is left at the horizon.
    for year in (1, 2, 3):
        ages = [(mw, year - 1 - bought) for bought, mw in enumerate(solar)]
        serving = [(mw, age) for mw, age in ages if age in (0, 1)]
        panels = sum(mw * 0.9**age for mw, age in serving)
        factor = 1 + 0.1 * year - 0.12 * bid * (year > 1)
        net = [10 * factor - 0.8 * panels, 8 * factor - 0.1 * panels]
        limit = 10 + (fans_year in (year - 1, year - 2))
        if sum(mw for mw, _ in serving) > 3 or (year <= expansion_year and max(net) > limit + 1e-9):
            return None
        paid[year] += 10 * sum(net)
    return sum(amount * 0.8**year for year, amount in enumerate(paid))
