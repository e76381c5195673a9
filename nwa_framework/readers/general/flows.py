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

_TARIFF_PERIOD = re.compile(
    r"\b((t|tariff?|rate) ?\d|[hn]t|(off ?|on )?peak|day|night)\b|(?<=\b[12] 8 )[1-9]"
)
_MOST_LABELS = 12
_MOST_STRAY = 0.02


class Pair(NamedTuple):
    imports: tuple[int, ...]
    exports: tuple[int, ...]
    others: list[int]
    """The columns that the pair does not account for."""


def flow_columns(table: Table, columns: list[int], account: Account) -> Pair | None:
    names = {at: table.names[at] for at in columns if score(table.names[at], "load") > UNFIT}
    nets = [at for at, name in names.items() if re.search(NET, words(name))]
    imports, exports = (_of_flow(names, flow) for flow in ("import", "export"))
    if not imports or not exports:
        return None
    unit = _unit(names[imports[0]])
    others = [at for at in columns if at not in (*imports, *exports, *nets)]
    imported, exported = (_registers(names, each, unit) for each in (imports, exports))
    if not imported or not exported:
        return None
    taken, given = names[imported[0]], names[exported[0]]
    is_outdone = any(score(table.names[at], "load") > score(taken, "load") for at in others)
    # What a site generates is no export, beside an import that is already net of it.
    if is_outdone or (is_metered_flow(taken) and not is_metered_flow(given)):
        return None
    if not is_metered_flow(given) and not nets:
        account.warn(
            f"{quoted(given)} was subtracted from {quoted(taken)}. If the load is already net of "
            "it, or the study adds it as solar, set `column` to the load."
        )
    return Pair(imported, exported, others)


def _registers(names: dict[int, str], columns: list[int], unit: str | None) -> tuple[int, ...]:
    """One direction's column, or its one for each tariff period; none if they are several meters'.

    A meter may log each direction twice, as energy and as power.
    """
    columns = [at for at in columns if _unit(names[at]) == unit] or columns
    periods = [_TARIFF_PERIOD.subn("", words(names[at])) for at in columns]
    is_split = len(set(periods)) == 1 and periods[0][1] > 0
    return tuple(columns) if is_split or len(columns) == 1 else ()


def _of_flow(names: dict[int, str], flow: str) -> list[int]:
    found = [at for at, name in names.items() if flow_of(name) == flow]
    return [at for at in found if is_metered_flow(names[at])] or found


def _unit(name: str) -> str | None:
    return (power_unit([("", name)]) or (None,))[0]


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
            codes, cells = pd.factorize(np.array(table.cells(at), dtype=object))
            spelling: dict[str, str] = {}
            labels = np.array(
                [spelling.setdefault(words(c), c.strip()) for c in cells], dtype=object
            )
            labels = labels[codes]
            flows = [flow_of(label) for label in _active(labels[is_data])]
            if flows.count("export") == 1 and flows.count("import") == len(flows) - 1 <= 1:
                return labels
    return None


def _active(labels: np.ndarray) -> list[str]:
    """The distinct labels, without those of reactive power and the like, or of a few stray rows."""
    active: list[str] = []
    for label, share in pd.Series(labels).value_counts(normalize=True).items():
        is_new_flow = flow_of(label) not in (None, *map(flow_of, active))
        if score(label, "load") > UNFIT and (share > _MOST_STRAY or is_new_flow):
            active.append(label)
    return active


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
    if "import" not in found:
        if request.kind == "load" and not (request.where or asked):
            warn_of_lone_flow(found["export"], [], account)
        return stamped
    if others := [quoted(label) for label in pd.unique(labels) if label not in found.values()]:
        account.note(f"Left out the rows of {listed(others)}.")
    if asked is not None:
        return rows(asked)
    exported = rows(found["export"])
    return rows(found["import"]).less(exported) if request.kind == "load" else exported
