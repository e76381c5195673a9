"""The small reference studies, and their answers from another whole MILP."""

import json
import tomllib

from studies import SHARED

PRECISION = 1e-7
"""Share of a cost to which the answers hold. That of `outage` is 9e-8 above a feasible plan's."""
WHOLE_PROJECTS = ("plain", "modules", "bids", "budget", "interim")
UNCERTAIN = (
    "firm",
    "outage",
    "never-revealed",
    "revealed",
    "long-lead",
    "regret",
    "weather",
    "together",
)


def tables(name):
    return tomllib.loads((SHARED / "small" / f"{name}.toml").read_text())


def expected(name):
    return json.loads((SHARED / "small" / "expected.json").read_text())[name]
