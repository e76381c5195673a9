"""The text that ends a solve: when to upgrade, what to buy, what it saves, and how sure that is."""

from collections.abc import Iterator

from nwa_framework.cli.cost_tests import cost_test_lines
from nwa_framework.cli.layout import aligned, table_lines
from nwa_framework.records.summary import Case, SizeResult, Summary
from nwa_framework.report import schedule, words
from nwa_framework.report.proof import margin
from nwa_framework.report.words import Years, plain_money

CATEGORIES = {
    "investment": "technologies",
    "operating": "their operation",
    "energy": "energy",
    "demand": "demand charges",
    "expansion": "upgrade",
}


def verdict(summary: Summary) -> dict[str, list[str]]:
    """Lines of text, by heading."""
    sections = {
        "Upgrade": _upgrade(summary),
        "Buy": _purchases(summary),
        "Savings": _savings(summary),
        **({"Tests": cost_test_lines(summary)} if summary.tests else {}),
        "Proof": _proof(summary),
    }
    return {heading: list(map(words.plain, lines)) for heading, lines in sections.items()}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _upgrade(summary: Summary) -> Iterator[str]:
    baseline, deferred = summary.baseline, summary.years_deferred
    calendar = Years.of(summary.study)
    if not summary.upgrade_needed:
        text = f"Not needed within the {summary.expansion_year}-year horizon"
        if baseline.upgrade_needed:
            yield f"{text}. With nothing bought it is due {_when(baseline, calendar)}."
        else:
            yield f"{text}, even with nothing bought."
    else:
        when = _when(summary, calendar)
        text = when[0].upper() + when[1:]
        if not deferred:
            yield f"{text}, the same as with nothing bought."
        elif not baseline.upgrade_needed:
            yield f"{text}, though with nothing bought it is not needed within the horizon."
        else:
            shift = f"{count(abs(deferred), 'year')} {'later' if deferred > 0 else 'earlier'}"
            otherwise = calendar.name(baseline.expansion_year)
            yield f"{text}: {shift} than with nothing bought ({otherwise})."
        if summary.decide_by_year < 0:
            late = count(-summary.decide_by_year, "year")
            yield f"With its lead time, the decision is already {late} late."
        elif summary.decide_by_year < summary.expansion_year:
            yield f"With its lead time, decide {calendar.when(summary.decide_by_year, 'by')}."
    if _year_is_fixed(summary):
        yield "The study fixes this year with expansion.year."


def _when(case: Case, calendar: Years) -> str:
    return calendar.when(case.expansion_year) + f" ({calendar.name(0)})" * (not case.expansion_year)


def _purchases(summary: Summary) -> Iterator[str]:
    calendar = Years.of(summary.study)
    offered = {name: each for name, each in summary.technologies.items() if each.sizes}
    sizes = schedule.bought_sizes(offered)
    bought = dict.fromkeys(each.technology for each in sizes)
    is_staged = any(len(each.size.schedule) > 1 for each in sizes)
    rows = []
    for name in bought:
        cost = plain_money(offered[name].investment_cost, summary.currency)
        for index, own in enumerate(each for each in sizes if each.technology == name):
            size = words.quantity(own.size.size, own.size.unit)
            remark = _remark(own.size, None if is_staged else calendar)
            if own.name and not index:
                rows.append((name, "", cost, ""))
            rows.append(
                (f"  {own.name}", size, "", remark) if own.name else (name, size, cost, remark)
            )
    yield from aligned(rows, left=(0, 3))
    left = ", ".join(name for name in offered if name not in bought)
    is_final = summary.status == "optimal"
    if not offered:
        yield "Nothing: the study offers nothing to buy."
    elif not bought:
        yield f"Nothing is worth buying (offered: {left})." if is_final else "Nothing so far."
    elif left:
        yield f"Not worth buying: {left}." if is_final else f"Not in this plan: {left}."
    if is_staged:
        table = schedule.by_year("", sizes, calendar)
        yield from ("", *table_lines(table), table.note)


def _remark(size: SizeResult, calendar: Years | None) -> str:
    """When it is bought, unless a table says so, and what is there already."""
    parts = [calendar.when(each.year) for each in size.schedule] if calendar else []
    if size.existing:
        parts.append(f"on top of {words.quantity(size.existing, size.unit)}")
    return ", ".join(parts)


def _savings(summary: Summary) -> Iterator[str]:
    baseline, currency, savings = summary.baseline, summary.currency, summary.savings
    total, beside = plain_money(summary.total_cost, currency), summary.total_cost
    percent = 100 * abs(savings) / baseline.total_cost if baseline.total_cost > 0 else 0
    share = f" ({percent:,.1f} %)" if percent >= 0.05 else ""
    if abs(savings) < 0.5:
        yield f"None. The total cost is {total} in present value."
        return
    if savings > 0:
        yield f"{plain_money(savings, currency)}{share} in present value."
    else:
        yield f"None: it costs {plain_money(-savings, currency)}{share} more than buying nothing."
        yield "Buying nothing is not held to expansion.year or to minimum sizes."
    pairs = [
        (label, getattr(summary.costs, key), getattr(baseline.costs, key))
        for key, label in CATEGORIES.items()
    ]
    rows = [
        (label, *(plain_money(each, currency, beside) for each in (own, other, other - own)))
        for label, own, other in [*pairs, ("total", summary.total_cost, baseline.total_cost)]
        if max(abs(own), abs(other)) >= 0.5
    ]
    yield from aligned([("", "plan", "nothing bought", "saved"), *rows])


def _proof(summary: Summary) -> Iterator[str]:
    currency = summary.currency
    scope = "for this upgrade year" if _year_is_fixed(summary) else "with any upgrade year"
    if (slack := margin(summary)) is None:
        yield "None yet: the solve stopped before it had a lower bound."
    else:
        yield f"No plan {scope} is cheaper by more than {plain_money(slack, currency)}."
    if summary.status == "stopped":
        unsettled = sum(point.status == "open" for point in summary.curve)
        still = f", with {count(unsettled, 'upgrade year')} still open" if unsettled else ""
        yield f"The solve stopped early{still}. This is the best plan so far."
    else:
        yield from _runner_up(summary)
    for point in summary.curve:
        if point.shortfall_mw is not None:
            yield (
                f"{_year(summary, point.expansion_year)} is out of reach: "
                f"{point.shortfall_mw:.3g} MW short with everything built."
            )


def _runner_up(summary: Summary) -> Iterator[str]:
    rivals = [
        (point.lower_bound - summary.total_cost, point)
        for point in summary.curve
        if point.lower_bound is not None and point.expansion_year != summary.expansion_year
    ]
    if not rivals:
        return
    extra, point = min(rivals, key=lambda rival: (rival[0], -rival[1].expansion_year))
    if extra >= 0.5:
        yield f"Any other year costs at least {plain_money(extra, summary.currency)} more."
    elif point.status == "optimal":
        yield f"{_year(summary, point.expansion_year)} costs the same, within the gap."


def _year(summary: Summary, year: int) -> str:
    return Years.of(summary.study).name(year).capitalize()


def _year_is_fixed(summary: Summary) -> bool:
    return summary.study["expansion"].get("year") is not None
