"""The examples that show the options."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

import nwa_framework as nwa

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def resolved(value):
    if isinstance(value, dict):
        return {key: resolved(each) for key, each in value.items()}
    return value.resolve() if isinstance(value, Path) else value


def test_the_staged_campus_differs_from_the_campus_in_staging_alone():
    staged = nwa.load_study(EXAMPLES / "campus-staged/study.toml")
    changes = {f"technologies.{name}.build": "staged" for name in staged.technologies}
    campus = nwa.load_study(
        EXAMPLES / "campus/study.toml", overrides=changes | {"name": staged.name}
    )
    assert len(campus.technologies) == 4
    assert resolved(staged.model_dump()) == resolved(campus.model_dump())


def test_the_utility_plan_defers_the_upgrade_past_the_data_centre():
    coarse = {"horizon.years": 7, "horizon.step_minutes": 360}
    study = nwa.load_study(EXAMPLES / "utility-plan/study.toml", overrides=coarse)
    result = nwa.solve(study)
    # The peak is 48.5 × 1.02⁵ = 53.5 MW in year 5, and 54.6 + 5 in year 6, against 57.
    assert result.baseline.expansion_year == 5
    assert result.expansion_year > 5
    assert all(
        purchase.added <= 1 + 1e-6 for purchase in result.technologies["efficiency"].schedule
    )
    assert result.summary.savings == pytest.approx(result.summary.tests["societal"].net)


def test_the_uncertain_examples_load_is_what_its_script_makes():
    made = runpy.run_path(str(EXAMPLES / "uncertain/make_data.py"))["hourly_load_mw"]()
    stored = pd.read_csv(EXAMPLES / "uncertain/data/synthetic_load.csv", index_col="time")
    assert stored.to_numpy() == pytest.approx(made.to_numpy(), abs=0.0011)
    assert (stored["hot"].agg(["max", "sum"]) > stored["usual"].agg(["max", "sum"])).all()
