"""The end of the report: every assumption, repair and warning, and the provenance."""

import re
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from nwa_framework.report import tables, words
from nwa_framework.report.page import Block, Notes, Table
from nwa_framework.report.view import View

UNIT_OF_SUFFIX = {"_kwh_per_kw": "kWh/kW", "_mw": "MW", "_mwh": "MWh", "_minutes": "minutes"}
OPEN_ROWS = 80
"""With more assumptions than this, each technology's are folded."""


def method(view: View) -> list[str]:
    decision = view.decision
    within = "Within a case, every" if decision.has_cases else "Every"
    called = "every technology is there when it is called"
    if decision.has_cases:
        called = "every technology delivers what its case says"
    sizes = "Sizes can take any value"
    if view.summary.has_whole_decisions:
        sizes = "Some decisions are whole, such as modules and projects; other sizes take any value"
    lines = [
        f"{within} year repeats the base year's calendar, weather and pattern of prices.",
        f"Dispatch knows the whole year ahead, and {called}.",
        "The limit is on the site's total net load. Voltages and network flows are not studied.",
        f"{sizes}. Money is in real terms, and is paid at the end of each year.",
    ]
    if decision.branches:
        lines.append(f"The scenario comes to be known all at once, {decision.known}.")
    if decision.has_conditions:
        lines.append(
            "Each condition is operated as if it came every year, and is weighted by its chance. "
            "That is cautious about wear and yearly limits on hours in a rare one."
        )
    return lines


def assumptions(view: View) -> list[Block]:
    frame = tables.assumptions(view)
    if frame.empty:
        return [
            Notes("The method", method(view)),
            'The study\'s keys are under "study" in summary.json.',
        ]
    rest, own = frame, {}
    # The longest first, since one name with a dot in it may begin with another.
    for name in sorted(view.names, key=len, reverse=True):
        prefix = f"technologies.{name}."
        inside = rest.index.astype(str).str.startswith(prefix)
        own[name] = rest[inside].set_axis([key.removeprefix(prefix) for key in rest.index[inside]])
        rest = rest[~inside]
    note = "Defaults are marked. Any key that is not listed is zero, false or empty."
    return [
        Notes("The method", method(view)),
        _values("The site", rest, note, folded=False),
        *(
            _values(
                f"Technology: {name}",
                own[name],
                f"Of type {each.type}.",
                folded=len(frame) > OPEN_ROWS,
            )
            for name, each in view.summary.technologies.items()
            if len(own[name])
        ),
    ]


def data(view: View) -> list[Block]:
    summary, blocks = view.summary, list[Block]()
    if summary.warnings:
        blocks.append(Notes("Warnings", summary.warnings, warning=True))
    else:
        blocks.append("The run gave no warnings.")
    for each in summary.inputs:
        facts = " · ".join(_fact(key, fact) for key, fact in each.facts.items())
        notes = each.notes or ["Read as given, with no repairs."]
        blocks.append(Notes(f"{each.key}: {source(each.file)}", notes, note=facts))
    return blocks


def provenance(view: View) -> list[Block]:
    hashes = [list(pair) for pair in view.summary.provenance.hashes.items()]
    return [
        Table("This run", ["Item", "Value"], run_facts(view), text_columns=(0, 1)),
        Table("Fingerprints of the inputs", ["Input", "SHA-256"], hashes, text_columns=(0, 1)),
    ]


def run_facts(view: View) -> list[tuple[str, str]]:
    summary, made = view.summary, view.summary.provenance
    steps = f"{words.count(len(view.limit), 'step')} of {round(60 * view.step_hours)} minutes"
    return [
        ("Solved", f"{made.created[:10]} {made.created[11:19]} UTC"),
        ("Status", summary.status),
        ("Engine", f"{made.engine}, to a target gap of {words.percent(made.target_gap)}"),
        ("Horizon", f"{words.count(view.years, 'year')}, each of {steps}"),
        (
            "Time taken",
            ", ".join(f"{key} {seconds:.1f} s" for key, seconds in made.timings.items()),
        ),
        ("Software", ", ".join(f"{name} {version}" for name, version in made.versions.items())),
    ]


def source(file: str | None) -> str:
    """A file's name without its folder, which means nothing to a reader elsewhere."""
    return PureWindowsPath(file).name if file else "values given in the study"


def _values(title: str, frame: pd.DataFrame, note: str, *, folded: bool) -> Table:
    rows = [
        [key, _value(value) + " (default)" * (origin == "default"), meaning.replace("`", "")]
        for key, value, origin, meaning in frame.itertuples()
    ]
    header = ["Key", "Value", "Meaning"]
    return Table(title, header, rows, note, (0, 1, 2), folded=folded, widths=(31, 23, 46))


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return (
            f"{value:,.12g}"
            if abs(value) >= 10_000
            else np.format_float_positional(value, trim="-")
        )
    return str(value)


def _fact(key: str, fact: Any) -> str:
    suffix = next((suffix for suffix in UNIT_OF_SUFFIX if key.endswith(suffix)), "")
    if isinstance(fact, int | float):
        text = f"{words.significant(fact, 4)} {UNIT_OF_SUFFIX.get(suffix, '')}".strip()
    else:
        text = re.sub(r"^([\d-]{10})T(\d\d:\d\d):00", r"\1 \2", str(fact))
    return f"{key.removesuffix(suffix).replace('_', ' ').capitalize()}: {text}"
