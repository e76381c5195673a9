"""Small seeded studies that mix the planning options at random.

A year is two or three days, so costs are scaled down until most technologies are worth weighing.
"""

import numpy as np

import nwa_framework as nwa
from third_party import Turbine

PEAK_MW = 10


def random_study(seed):
    return nwa.load_study(random_tables(seed), plugins=[Turbine()])


def random_tables(seed):
    draw = Draw(seed)
    technologies = {
        "efficiency": draw.efficiency(),
        "solar": draw.solar(),
        "flex": draw.demand_response(),
        "battery": draw.battery(),
        "turbine": draw.turbine(),
    }
    kept = draw.rng.choice(list(technologies), draw.whole(2, 4), replace=False)
    return {
        "name": f"Options {seed}",
        "horizon": {
            "years": draw.years,
            "discount_rate": draw.one_of(0, 0.04, 0.07, 0.12),
            "step_minutes": 24 * 60 // draw.steps_a_day,
        },
        "load": draw.load(),
        "expansion": draw.expansion(),
        "tariff": draw.tariff(),
        "technologies": {name: each for name, each in technologies.items() if name in kept},
    }


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.years = self.whole(3, 5)
        self.steps_a_day = self.one_of(6, 8, 12)
        days = self.whole(2, 3)
        self.hour = np.tile(np.arange(self.steps_a_day) * 24 / self.steps_a_day, days)

    def real(self, low, high):
        return float(self.rng.uniform(low, high))

    def whole(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def some(self, chance=0.4, **keys):
        return {key: value for key, value in keys.items() if self.rng.random() < chance}

    def shape(self, peak_hour, floor):
        hump = np.cos((self.hour - peak_hour) * np.pi / 12).clip(min=0)
        return ((floor + (1 - floor) * hump) * self.rng.uniform(0.8, 1, len(hump))).tolist()

    def load(self):
        year = self.whole(2, self.years)
        block = {"year": year, "mw": self.real(0.2, 1)} | self.some(
            profile=self.shape(20, 0.3), window={"hours": [12, 24]}
        )
        return {
            "values": self.shape(16, 0.5),
            "scale_to_peak_mw": PEAK_MW,
            "growth": {"rate": self.real(0.02, 0.07), "kind": self.one_of("linear", "compound")},
        } | self.some(blocks=[block])

    def expansion(self):
        return {"limit_mw": self.real(10.3, 11.5), "cost": self.real(2e4, 3e5)} | self.some(
            ratings=[{"days": ["tue"], "limit_mw": self.real(10, 12)}],
            margin=self.real(0.01, 0.05),
            escalation=self.real(-0.03, 0.06),
            lifetime_years=self.one_of(2, 10, 40),
            upkeep_per_year=self.real(500, 5000),
            lead_time_years=self.whole(1, 3),
            pay_at_horizon=False,
        )

    def tariff(self):
        energy = [
            {"price_per_kwh": self.real(0.08, 0.2), "hours": [12, 24]},
            {"price_per_kwh": self.one_of(0.03, 0.05, 0.07, -0.02)},
        ]
        demand = [{"price_per_kw": self.real(0.5, 4), "billed": "yearly"}]
        return (
            {"energy": energy}
            | self.some(0.7, demand=demand)
            | self.some(escalation=self.real(-0.03, 0.05))
        )

    def sizing(self, unit, maximum):
        return (
            self.some(0.6, build="staged")
            | self.some(0.5, lifetime_years=self.whole(1, self.years + 2))
            | self.some(
                0.3,
                earliest_year=self.whole(1, 2),
                cost_change=self.real(-0.15, 0.08),
                upkeep_share=self.real(0.01, 0.1),
            )
            | self.limits(unit, maximum)
        )

    def limits(self, unit, maximum):
        keys = {
            f"min_{unit}": maximum * self.real(0.05, 0.3),
            f"existing_{unit}": maximum * self.real(0.05, 0.4),
            f"max_{unit}_per_year": maximum * self.real(0.3, 0.7),
        }
        if unit != "percent":
            keys[f"upkeep_per_{unit.replace('m', 'k')}_year"] = self.real(0.01, 0.2)
        return self.some(0.25, **keys)

    def efficiency(self):
        costs = np.sort(self.rng.uniform(500, 6000, self.whole(1, 3)))
        segments = [{"size_percent": 4, "cost_per_percent": float(cost)} for cost in costs]
        return (
            {"type": "efficiency", "segments": segments}
            | self.some(cost_multiplier=self.real(0.5, 2), shape=self.shape(18, 0.2))
            | self.sizing("percent", 4 * len(segments))
        )

    def solar(self):
        return (
            {"type": "pv", "cost_per_kw": self.real(3, 20), "max_mw": 4}
            | {"profile": self.shape(12, 0)}
            | self.some(
                output_scale=self.real(0.7, 1), degradation=self.real(0.01, 0.1), curtailment=True
            )
            | self.sizing("mw", 4)
        )

    def demand_response(self):
        return (
            {"type": "demand_response", "cost_per_kw": self.real(1, 10), "max_mw": 2}
            | {"rebound": self.real(0.5, 1.3)}
            | self.some(
                rebound_steps=self.whole(2, 4),
                available={"hours": [12, 24]},
                max_hours_per_day=self.real(2, 6),
                max_hours_per_year=self.real(3, 10),
                payment_per_kwh=self.real(0.01, 0.2),
                max_share_of_load=self.real(0.03, 0.15),
            )
            | self.sizing("mw", 2)
        )

    def battery(self):
        power = {"duration_hours": self.one_of(2, 4, 6)}
        if self.rng.random() < 0.5:
            power = {"cost_per_kw": self.real(0.3, 3)} | self.some(max_mw=3) | self.limits("mw", 3)
        keys = (
            {"type": "lithium_ion", "cost_per_kwh": self.real(0.3, 3), "max_mwh": 12}
            | {"charge_efficiency": self.real(0.85, 1), "discharge_efficiency": self.real(0.85, 1)}
            | self.some(0.6, fade_per_throughput=self.one_of(1e-4, 0.005, 0.02))
            | self.some(calendar_fade=self.real(0.01, 0.1), min_state_of_charge=self.real(0.1, 0.3))
            | self.sizing("mwh", 12)
            | power
        )
        if "existing_mwh" in keys and "cost_per_kw" in keys:
            keys.setdefault("existing_mw", keys["existing_mwh"] / 4)
        return keys

    def turbine(self):
        keys = {"type": "turbine", "cost_per_mw": self.real(2e4, 6e4), "max_mw": 1.5}
        return keys | self.sizing("mw", 1.5)
