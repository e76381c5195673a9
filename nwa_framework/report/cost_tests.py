"""The cost tests for a reader: their names, their tables and their section of the report."""

import pandas as pd

from nwa_framework.model.cost_tests import CENT, TERMS, TESTS
from nwa_framework.records.summary import CostTestResult, Summary
from nwa_framework.report import words
from nwa_framework.report.decision import chosen_test
from nwa_framework.report.page import Block, Notes, Section, Table
from nwa_framework.report.view import View

NAMES = {
    "utility": "Utility cost",
    "rate_impact": "Rate impact",
    "participant": "Participant",
    "total_resource": "Total resource",
    "societal": "Societal",
}
QUESTIONS = {
    "utility": "Does the utility need less revenue?",
    "rate_impact": "Do rates fall for those who take no part?",
    "participant": "Do the customers who take part gain?",
    "total_resource": "Do the utility and its customers together pay less?",
    "societal": "Does society gain, with carbon and without tax credits?",
}
TERM_LABELS = {
    "wires": "Wires spending saved",
    "energy": "Avoided energy",
    "capacity": "Avoided capacity",
    "carbon": "Avoided carbon",
    "bill_savings": "Participants' bill savings",
    "utility_investment": "Utility's investment",
    "utility_operating": "Utility's operating cost",
    "customer_investment": "Customers' investment",
    "customer_operating": "Customers' operating cost",
    "utility_tax_credits": "Utility's tax credits",
    "customer_tax_credits": "Customers' tax credits",
    "incentives": "Incentives",
    "administration": "Administration",
}
SITE_BOOKS = (
    "These are the books of one party that buys the technologies, pays the site's bill and pays "
    "for the upgrade. A lower bill counts as a benefit here, though it may be partly a transfer "
    "from other customers."
)
TECHNOLOGY_COSTS = {
    "utility": "what the utility pays: the revenue requirement of its own equipment less tax "
    "credits, incentives to customers, and administration. What customers pay is left out",
    "total_resource": "what the utility and its customers pay together, with the revenue "
    "requirement and administration, and less tax credits",
    "societal": "what the utility and its customers pay together, with the revenue requirement "
    "and administration, and before tax credits. Energy and operation include the price of carbon",
}


def title_of(test: str) -> str:
    return f"{NAMES[test].lower()} test"


def whose_books(view: View) -> str:
    """What the plan's own costs and savings count."""
    if (chosen := chosen_test(view.summary)) is not None:
        return (
            f"These are the books of the {title_of(chosen)}. Energy and capacity are valued at the "
            "power system's avoided costs, with losses, and not at the tariff. The technologies "
            f"cost {TECHNOLOGY_COSTS[chosen]}."
        )
    if view.summary.tests:
        return f"{SITE_BOOKS} The cost tests value the same plan as a regulator does."
    return f"{SITE_BOOKS} For a regulator's five cost tests, give the study its avoided costs."


def tests(view: View) -> pd.DataFrame:
    return _outcomes(view.summary.tests or {}, "test")


def test_terms(view: View) -> pd.DataFrame:
    """Undiscounted, by year."""
    terms = view.summary.test_terms or {}
    frame = pd.DataFrame({name: each.by_year for name, each in terms.items()}, columns=list(TERMS))
    return frame.rename_axis("year")


def participants(view: View) -> pd.DataFrame:
    return _outcomes(view.summary.participants or {}, "technology")


def _outcomes(outcomes: dict[str, CostTestResult], index: str) -> pd.DataFrame:
    rows, columns = [each.model_dump() for each in outcomes.values()], CostTestResult.model_fields
    return pd.DataFrame(rows, pd.Index(list(outcomes), name=index), list(columns), float)


def result_of(outcome: CostTestResult) -> str:
    if max(abs(outcome.benefits), abs(outcome.costs)) < 0.5:
        return "nothing to test"
    return "fails" if outcome.net <= -0.5 else "passes"


def verdict_on(summary: Summary) -> str:
    """Which tests the plan passes and fails, in a sentence."""
    parts = []
    for result in ("passes", "fails"):
        outcomes = (summary.tests or {}).items()
        if names := [NAMES[name].lower() for name, each in outcomes if result_of(each) == result]:
            listed = f"the {words.listed(names)} test{'s' * (len(names) > 1)}"
            parts.append(f"{result} {'all five cost tests' if len(names) == 5 else listed}")
    return f"The plan {', and '.join(parts)}." if parts else ""


def lead(summary: Summary) -> list[str]:
    """What the report's opening adds: whose figures it has given, and how the plan fares."""
    chosen = chosen_test(summary)
    whose = chosen and f"These figures are those of the {title_of(chosen)}."
    return [sentence for sentence in (whose, verdict_on(summary)) if sentence]


def sections(view: View) -> list[Section]:
    """One, or none for a study without avoided costs or customers' technologies."""
    blocks: list[Block] = []
    if view.summary.tests:
        blocks += [_opening(view), _five_tests(view)]
    if verdict_on(view.summary):
        blocks += [_terms_by_test(view), *_terms_by_year(view)]
    blocks += _participants(view)
    if view.summary.tests:
        blocks.append(Notes("How the terms are counted", _conventions(view)))
    return [Section("The cost tests", blocks)] if blocks else []


def _opening(view: View) -> str:
    summary, chosen = view.summary, chosen_test(view.summary)
    text = verdict_on(summary) or "The plan is the baseline, so there is nothing to test."
    if chosen is None:
        return f"{text} It was chosen for the site's own books, and need not be best on any test."
    if summary.uncertainty and summary.uncertainty.objective == "regret":
        return (
            f"{text} It was chosen for the least worst regret on the {title_of(chosen)}, so "
            "another plan may have more net benefit on average."
        )
    return f"{text} It was chosen for the most net benefit on the {title_of(chosen)}."


