"""Larger studies, derived from a given one."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

import nwa_framework as nwa

Tables = dict[str, Any]

LONG_YEARS = 50
SHORT_STEP_MINUTES = 15
COPIES = 10
SCENARIOS = 30
ASSUMED_GROWTH = 0.02
"""For a study that gives no rate."""

SIZE_KEY = re.compile(
    r"(max|min|existing|size)_(mw|mwh|percent)(_per_year)?|max_share_of_load",
)
# Each stride is coprime to COPIES and orders the copies differently, so that none is best at all.
COST_STRIDE, LOSS_STRIDE, SHAPE_STRIDE = 1, 7, 3


def tables_of(study: nwa.Study) -> Tables:
    """A fresh copy of the keys that a study set, with absolute paths and nothing disabled."""
    tables = study.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    tables.pop("sensitivity", None)
    offered = tables.get("technologies", {})
    tables["technologies"] = {
        name: instance for name, instance in offered.items() if instance.get("enabled", True)
    }
    return tables


def write_study(tables: Tables, path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(tomli_w.dumps(tables), encoding="utf-8")
    return path


def without_growth(load: Tables) -> Tables:
    growing = ("growth", "peak_forecast_mw", "blocks")
    return {key: value for key, value in load.items() if key not in growing}


def ten_times_the_size(study: nwa.Study, base_peak_mw: float) -> Tables:
    """Fifty years at 15-minute steps, in which the unmanaged peak reaches the limit half-way."""
    tables = _with_finer_values(tables_of(study), study.horizon.step_minutes / SHORT_STEP_MINUTES)
    limit = study.expansion.limit_mw * (1 - study.expansion.margin)
    rate = max(0.0, limit / base_peak_mw - 1) / (LONG_YEARS / 2)
    tables["name"] = f"{study.name}, ten times the size"
    tables["horizon"] |= {"years": LONG_YEARS, "step_minutes": SHORT_STEP_MINUTES}
    tables["load"] = without_growth(tables["load"]) | {"growth": {"rate": rate, "kind": "linear"}}
    tables["expansion"].pop("year", None)
    return tables


def ten_times_the_technologies(study: nwa.Study) -> Tables:
    """Ten unlike copies of each instance, which together offer the same size."""
    tables = tables_of(study)
    tables["name"] = f"{study.name}, ten times the technologies"
    for instance in tables["technologies"].values():
        if instance["type"] == "pv":
            instance.setdefault("output_scale", 1.0)
    tables["technologies"] = {
        f"{name}_{copy + 1}": _varied("", instance, copy)
        for name, instance in tables["technologies"].items()
        for copy in range(COPIES)
    }
    return tables


def many_growth_scenarios(study: nwa.Study) -> Tables:
    """Equally likely rates, from half to one and a half times the study's, never revealed."""
    tables = tables_of(study)
    tables["name"] = f"{study.name}, {SCENARIOS} growth scenarios"
    tables.pop("uncertainty", None)
    tables["expansion"].pop("year", None)
    tables["load"].pop("peak_forecast_mw", None)
    rate = tables["load"].setdefault("growth", {"rate": ASSUMED_GROWTH})["rate"]
    tables["scenarios"] = {
        f"growth_{number}": {"set": {"load.growth.rate": rate * factor}}
        for number, factor in enumerate(np.linspace(0.5, 1.5, SCENARIOS).tolist(), 1)
    }
    return tables


def _varied(key: str, value: Any, copy: int) -> Any:
    """Goes by the names of keys, so it serves any plugin that follows the built-ins' naming."""
    if isinstance(value, dict):
        return {inner: _varied(inner, each, copy) for inner, each in value.items()}
    if isinstance(value, list):
        return [_varied(key, each, copy) for each in value]
    if not isinstance(value, float):
        return value
    if SIZE_KEY.fullmatch(key):
        return value / COPIES
    if "cost_per_" in key:
        return value * _factor(copy, COST_STRIDE, 0.2)
    if key.endswith("efficiency"):
        return value ** _factor(copy, LOSS_STRIDE, 0.5)
    if key == "fade_per_throughput":
        return value * _factor(copy, LOSS_STRIDE, 0.5)
    if key == "duration_hours":
        return value * _factor(copy, SHAPE_STRIDE, 0.5)
    if key in ("rebound", "output_scale"):
        return value * _factor(copy, SHAPE_STRIDE, 0.15)
    return value


def _factor(copy: int, stride: int, spread: float) -> float:
    """One of ten evenly spaced factors from 1 − spread to 1 + spread."""
    rank = (copy + 1) * stride % COPIES if stride > 1 else copy
    return 1 + spread * (2 * rank / (COPIES - 1) - 1)


def _with_finer_values(node: Any, ratio: float) -> Any:
    """Files are resampled when read, but `values` hold one number a step."""
    if isinstance(node, list):
        return [_with_finer_values(each, ratio) for each in node]
    if not isinstance(node, dict):
        return node
    node = {key: _with_finer_values(value, ratio) for key, value in node.items()}
    if isinstance(values := node.get("values"), list):
        node["values"] = [values[int(step / ratio)] for step in np.arange(len(values) * ratio)]
    return node
