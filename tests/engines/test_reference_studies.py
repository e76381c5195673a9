"""Full-size studies on measured load, against costs from an independent solver."""

import importlib.util
import json

import pytest

import nwa_framework as nwa
from studies import SHARED, needs_shared

REFERENCE_ACCURACY = 2e-7


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "full_curve"), [("two-valleys", True), ("campus", True), ("campus-monthly", False)]
)
def test_reference_study(name, full_curve):
    folder = SHARED / "studies"
    expected = json.loads((folder / "expected.json").read_text())[name]
    result = nwa.solve(nwa.load_study(folder / f"{name}.toml"), full_curve=full_curve)

    assert (result.status, result.expansion_year) == ("optimal", expected["expansion_year"])
    assert result.total_cost == pytest.approx(expected["total_cost"], rel=1e-5)
    assert result.baseline.expansion_year == expected["baseline"]["expansion_year"]
    assert result.baseline.total_cost == pytest.approx(
        expected["baseline"]["total_cost"], rel=REFERENCE_ACCURACY
    )
    for year, cost in expected["curve"].items():
        point = result.curve[int(year)]
        assert point.lower_bound <= cost * (1 + REFERENCE_ACCURACY)
        if full_curve:
            assert point.total_cost == pytest.approx(cost, rel=1e-5)
    first = result.curve[expected["first_infeasible_year"]]
    # The reference is rounded, and leaves out the battery's fade.
    assert expected["shortfall_mw"] - 0.005 <= first.shortfall_mw <= expected["shortfall_mw"] + 0.1


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", ["hospital", "day-ahead", "deferral-only", "hydrogen"])
def test_field_study(name):
    folder, plugins = SHARED / "field", []
    if (source := folder / f"{name}.py").exists():
        specification = importlib.util.spec_from_file_location(name, source)
        plugins.append(importlib.util.module_from_spec(specification))
        specification.loader.exec_module(plugins[0])
    known = json.loads((folder / "bounds.json").read_text())[name]
    result = nwa.solve(nwa.load_study(folder / f"{name}.toml", plugins=plugins))

    assert (result.status, result.expansion_year) == ("optimal", known["expansion_year"])
    assert result.lower_bound <= known["upper"] + 1
    assert known["lower"] - 1 <= result.total_cost <= known["upper"] * (1 + 1e-5)