def _five_tests(view: View) -> Table:
    outcomes, chosen = view.summary.tests or {}, chosen_test(view.summary)
    unit, rows = _outcome_rows(view, outcomes)
    return Table(
        "The five cost tests",
        ["Test", "It asks", *_outcome_header(unit)],
        [[NAMES[name], QUESTIONS[name], *row] for name, row in rows.items()],
        "Present values of the plan against the baseline"
        f"{', as means over the cases' * bool(view.summary.scenarios)}. The net benefits of the "
        "rate impact and participant tests add up to that of the total resource test.",
        text_columns=(0, 1, 6),
        strong_rows=[list(outcomes).index(chosen)] if chosen else [],
    )


def _participants(view: View) -> list[Block]:
    outcomes = (view.summary.participants or {}).items()
    moved = {name: each for name, each in outcomes if result_of(each) != "nothing to test"}
    if not moved:
        return []
    unit, rows = _outcome_rows(view, moved)
    note = "Each is taken alone. Under demand charges their bill savings need not add up."
    return [
        Table(
            "The participant test of each technology that customers own",
            ["Technology", *_outcome_header(unit)],
            [[name, *row] for name, row in rows.items()],
            note if len(rows) > 1 else "",
            text_columns=(0, 5),
        )
    ]


def _outcome_header(unit: str) -> list[str]:
    return [f"Benefits\n{unit}", f"Costs\n{unit}", f"Net benefit\n{unit}", "Ratio", "Result"]


def _outcome_rows(
    view: View, outcomes: dict[str, CostTestResult]
) -> tuple[str, dict[str, list[str]]]:
    money = {name: (each.benefits, each.costs, each.net) for name, each in outcomes.items()}
    divisor, unit = words.money_scale((x for row in money.values() for x in row), view.currency)
    return unit, {
        name: [
            *(words.amount(amount, divisor) for amount in money[name]),
            words.number(each.ratio, 2),
            result_of(each),
        ]
        for name, each in outcomes.items()
    }


def _terms_by_test(view: View) -> Table:
    terms = {name: each.present_value for name, each in (view.summary.test_terms or {}).items()}
    divisor, unit = words.money_scale(terms.values(), view.currency)

    def cell(test: str, term: str) -> str:
        is_counted = term in TESTS[test].benefits + TESTS[test].costs
        return words.amount(TESTS[test].net({term: terms[term]}), divisor) if is_counted else ""

    rows = [
        [TERM_LABELS[term], *(cell(test, term) for test in TESTS)]
        for term, amount in terms.items()
        if abs(amount) > CENT
    ]
    net = ["Net benefit", *(words.amount(test.net(terms), divisor) for test in TESTS.values())]
    return Table(
        "What each test counts",
        ["Term", *(f"{NAMES[test]}\n{unit}" for test in TESTS)],
        [*rows, net],
        "Present values, with costs negative. A blank is a term that the test leaves out. The "
        "participants' bill savings are the utility's lost revenue.",
        strong_rows=[len(rows)],
    )


def _terms_by_year(view: View) -> list[Block]:
    frame, calendar = test_terms(view), view.calendar
    divisor, unit = words.money_scale(frame.to_numpy().flat, view.currency)
    savings, costs = TESTS["societal"]
    groups = {
        "Savings by year": savings,
        "Costs by year": costs,
        "Transfers by year": [term for term in TERMS if term not in savings + costs],
    }
    blocks: list[Block] = []
    for title, group in groups.items():
        if shown := [term for term in group if frame[term].abs().max() > CENT]:
            amounts = [*frame[shown].to_numpy(), view.discount @ frame[shown].to_numpy()]
            labels = [*(str(calendar.number(year)) for year in frame.index), "Present value"]
            rows = [
                [label, *(words.amount(amount, divisor) for amount in row)]
                for label, row in zip(labels, amounts, strict=True)
            ]
            header = ["Year", *(f"{TERM_LABELS[term]}\n{unit}" for term in shown)]
            note = "Not discounted. The last year includes any credit for life left after it."
            blocks.append(Table(title, header, rows, note, strong_rows=[len(frame)], folded=True))
    return blocks


def _conventions(view: View) -> list[str]:
    study = view.summary.study
    horizon, avoided = study["horizon"], study["avoided_costs"]
    is_annuity = horizon.get("end_effect") == "annuity"
    factor = study["expansion"].get("revenue_requirement", 1)
    carbon = words.money(avoided.get("carbon_price_per_t", 0), view.currency)
    return [
        f"Every test is discounted at {_percent(horizon['discount_rate'])} a year in real terms, "
        f"over {words.count(view.years, 'year')}.",
        f"Wires count at a revenue requirement of {factor:g} times their cost, and the utility's "
        "technologies at their own factors. It stands whole in the year of the purchase, and not "
        "in the years in which it is billed. Incentives, tax credits and administration are shares "
        "of the investment before that factor.",
        "Life that is left at the horizon is credited there "
        f"{'by the real carrying charge' if is_annuity else 'in a straight line'}, and the same "
        "part of each share is taken back.",
        f"Avoided energy, capacity and grid emissions allow for losses of "
        f"{_percent(avoided.get('losses', 0))}. Carbon is priced at {carbon} a tonne, less what "
        "the technologies emit themselves.",
        "Reliability, air quality and effects on market prices count only where the study prices "
        "them.",
    ]


def _percent(share: float) -> str:
    return f"{words.significant(100 * share, 4)}\N{NO-BREAK SPACE}%"
