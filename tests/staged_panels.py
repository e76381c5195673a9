"""A study small enough for hand calculation.

Years 1 to 3 are discounted by 0.8, 0.64 and 0.512. The limit is 10 MW and the upgrade costs 1,000.
Panels cost 100 a MW in any year, and work in full at the peak.
"""

import nwa_framework as nwa

PANELS = {"type": "pv", "cost_per_kw": 0.1, "max_mw": 5, "profile": [1, 0], "build": "staged"}
ENGINES = ("dantzig-wolfe", "monolithic")


def staged_panels(overrides, plugins=()):
    tables = {
        "horizon": {"years": 3, "discount_rate": 0.25},
        "load": {"values": [10, 5], "peak_forecast_mw": [11, 12, 13]},
        "expansion": {"limit_mw": 10, "cost": 1000},
        "technologies": {"solar": PANELS},
    }
    return nwa.load_study(tables, overrides=overrides, plugins=plugins)


def bought(result, name="solar"):
    return {each.year: round(each.added, 5) for each in result.technologies[name].schedule}
