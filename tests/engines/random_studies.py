"""Seeded small studies that strain the engine: a few weeks stand for a year."""

import numpy as np

import nwa_framework as nwa
from awkward import SHAPES
from engines.plugins import Ageing, MustRun


def random_study(seed, days=None, years=None):
    rng = np.random.default_rng(seed)
    step_minutes = int(rng.choice([60, 120, 240]))
    drawn = int(rng.integers(4, 12)) * step_minutes // 60, int(rng.integers(2, 6))
    days, years = days or drawn[0], years or drawn[1]
    hours = np.arange(0, 24 * days, step_minutes / 60)
    weather = np.repeat(rng.uniform(0.6, 1, days), 1440 // step_minutes)
    bump = np.exp(-(((hours % 24 - rng.uniform(12, 21)) / rng.uniform(2, 6)) ** 2))
    load = 6 + 4 * bump * weather + rng.normal(0, 0.15, len(hours))
    sunshine = np.sin((hours % 24 - 6) / 12 * np.pi).clip(0) * rng.uniform(0.2, 1, len(hours))
    # Purchases are priced for so short a year, so that energy and demand savings both matter.
    short = days / 365 * years / 10

    def battery():
        sizing = {"duration_hours": rng.uniform(1, 6)}
        if rng.random() < 0.3:
            sizing = {"cost_per_kw": rng.uniform(50, 400) * short}
        return sizing | {
            "type": "lithium_ion",
            "cost_per_kwh": rng.uniform(50, 900) * short,
            "max_mwh": rng.uniform(2, 15),
            "charge_efficiency": rng.uniform(0.85, 1),
            "discharge_efficiency": rng.uniform(0.85, 1),
            "fade_per_throughput": rng.choice([0, 0.02, 0.1]) / days,
            "min_state_of_charge": rng.choice([0, 0, 0.2]),
        }

    def demand_response():
        cap = {"max_hours_per_year": rng.uniform(2, 30)} if rng.random() < 0.3 else {}
        return cap | {
            "type": "demand_response",
            "cost_per_kw": rng.uniform(50, 2000) * short,
            "max_mw": rng.uniform(0.2, 1.5),
            "rebound": rng.uniform(0.8, 1.4),
        }

    costs = np.sort(rng.uniform(1e5, 2e6, 2)) * short
    offered = {
        "battery": battery(),
        "second_battery": battery(),
        "flex": demand_response(),
        "solar": {
            "type": "pv",
            "cost_per_kw": rng.uniform(500, 3000) * short,
            "max_mw": rng.uniform(1, 9),
            "profile": sunshine,
            "curtailment": bool(rng.random() < 0.3),
        },
        "efficiency": {
            "type": "efficiency",
            "segments": [{"size_percent": 3, "cost_per_percent": cost} for cost in costs],
        },
    }
    technologies = {
        name: table
        for (name, table), chance in zip(offered.items(), [0.9, 0.35, 0.7, 0.6, 0.6], strict=True)
        if rng.random() < chance
    }
    shape = SHAPES[seed % len(SHAPES)]
    if rng.random() < 0.6:
        technologies["odd"] = {"type": shape.type, **shape.sample}
    charges = [
        {"price_per_kw": rng.uniform(0, 150) * days / 365, "billed": "yearly"},
        {"price_per_kw": rng.uniform(0, 100) * days / 365, "billed": "monthly", "hours": [12, 20]},
        {
            "price_per_kw": rng.uniform(0, 30) * days / 365,
            "billed": "yearly",
            "days": ["sat", "mon"],
        },
    ]
    growth = rng.uniform(0.02, 0.12)
    tables = {
        "horizon": {
            "years": years,
            "discount_rate": rng.choice([0, 0.05, 0.1, 0.1]),
            "step_minutes": step_minutes,
        },
        "load": {"values": load, "growth": {"rate": growth, "kind": "linear"}},
        "expansion": {
            "limit_mw": load.max() * (1 + growth * rng.uniform(-0.5, 2)),
            "cost": rng.uniform(1e5, 2e7) * days / 365,
        },
        "tariff": {
            "energy": [
                {"price_per_kwh": rng.uniform(0.06, 0.2), "hours": [12, 20]},
                {"price_per_kwh": rng.uniform(-0.04, 0.06), "hours": [0, 4]},
                {"price_per_kwh": rng.uniform(0.04, 0.07)},
            ],
            "demand": [charge for charge in charges if rng.random() < 0.6],
        },
        "technologies": technologies,
    }
    return nwa.load_study(tables, plugins=[shape])


def mid_sized_study(seed):
    """Ten weeks stand for a year, so that some days are critical and most are not.

    Each has tariffs that escalate beside fixed payments, and a load whose shape changes. Every
    other one is staged, and has a plugin from `engines.plugins`.
    """
    study = random_study(100 + seed, days=70, years=4)
    plugin = (None, Ageing, None, MustRun)[seed % 4]
    flex = {"type": "demand_response", "cost_per_kw": 10, "max_mw": 0.4, "payment_per_kwh": 0.1}
    overrides = {
        "tariff.escalation": 0.04,
        "load.blocks": [{"name": "Depot", "year": 3, "mw": 0.3, "window": {"hours": [20, 4]}}],
        "technologies.flex": flex | {"max_share_of_load": 0.04, "max_hours_per_year": 40},
    }
    if plugin:
        overrides["technologies.odd"] = {"type": plugin.type, **plugin.sample, "build": "staged"}
    tables = study.model_dump(mode="json", exclude_unset=True)
    for name in ("flex", "second_battery", "odd"):
        tables["technologies"].pop(name, None)
    return nwa.load_study(tables, overrides=overrides, plugins=[Ageing, MustRun])
