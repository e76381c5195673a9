"""Pairs import with export, whether each has a column or rows of its own."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from nwa_framework.readers.columns import NET, UNFIT, flow_of, is_metered_flow, score
from nwa_framework.readers.request import Account, Request, listed, quoted
from nwa_framework.readers.stamped import StampedValues
from nwa_framework.readers.tables.table import Table, words
from nwa_framework.readers.units import power_unit

_MOST_LABELS = 12


class Pair(NamedTuple):
    imported: int
    exported: int
    others: list[int]
    """The columns that the pair does not account for."""


def flow_columns(table: Table, columns: list[int], account: Account) -> Pair | None:
    names = {at: table.names[at] for at in columns if score(table.names[at], "load") > UNFIT}
    nets = [at for at, name in names.items() if re.search(NET, words(name))]
    imports, exports = (_of_flow(names, flow) for flow in ("import", "export"))
    if not imports or not exports:
        return None
    # A meter may log each direction twice, as energy and as power.
    if len({_without_unit(names[at]) for at in imports}) > 1:
        return None
    imported, unit = imports[0], _unit(names[imports[0]])
    fitting = [at for at in exports if _unit(names[at]) == unit] or exports
    others = [at for at in columns if at not in (*imports, *exports, *nets)]
    is_metered = is_metered_flow(names[fitting[0]])
    is_outdone = any(
        score(table.names[at], "load") > score(names[imported], "load") for at in others
    )
    # What a site generates is no export, beside an import that is already net of it.
    if len(fitting) > 1 or is_outdone or (is_metered_flow(names[imported]) and not is_metered):
        return None
    if not is_metered and not nets:
        account.warn(
            f"{quoted(names[fitting[0]])} was subtracted from {quoted(names[imported])}. If the "
            "load is already net of it, or the study adds it as solar, set `column` to the load."
        )
    return Pair(imported, fitting[0], others)


def _of_flow(names: dict[int, str], flow: str) -> list[int]:
    found = [at for at, name in names.items() if flow_of(name) == flow]
    return [at for at in found if is_metered_flow(names[at])] or found


def _unit(name: str) -> tuple[str, str] | None:
    return power_unit([("", name)])


def _without_unit(name: str) -> str:
    return re.sub(r"\b([kmg]?wh?|energy|power|demand)\b| ", "", words(name))


def warn_of_lone_flow(name: str, others: list[str], account: Account) -> None:
    if flow_of(name) == "export":
        account.warn(
            f"{quoted(name)} was read as load, though its name says that it flows to the grid; "
            "set `column` to it if that is meant, or use `--as solar`."
        )
    exports = [other for other in others if flow_of(other) == "export" and is_metered_flow(other)]
    if exports := [quoted(other) for other in exports if score(other, "load") > UNFIT]:
        account.warn(
            f"{listed(exports)} was not subtracted from {quoted(name)}; give the file one column "
            "of import and one of export, or set `column` to accept this."
        )


def flow_labels(table: Table, is_data: np.ndarray) -> np.ndarray | None:
    """Each row's label, if a column says which rows are import and which are export."""
    for at, kind in enumerate(table.kinds):
        sample = set(table.sample(at)) if kind == "text" else set()
        if len(sample) <= _MOST_LABELS and any(map(flow_of, sample)):
            labels = np.array([cell.strip() for cell in table.cells(at)], dtype=object)
            flows = [flow_of(label) for label in _active(labels[is_data])]
            if flows.count("export") == 1 and flows.count("import") == len(flows) - 1 <= 1:
                return labels
    return None


def _active(labels: np.ndarray) -> list[str]:
    """The distinct labels, without those of reactive power and the like."""
    return [label for label in pd.unique(labels) if label and score(label, "load") > UNFIT]


def label_asked(labels: np.ndarray, table: Table, column: str | None) -> str | None:
    """The label that `column` names, in place of a column."""
    if column is None or words(column) in map(words, table.names):
        return None
    for label in _active(labels):
        if flow_of(label) and words(column) in (words(label), flow_of(label)):
            return label
    return None


def by_flow(
    stamped: StampedValues,
    labels: np.ndarray,
    asked: str | None,
    request: Request,
    account: Account,
) -> StampedValues:
    """The rows of one direction, or for a load those of import less those of export."""

    def rows(label: str) -> StampedValues:
        texts = [*stamped.unit_texts[:2], (f"the label {quoted(label)}", label)]
        part = stamped.of_rows(labels == label)
        return replace(part, column=label, unit_texts=texts + stamped.unit_texts[2:])

    found = {flow_of(label): label for label in _active(labels)}
    if asked is not None:
        return rows(asked)
    if request.kind == "load" and "import" in found:
        return rows(found["import"]).less(rows(found["export"]))
    if request.kind == "load" and not request.where:
        warn_of_lone_flow(found["export"], [], account)
    return rows(found["export"])
