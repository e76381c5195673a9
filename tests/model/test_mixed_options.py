"""Properties of random studies that mix the options."""

import pytest

import nwa_framework as nwa
from model.random_options import random_study, random_tables
from third_party import Turbine

GAP = 1e-7


@pytest.mark.parametrize("seed", range(7))
def test_the_engines_agree_on_every_expansion_year(seed):
    study = random_study(seed)
    result = nwa.solve(study, gap=GAP, full_curve=True)
    oracle = nwa.solve(study, engine="monolithic", gap=GAP, full_curve=True)
    slack = 5 * GAP * abs(oracle.baseline.total_cost) + 5 * GAP * abs(oracle.total_cost)
    for point, truth in zip(result.curve, oracle.curve, strict=True):
        assert point.status == truth.status
        if truth.status == "optimal":
            assert point.total_cost == pytest.approx(truth.total_cost, abs=slack)
            assert point.lower_bound <= truth.total_cost + slack
        else:
            assert point.shortfall_mw == pytest.approx(truth.shortfall_mw, abs=1e-4)

    # The curve's figure comes from the engine, and the parts from the plan's hourly values.
    parts = result.costs.model_dump()
    assert sum(parts.values()) == pytest.approx(result.total_cost, rel=1e-12)
    chosen = oracle.curve[result.expansion_year]
    assert sum(parts.values()) == pytest.approx(chosen.total_cost, abs=slack)
    technologies = result.technologies.values()
    assert sum(each.investment_cost for each in technologies) == pytest.approx(parts["investment"])
    assert sum(each.operating_cost for each in technologies) == pytest.approx(parts["operating"])


def built(seed, build):
    tables = random_tables(seed)
    for keys in tables["technologies"].values():
        keys.pop("lifetime_years", None)
        keys.update(build=build, cost_change=0)
    return nwa.solve(nwa.load_study(tables, plugins=[Turbine()]), gap=GAP, full_curve=True)


def test_staged_is_never_dearer_than_up_front_and_often_cheaper():
    gains = []
    for seed in range(10, 14):
        staged, upfront = built(seed, "staged"), built(seed, "upfront")
        for later, at_once in zip(staged.curve, upfront.curve, strict=True):
            if at_once.status == "optimal":
                gains.append(1 - later.total_cost / at_once.total_cost)
    assert min(gains) >= -2 * GAP
    assert max(gains) > 1e-3
