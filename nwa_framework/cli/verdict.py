"""The text that ends a solve: when to upgrade, what to buy, what it saves, and how sure that is."""

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len

from nwa_framework.records.summary import Case, SizeResult, Summary, TechnologyResult
from nwa_framework.report.words import plain_money

CATEGORIES = {
    "investment": "technologies",
    "operating": "their operation",
    "energy": "energy",
    "demand": "demand charges",
    "expansion": "upgrade",
}
WIDTH = 88


def verdict(summary: Summary) -> dict[str, list[str]]:
    """Lines of text, by heading."""
    return {
        "Upgrade": list(_upgrade(summary)),
        "Buy": list(_purchases(summary)),
        "Savings": list(_savings(summary)),
        "Proof": list(_proof(summary)),
    }


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _upgrade(summary: Summary) -> Iterator[str]:
    baseline, deferred = summary.baseline, summary.years_deferred
    if not summary.upgrade_needed:
        text = f"Not needed within the {summary.expansion_year}-year horizon"
        if baseline.upgrade_needed:
            yield f"{text}. With nothing bought it is due {_when(baseline)}."
        else:
            yield f"{text}, even with nothing bought."
    else:
        when = _when(summary)
        text = when[0].upper() + when[1:]
        if not deferred:
            yield f"{text}, the same as with nothing bought."
        elif not baseline.upgrade_needed:
            yield f"{text}, though with nothing bought it is not needed within the horizon."
        else:
            shift = f"{count(abs(deferred), 'year')} {'later' if deferred > 0 else 'earlier'}"
            yield f"{text}: {shift} than with nothing bought (year {baseline.expansion_year})."
        if summary.decide_by_year < 0:
            late = count(-summary.decide_by_year, "year")
            yield f"With its lead time, the decision is already {late} late."
        elif summary.decide_by_year < summary.expansion_year:
            yield f"With its lead time, decide by the end of year {summary.decide_by_year}."
    if _year_is_fixed(summary):
        yield "The study fixes this year with expansion.year."


def _when(case: Case) -> str:
    return f"at the end of year {case.expansion_year}" if case.expansion_year else "now (year 0)"


def _purchases(summary: Summary) -> Iterator[str]:
    offered = {name: each for name, each in summary.technologies.items() if each.sizes}
    bought = {name: each for name, each in offered.items() if _bought_sizes(each)}
    rows = [
        (
            name,
            " and ".join(_amount(size.size, size.unit) for size in _bought_sizes(each).values()),
            plain_money(each.investment_cost, summary.currency),
        )
        for name, each in bought.items()
    ]
    for line, technology in zip(_aligned(rows), bought.values(), strict=True):
        schedule = "; ".join(map(_schedule, _bought_sizes(technology).values()))
        if len(line) + len(schedule) <= WIDTH:
            yield f"{line}  {schedule}".rstrip()
        else:
            yield line
            yield from textwrap.wrap(schedule, WIDTH, initial_indent="  ", subsequent_indent="  ")
    left = ", ".join(name for name in offered if name not in bought)
    is_final = summary.status == "optimal"
    if not offered:
        yield "Nothing: the study offers nothing to buy."
    elif not bought:
        yield f"Nothing is worth buying (offered: {left})." if is_final else "Nothing so far."
    elif left:
        yield f"Not worth buying: {left}." if is_final else f"Not in this plan: {left}."


def _bought_sizes(technology: TechnologyResult) -> dict[str, SizeResult]:
    return {name: size for name, size in technology.sizes.items() if size.size}


def _schedule(size: SizeResult) -> str:
    new = [each for each in size.schedule if not each.replacement]
    again = [str(each.year) for each in size.schedule if each.replacement]
    parts = [
        (f"{_amount(each.added, size.unit)} " if len(new) > 1 else "")
        + (f"in year {each.year}" if each.year else "now")
        for each in new
    ]
    if again:
        parts.append(f"again in year{'s' * (len(again) > 1)} {', '.join(again)}")
    if size.existing:
        parts.append(f"on top of {_amount(size.existing, size.unit)}")
    return ", ".join(parts)


def _amount(size: float, unit: str) -> str:
    return f"{size:,.0f} {unit}" if abs(size) >= 999.5 else f"{size:.3g} {unit}"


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
    yield from _aligned([("", "plan", "nothing bought", "saved"), *rows])


def _proof(summary: Summary) -> Iterator[str]:
    currency = summary.currency
    scope = "for this upgrade year" if _year_is_fixed(summary) else "with any upgrade year"
    if summary.lower_bound is None:
        yield "None yet: the solve stopped before it had a lower bound."
    elif (slack := summary.total_cost - summary.lower_bound) < 0.5:
        yield f"No plan {scope} is cheaper."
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
                f"Year {point.expansion_year} is out of reach: "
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
        yield f"Year {point.expansion_year} costs the same, within the gap."


def _year_is_fixed(summary: Summary) -> bool:
    return summary.study["expansion"].get("year") is not None


def _aligned(rows: list[tuple]) -> Iterator[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        yield "  ".join([first + " " * (widths[0] - cell_len(first)), *cells])
