"""Caps, by hand: see `staged_panels`."""

import pytest

import nwa_framework as nwa
from staged_panels import ENGINES, PANELS, bought, staged_panels

SHED = {"type": "unserved_energy", "cost_per_kwh": 0.001}


def cap(quantity, per, most, **others):
    return {"caps": [{"quantity": quantity, "per": per, "most": most, **others}]}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("changes", "schedule", "cost", "used"),
    [
        (cap("outlay", "horizon", 200), {0: 1, 1: 1}, 180 + 640, 200),
        (cap("projects", "horizon", 2), {0: 1, 1: 2}, 260 + 512, 2),
        (cap("projects", "horizon", 2) | {"load.peak_forecast_mw": [10, 11, 11]}, {1: 1}, 592, 1),
        (
            cap("outlay", "year", 100) | {"load.peak_forecast_mw": [10, 12, 12]},
            {0: 1, 1: 1},
            180 + 512,
            100,
        ),
    ],
)
def test_caps_on_purchases(changes, schedule, cost, used, engine):
    result = nwa.solve(staged_panels(changes), engine=engine)
    assert (bought(result), result.total_cost) == (schedule, pytest.approx(cost))
    assert result.summary.caps[0].used == pytest.approx(used)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cap_on_operation_is_shared_and_the_baseline_waives_it(engine):
    technologies = {"technologies": {"solar": PANELS, "one": SHED, "other": SHED}}
    result = nwa.solve(staged_panels(technologies | cap("unserved_mwh", "year", 2)), engine=engine)
    # Shedding costs 1 a MWh. Year 3 needs 3, and so one MW of panels.
    assert result.total_cost == pytest.approx(0.8 + 2 * 0.64 + 2 * 0.512 + 64 + 512)
    assert result.summary.quantities["unserved_mwh"].by_year == pytest.approx([0, 1, 2, 2])
    assert result.baseline.quantities["unserved_mwh"].total == pytest.approx(6)


@pytest.mark.parametrize("engine", ENGINES)
def test_whole_projects_fall_short_where_fractions_would_not(engine):
    changes = cap("outlay", "horizon", 350) | {"technologies.solar.module_mw": 2}
    with pytest.raises(nwa.InfeasibleError) as raised:
        nwa.solve(staged_panels(changes | {"expansion.year": 3}), engine=engine)
    assert (raised.value.year, raised.value.shortfall_mw) == (3, pytest.approx(1, rel=1e-3))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (cap("outley", "year", 1), r"caps\[0\].quantity: .*did you mean 'outlay'"),
        (cap("outlay", "year", 1, technologies=["sollar"]), r"caps\[0\].technologies: .*'solar'"),
        (
            cap("outlay", "year", 150) | {"technologies.solar.min_mw": 2},
            r"caps\[0\].most: 150 can't be kept, as outlay is at least 200 .* solar",
        ),
        (
            cap("outlay", "horizon", 150)
            | {"technologies.solar.min_mw": 1, "technologies.solar.module_mw": 2},
            r"caps\[0\].most: .* at least 200 over the horizon",
        ),
        (cap("projects", "horizon", 0) | {"technologies.solar.min_mw": 1}, r"caps\[0\].most"),
        (cap("outlay", "year", -1), r"caps\[0\].most: -1 can't be kept"),
    ],
)
def test_a_cap_that_can_not_hold_names_its_key(changes, said):
    with pytest.raises(nwa.InputError, match=said):
        nwa.need(staged_panels(changes))


def test_a_cap_is_reported_for_the_case_with_the_least_room():
    scenarios = {"tight": {}, "loose": {"set": {"caps.0.most": 5}}}
    changes = {"technologies.shed": SHED, "scenarios": scenarios, "uncertainty.revealed_year": 0}
    [found] = nwa.solve(staged_panels(changes | cap("unserved_mwh", "year", 1))).summary.caps
    assert (found.most, found.used) == (1, pytest.approx(1))


def test_a_year_that_a_cap_puts_out_of_reach_names_it():
    changes = cap("outlay", "horizon", 100) | {"expansion.year": 3, "horizon.base_year": 2026}
    with pytest.raises(
        nwa.InfeasibleError, match=r"year 2 \(2028\) is still 1 MW.*raise caps\[0\]"
    ):
        nwa.solve(staged_panels(changes))
