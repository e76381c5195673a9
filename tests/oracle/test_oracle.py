"""The oracle against answers that were found in other ways."""

import pytest

import oracle
import small_studies
from oracle import listing, random_studies
from oracle.tables import changed
from studies import needs_shared

# The others take seconds each.
QUICK = (*small_studies.WHOLE_PROJECTS, "firm", "outage", "long-lead", "regret")


@needs_shared
@pytest.mark.parametrize("name", QUICK)
def test_the_oracle_gives_the_reference_answers(name):
    answer, expected = oracle.solve(small_studies.tables(name)), small_studies.expected(name)
    found = {
        "total_cost": answer.total_cost,
        "baseline_total_cost": answer.baseline_cost,
        "with_foresight": answer.with_foresight,
        "worst_regret": answer.worst_regret,
    }
    for key in found.keys() & expected.keys():
        assert found[key] == pytest.approx(expected[key], rel=small_studies.PRECISION), key
    years = {
        scenario: plan["expansion_year"]
        for scenario, plan in expected.get("scenarios", {"study": expected}).items()
        if "expansion_year" in plan
    }
    assert years.items() <= answer.expansion_years.items()


@pytest.mark.parametrize("budget", listing.BUDGETS)
def test_the_oracle_finds_the_cheapest_of_every_choice(budget):
    answer, (cost, (year, *_)) = oracle.solve(listing.study(budget)), listing.cheapest(budget)
    assert answer.total_cost == pytest.approx(cost, rel=1e-9)
    assert answer.expansion_years == {"study": year}
    assert answer.baseline_cost == pytest.approx(listing.cheapest(budget, baseline=True)[0])


def test_a_fixed_year_can_be_out_of_reach():
    # Year 3 is 3 MW over the limit. This budget buys no module, and the fans add 1 MW.
    with pytest.raises(oracle.OutOfReach):
        oracle.solve(changed(listing.study(500), {"expansion.year": 3}))


def test_a_key_that_is_not_modelled_is_refused():
    with pytest.raises(NotImplementedError, match="scale_to_peak_mw"):
        oracle.solve(random_studies.plain(0) | {"load": {"values": [1], "scale_to_peak_mw": 2}})
