"""The cost tests, as lines for the text that ends a solve."""

from collections.abc import Iterator

from nwa_framework.cli.layout import aligned
from nwa_framework.records.summary import Summary
from nwa_framework.report import words
from nwa_framework.report.cost_tests import NAMES, result_of, title_of
from nwa_framework.report.decision import chosen_test


def cost_test_lines(summary: Summary) -> Iterator[str]:
    outcomes = summary.tests or {}
    largest = max(abs(side) for each in outcomes.values() for side in (each.benefits, each.costs))
    rows = [
        (
            NAMES[name].lower(),
            *(
                words.plain_money(amount, summary.currency, largest)
                for amount in (each.benefits, each.costs, each.net)
            ),
            words.number(each.ratio, 2),
            result_of(each),
        )
        for name, each in outcomes.items()
    ]
    yield from aligned([("", "benefits", "costs", "net", "ratio", ""), *rows], left=(0, 5))
    if chosen := chosen_test(summary):
        yield f"The plan and all costs above are those of the {title_of(chosen)}."
    else:
        yield "The plan is made at the tariff; objective.test makes it for a test."
