"""The cut of a study that PyPSA can express too: PV and storage, with the limit held throughout."""

import json
from pathlib import Path

import numpy as np
from variants import Tables, tables_of, without_growth

import nwa_framework as nwa
from nwa_framework.series.on_calendar import read_on_calendar
from nwa_framework.site.site import Site

FINAL_PEAK_OVER_LIMIT = 65.5 / 60
KEPT_KEYS = {
    "pv": ("type", "cost_per_kw", "max_mw", "profile"),
    "lithium_ion": (
        "type",
        "cost_per_kwh",
        "max_mwh",
        "duration_hours",
        "charge_efficiency",
        "discharge_efficiency",
    ),
}
DEFAULT_DURATION_HOURS = 4.0
DEFAULT_EFFICIENCY = 0.95


def comparable_technologies(study: nwa.Study) -> Tables:
    """The study's PV and storage, bought up front and without fade."""
    kept = {}
    for name, instance in tables_of(study)["technologies"].items():
        if instance["type"] == "lithium_ion":
            instance.setdefault("duration_hours", DEFAULT_DURATION_HOURS)
            instance.setdefault("charge_efficiency", DEFAULT_EFFICIENCY)
            instance.setdefault("discharge_efficiency", DEFAULT_EFFICIENCY)
        if keys := KEPT_KEYS.get(instance["type"]):
            kept[name] = {key: instance[key] for key in keys}
    return kept


def comparable_study(study: nwa.Study, site: Site, years: int) -> Tables:
    """The peak grows in a straight line, to pass the limit by the same share at any `years`."""
    tables, limit = tables_of(study), study.expansion.limit_mw
    peaks = np.linspace(site.base_year_load.max(), FINAL_PEAK_OVER_LIMIT * limit, years + 1)
    if study.tariff.urdb is None:
        given = tables.get("tariff", {})
        tariff = {key: given[key] for key in ("energy", "price_series", "holidays") if key in given}
    else:
        tariff = {
            "price_series": {"values": site.prices.energy_per_mwh.tolist(), "unit": "per_mwh"}
        }
    return {
        "name": f"PV and storage to year {years}",
        "horizon": tables["horizon"] | {"years": years},
        "load": without_growth(tables["load"]) | {"peak_forecast_mw": peaks[1:].tolist()},
        "expansion": {"limit_mw": limit, "cost": study.expansion.cost, "year": years},
        "tariff": tariff,
        "technologies": comparable_technologies(study),
    }


def write_pypsa_inputs(comparable: Tables, site: Site, path: Path) -> Path:
    """The same study with its series read. Growth and discounting are left to the PyPSA model."""
    technologies = {}
    for name, instance in comparable["technologies"].items():
        technologies[name] = dict(instance)
        if "profile" in instance:
            profile = nwa.SolarProfile.model_validate(instance["profile"])
            sunshine, _ = read_on_calendar(profile, f"technologies.{name}.profile", site.calendar)
            technologies[name]["profile"] = sunshine.tolist()
    inputs = {
        "discount_rate": comparable["horizon"]["discount_rate"],
        "step_hours": site.calendar.step_hours,
        "peak_forecast_mw": comparable["load"]["peak_forecast_mw"],
        "limit_mw": comparable["expansion"]["limit_mw"],
        "upgrade_cost": comparable["expansion"]["cost"],
        "base_year_load_mw": site.base_year_load.tolist(),
        "price_per_mwh": site.prices.energy_per_mwh.tolist(),
        "technologies": technologies,
    }
    path.write_text(json.dumps(inputs), encoding="utf-8")
    return path
