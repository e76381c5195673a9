"""The outcomes as Markdown."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from agreement import cost_difference
from outcomes import Outcome
from suite import COMPARED_YEARS, MANY_SCENARIOS, YARDSTICK, Run

SWEEP_PARTS = 5
WARM_UP_SOLVES = 2
"""Imports, caches and the allocator's pools fill during these."""


def report(runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> str:
    measured = [run for run in runs if run.name in outcomes]
    parts = [
        _machines(outcomes),
        _runs_table(measured, outcomes),
        _pypsa_table(measured, outcomes),
        _scenarios(runs[0], outcomes),
        _sweep(outcomes),
        _repeated_solves(outcomes),
    ]
    return "\n\n".join(part for part in parts if part)


def duration(outcome: Outcome) -> str:
    if outcome.status == "failed":
        return "failed"
    if outcome.status == "capped":
        return f"at least {outcome.seconds:g} s"
    return f"{outcome.seconds:.{2 if outcome.seconds < 1 else 1}f} s"


def memory(outcome: Outcome) -> str:
    if outcome.status == "failed":
        return ""
    return "at least " * (outcome.status == "capped") + _megabytes(outcome.peak_bytes)


def time_ratio(above: Outcome | None, below: Outcome | None) -> str:
    """One time over another. A capped time leaves only a bound, and two leave nothing."""
    if above is None or below is None:
        return ""
    qualifiers = {
        ("done", "done"): "",
        ("capped", "done"): "at least ",
        ("done", "capped"): "at most ",
    }
    qualifier = qualifiers.get((above.status, below.status))
    if qualifier is None:
        return ""
    ratio = above.seconds / below.seconds
    return f"{qualifier}{ratio:.{1 if ratio >= 1 else 2}f}"


def _machines(outcomes: Mapping[str, Outcome]) -> str:
    names_by_machine: dict[str, list[str]] = {}
    for name, outcome in outcomes.items():
        names_by_machine.setdefault(outcome.machine, []).append(name)
    lines = []
    for machine, names in names_by_machine.items():
        first, *later = sorted({str(outcomes[name].measured) for name in names})
        when = f"from {first} to {later[-1]}" if later else f"on {first}"
        which = f" ({', '.join(names)})" if len(names_by_machine) > 1 else ""
        lines.append(f"Measured {when}{which}: {machine}.")
    return "\n".join(lines)


def _runs_table(runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> str:
    header = ("Run", "Time", "P ÷ time", "Peak memory", "Expansion year", "Total cost")
    rows = []
    for run in runs:
        if run.name.startswith(("comparable-", "pypsa-")):
            continue
        outcome = outcomes[run.name]
        is_one_solve = run.kind in ("solve", "monolithic")
        rows.append(
            (
                run.title,
                duration(outcome),
                time_ratio(outcomes.get(YARDSTICK), outcome) if is_one_solve else "",
                memory(outcome),
                str(outcome.answer.get("expansion_year", "")) if is_one_solve else "",
                _cost(outcome) if is_one_solve else "",
            )
        )
    return _table(header, rows)


def _pypsa_table(runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> str:
    header = ("Years", "nwa", "PyPSA", "PyPSA ÷ nwa", "nwa's cost", "PyPSA's cost", "Difference")
    differences = {run.name: cost_difference(run, outcomes) for run in runs}
    rows, versions = [], ""
    for years in COMPARED_YEARS:
        ours, theirs = outcomes.get(f"comparable-{years}"), outcomes.get(f"pypsa-{years}")
        if ours is None and theirs is None:
            continue
        difference = differences.get(f"pypsa-{years}")
        rows.append(
            (
                str(years),
                _time_and_memory(ours),
                _time_and_memory(theirs) + " (P)" * (f"pypsa-{years}" == YARDSTICK),
                time_ratio(theirs, ours),
                _cost(ours),
                _cost(theirs),
                "" if difference is None else f"{difference:.0e}",
            )
        )
        if theirs is not None and theirs.status == "done":
            used = ", ".join(" ".join(pair) for pair in theirs.answer["versions"].items())
            versions = f"\n\nThe PyPSA model ran with {used}."
    return _table(header, rows) + versions


def _scenarios(alone: Run, outcomes: Mapping[str, Outcome]) -> str:
    ratio = time_ratio(outcomes.get(MANY_SCENARIOS), outcomes.get(alone.name))
    return ratio and f"The growth scenarios take {ratio} times {alone.title} alone."


def _sweep(outcomes: Mapping[str, Outcome]) -> str:
    sweep = outcomes.get("sweep")
    if sweep is None or sweep.status == "failed" or not sweep.bytes_by_second:
        return ""
    series = sweep.bytes_by_second
    parts = np.array_split(series, min(SWEEP_PARTS, len(series)))
    peaks = ", ".join(_megabytes(part.max()) for part in parts)
    lines = [f"The sweep's peak memory in {len(parts)} equal parts of its run: {peaks}."]
    if ratio := time_ratio(sweep, outcomes.get("one-worker")):
        lines.insert(0, f"The sweep takes {ratio} times one run with `--workers 1`.")
    return "\n".join(lines)


def _repeated_solves(outcomes: Mapping[str, Outcome]) -> str:
    repeat = outcomes.get("repeat")
    if repeat is None or repeat.status != "done":
        return ""
    resident = repeat.answer["resident_bytes"]
    settled = resident[WARM_UP_SOLVES:]
    slope = np.polyfit(range(len(settled)), settled, 1)[0]
    return (
        f"Memory after each solve in one process: {', '.join(map(_megabytes, resident))}.\n"
        f"From solve {WARM_UP_SOLVES + 1} on, the trend is {slope / 1e6:+.1f} MB a solve."
    )


def _time_and_memory(outcome: Outcome | None) -> str:
    if outcome is None:
        return "not run"
    return ", ".join(filter(None, (duration(outcome), memory(outcome))))


def _cost(outcome: Outcome | None) -> str:
    if outcome is None or outcome.status != "done":
        return ""
    return f"{outcome.answer['total_cost']:,.0f}"


def _megabytes(count: float) -> str:
    return f"{count / 1e6:,.0f} MB"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def lines() -> Iterator[Iterable[str]]:
        yield header
        yield ["---", *["---:"] * (len(header) - 1)]
        yield from ([cell.replace("|", "\\|") for cell in row] for row in rows)

    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines()) if rows else ""
