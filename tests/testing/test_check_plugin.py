"""`check_plugin` passes sound plugins, and finds the slips that still solve."""

import itertools

import pytest

import nwa_framework as nwa
from nwa_framework.testing import check_plugin
from peaker import KEYS, Peaker, peaker_with
from studies import small_study

BUILT_INS = {
    "efficiency": {"segments": [{"size_percent": 8, "cost_per_percent": 1e5}]},
    "pv": {"cost_per_kw": 900, "max_mw": 5, "profile": [0.3] * 72, "curtailment": True},
    "demand_response": {**KEYS, "max_hours_per_day": 3, "payment_per_kwh": 0.2},
    "lithium_ion": {
        "cost_per_kwh": 300,
        "max_mwh": 9,
        "duration_hours": 4,
        "fade_per_throughput": 1e-4,
    },
}


@pytest.mark.parametrize("name", BUILT_INS)
def test_the_built_ins_pass_and_are_put_to_use(name):
    assert check_plugin(name, BUILT_INS[name]).technologies[name].size > 0


def test_a_study_of_ones_own_replaces_the_site():
    other = {"flex": {"type": "demand_response", **KEYS}}
    study = small_study([5, 11.5], other, expansion={"limit_mw": 10, "cost": 0, "year": 1})
    result = check_plugin(Peaker, KEYS, study=study)
    assert {name: each.size for name, each in result.technologies.items()} == {
        "peaker": pytest.approx(1.5)
    }


def with_store(context, variables):
    return [
        context.variable("output", unit="MW", coords=context.steps, lower=-1),
        context.variable("level", unit="MWh", coords=context.steps, upper=1),
    ]


def balance(neighbour):
    return lambda c, v: {"b": v.level == neighbour(v.level) - v.output * c.step_hours}


def test_a_store_may_start_empty():
    from_empty = balance(lambda level: level.shift(time=1).fillna(0))
    plugin = peaker_with(operating_variables=with_store, operating_constraints=from_empty)
    first = check_plugin(plugin, KEYS).dispatch.peaker_output.isel(time=0)
    assert (first <= 1e-6).all()


SLIPS = {
    "kW as MW": (
        {"operating_variables": lambda c, v: c.variable("output", unit="kW", coords=c.steps)},
        "nwa_load: 'output' has the unit kW",
    ),
    "MW as kW": ({"load": lambda c, v: -1000 * v.output}, "nwa_load: .* times 1000"),
    "cost per kW": (
        {
            "investment_variables": lambda c, v: c.size(
                "capacity", unit="MW", unit_cost=100, maximum=2
            )
        },
        "nwa_investment_cost: .* cost_per_kw as it stands",
    ),
    "fuel by MW": ({"operating_cost": lambda c, v: 90 * v.output}, "nwa_operating_cost: .*_hours"),
    "total of MW": (
        {"operating_constraints": lambda c, v: {"fuel": v.output.sum("time") <= 5}},
        "nwa_operating_constraints: .* 'fuel' .*step_hours",
    ),
    "balance of MW": (
        {
            "operating_variables": with_store,
            "operating_constraints": lambda c, v: {"b": v.level == v.level.roll(time=1) - v.output},
        },
        "nwa_operating_constraints: .* 'b' .*step_hours",
    ),
    "open first step": (
        {
            "operating_variables": with_store,
            "operating_constraints": balance(lambda x: x.shift(time=1)),
        },
        "nwa_operating_constraints: 'output' is in a balance at every step but the first",
    ),
    "open last step": (
        {
            "operating_variables": with_store,
            "operating_constraints": balance(lambda x: x.shift(time=-1)),
        },
        "nwa_operating_constraints: 'output' is in a balance at every step but the last",
    ),
    "free relief": (
        {
            "operating_constraints": None,
            "operating_cost": lambda c, v: 1e9 * c.step_hours * v.output,
        },
        "nwa_operating_constraints: its relief is unbounded",
    ),
    "no baseline": (
        {"operating_constraints": lambda c, v: {"a": v.output + 1 <= v.capacity.installed}},
        "nwa_operating_constraints: .* baseline",
    ),
}


@pytest.mark.parametrize(("answers", "message"), SLIPS.values(), ids=SLIPS)
def test_a_slip_is_found(answers, message):
    with pytest.raises(nwa.PluginError, match=message):
        check_plugin(peaker_with(**answers), KEYS)


def test_a_hook_that_answers_differently_each_time_is_found():
    calls = itertools.count()
    with pytest.raises(nwa.PluginError, match="same model at every call"):
        check_plugin(peaker_with(operating_cost=lambda c, v: 1e4 * next(calls)), KEYS)


def test_engines_that_differ_by_a_little_are_found(monkeypatch):
    def skewed(study, engine="dantzig-wolfe", **options):
        cost = study.expansion.cost * (1.00001 if engine == "monolithic" else 1)
        return nwa.solve(nwa.load_study(study, overrides={"expansion.cost": cost}), **options)

    monkeypatch.setattr("nwa_framework.testing.solve", skewed)
    with pytest.raises(nwa.PluginError, match=r"do not agree\. On expansion year 0"):
        check_plugin(Peaker, KEYS)
