"""`sweep.html`: which inputs move the plan, and how."""

from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version

from nwa_framework.records.outcome import sizes_among
from nwa_framework.report import words
from nwa_framework.report.page import Block, Chart, Notes, Page, Section, Table
from nwa_framework.report.sweep.charts import plan_against, tornado
from nwa_framework.report.sweep.findings import Findings, short_text

MOST_ROWS = 500
MOST_REASONS = 20
LEAST_SIZE = 1e-3
BARS = {
    "one-at-a-time": "Each bar spans the cases of one input, with the others as in the study.",
    "grid": "Each bar spans the means of the cases that share a value of one input.",
    "random": "Each bar spans the means of the low, middle and high third of one input's draws.",
}
MARKS = {
    "one-at-a-time": "Each mark is the cheapest plan for that value.",
    "grid": "Each mark is a case, and the lines join the means at each value.",
    "random": "Each mark is a case, and the lines join the means of each third of the draws.",
}


def sweep_page(findings: Findings) -> str:
    sections = [Section("Every case", [_cases(findings), *_reasons(findings)])]
    if findings.planned:
        sections[:0] = [
            Section("What matters most", list(_tornadoes(findings))),
            Section("The plan against each input", list(_responses(findings))),
        ]
    return Page(
        title=findings.study.name,
        kind="Sensitivity",
        lead=list(_lead(findings)),
        opening=list(_notes(findings)),
        sections=sections,
        footer=f"Costs are present values. The target gap of each case is {findings.gap:g}. "
        f"Made by nwa-framework {version('nwa-framework')}.",
    ).html()


def _lead(findings: Findings) -> Iterator[str]:
    design, planned = findings.design, findings.planned
    how = {
        "one-at-a-time": " one at a time" * (len(design.vary) > 1),
        "grid": " in every combination",
        "random": f" at random, with seed {design.seed}",
    }[design.method]
    cases, inputs = words.count(len(findings.cases), "case"), words.count(len(design.vary), "input")
    yield f"This sweep varies {inputs}{how}, in {cases}."
    if not planned:
        yield "None of them has a plan."
        return
    years = [int(outcome.figures["expansion_year"] or 0) for outcome in planned]
    if min(years) == max(years):
        yield f"The upgrade year is {years[0]} in every plan."
    else:
        widest = findings.label(findings.swings("expansion_year")[0].key)
        mover = f", and “{widest}” moves it most" * (len(design.vary) > 1)
        yield f"The upgrade year runs from {min(years)} to {max(years)}{mover}."
    pairs = zip(findings.cases, findings.outcomes, strict=True)
    if unneeded := sum(
        outcome.figures.get("expansion_year") == each.years for each, outcome in pairs
    ):
        yield f"In {words.count(unneeded, 'case')} it is not needed within the horizon."
    often: dict[str, list[str]] = {"every plan": [], "some plans": [], "no plan": []}
    for name, unit in sizes_among(planned):
        bought = [outcome.size(name, unit) > LEAST_SIZE for outcome in planned]
        often["every plan" if all(bought) else "some plans" if any(bought) else "no plan"] += [name]
    yield from (
        f"Bought in {when}: {words.listed(names)}." for when, names in often.items() if names
    )


def _notes(findings: Findings) -> Iterator[Block]:
    statuses = Counter(outcome.status for outcome in findings.outcomes)
    unproven = [f"{count} {status}" for status, count in statuses.items() if status != "optimal"]
    notes = list(findings.warnings)
    if unproven:
        notes.insert(
            0,
            f"Not every case has a proven plan: {words.listed(unproven)}. The charts leave out "
            "those with no plan, and the last section says why.",
        )
    if notes:
        yield Notes("Warnings", notes, warning=True)


def _reasons(findings: Findings) -> Iterator[Block]:
    reasons = [
        f"Case {number}, {outcome.status}: {outcome.reason}"
        for number, outcome in enumerate(findings.outcomes, start=1)
        if outcome.status != "optimal"
    ]
    if len(reasons) > MOST_REASONS:
        reasons[MOST_REASONS:] = [f"sweep.csv lists {len(reasons) - MOST_REASONS} more."]
    if reasons:
        yield Notes("Cases without a proven plan", reasons)


def _tornadoes(findings: Findings) -> Iterator[Block]:
    line = ""
    if findings.centre("total_cost") is not None:
        is_single = findings.design.method == "one-at-a-time"
        line = f" The dotted line is {'the study as it stands' if is_single else 'the mean case'}."
    yield f"{BARS[findings.design.method]} The input's value stands at each end.{line}"
    yield Chart(
        "Upgrade year",
        tornado(findings, "expansion_year", "Last year served by today's equipment"),
    )
    for figure, title, note in (
        ("savings", "Savings", "Against buying nothing, in the same case."),
        ("total_cost", "Total cost", "It includes the whole energy bill."),
    ):
        amounts = (outcome.figures[figure] or 0 for outcome in findings.planned)
        divisor, unit = words.money_scale(amounts, findings.study.currency)
        yield Chart(title, tornado(findings, figure, unit, divisor), note)


def _responses(findings: Findings) -> Iterator[Block]:
    yield f"{MARKS[findings.design.method]} A dotted line is the study's own value."
    for key in findings.design.vary:
        if findings.groups(key):
            yield Chart(findings.label(key), plan_against(findings, key))
        else:
            yield Chart(findings.label(key), {"data": []}, "None of its cases has a plan.")


def _cases(findings: Findings) -> Table:
    keys, sizes = list(findings.design.vary), sizes_among(findings.outcomes)
    by_key = findings.design.method == "one-at-a-time" and len(keys) > 1
    scales = {
        figure: words.money_scale(
            (outcome.figures[figure] or 0 for outcome in findings.planned), findings.study.currency
        )
        for figure in ("total_cost", "savings")
    }
    rows: list[list[str]] = []
    for each, outcome in list(zip(findings.cases, findings.outcomes, strict=True))[:MOST_ROWS]:
        row = [str(len(rows) + 1), *(map(findings.label, each.changed) if by_key else ())]
        row += [short_text(each.values[key]) for key in each.changed]
        row.append(outcome.status)
        if outcome.has_plan:
            row.append(str(outcome.figures["expansion_year"]))
            for figure, (divisor, _) in scales.items():
                row.append(words.number((outcome.figures[figure] or 0) / divisor, 2))
            row += [words.significant(outcome.size(*size)) for size in sizes]
        else:
            row += [words.MISSING] * (1 + len(scales) + len(sizes))
        rows.append(row)
    inputs = ["Input", "Value"] if by_key else [_heading(findings, key) for key in keys]
    header = ["Case", *inputs, "Status", "Upgrade\nyear"]
    header += [f"Total cost\n{scales['total_cost'][1]}", f"Savings\n{scales['savings'][1]}"]
    header += [f"{name}\n{unit}" for name, unit in sizes]
    is_cut = len(findings.cases) > MOST_ROWS
    note = f"The first {MOST_ROWS} cases; sweep.csv has them all." if is_cut else ""
    text_columns = [0, len(inputs) + 1, *([1] if by_key else [])]
    return Table("Plans", header, rows, note, text_columns)


def _heading(findings: Findings, key: str) -> str:
    """A key goes on two lines, to keep its column narrow."""
    if (label := findings.label(key)) != key:
        return label
    return "\n".join(key.removeprefix("technologies.").rsplit(".", 1))
