"""Chooses the column of values."""

import re

from nwa_framework.errors import InputError
from nwa_framework.readers.request import Account, Kind, Request, listed, quoted
from nwa_framework.readers.tables.table import Table, words

_CALENDAR = r"^(year|month|day|hour|minute|weekday|day of \w+|week|index|id|row|no|column 1)$"
_NEVER = r"\b(flag|status|quality|[km]?varh?|reactive|volt\w*|kv|amps?|temp\w*|humidity|id)\b"
_MONEY = r"price|cost|preis|prix|precio|\b(lmp|lbmp|rrp|spp|rate|tariff|eur|usd|gbp)\b"
# A column's score is the sum of the weights of the patterns in its name.
_CLUES: dict[Kind, dict[str, int]] = {
    "load": {
        r"load|demand|usage|cons[uo]m|verbrauch|last\b|leistung|\b(import|delivered|power)\b": 2,
        r"\b([kmg]?wh?|energy)\b": 1,
        r"\b(total|gesamt)\b": 1,
        r"forecast|prognose|residual|export|received|\b(gen|generation|pv|solar|min|max)\b": -3,
        _MONEY: -9,
    },
    "solar": {
        r"\b(pv|solar|output|generation|gen|production|electricity|yield|p|cf)\b": 2,
        "capacity factor": 2,
        r"\b([kmg]?wh?|power|energy)\b": 1,
        r"\b(ac|pv|solar)\b": 1,
        r"\b(dc|load|demand|wind)\b": -1,
        rf"irradia|radiation|\b(m 2|m2|ghi|dni|dhi|poa|sun|zenith|g[bdr]? [ihn])\b|{_MONEY}": -9,
    },
    "price": {_MONEY: 2, r"\b(da|day ahead|total)\b": 1, "congestion|loss": -2},
    "plain": {},
}


def choose_column(table: Table, taken: tuple[int, ...], request: Request, account: Account) -> int:
    if request.column is not None:
        column = table.find(request.column, "column")
        if table.kinds[column] == "stamp":
            raise InputError(
                f"{quoted(table.names[column])} holds times; set `column` to the values"
            )
        return column
    numeric = [at for at, kind in enumerate(table.kinds) if kind == "number" and at not in taken]
    numeric = [at for at in numeric if at not in table.named(_CALENDAR)] or numeric
    scores = {at: _score(table.names[at], request.kind) for at in numeric}
    names = listed([quoted(table.names[at]) for at in numeric])
    if not numeric:
        raise InputError("has no column of numbers beside its dates and times; export it again")
    best = max(scores.values())
    leaders = [at for at in numeric if scores[at] == best]
    if best <= -5 or (best <= 0 and min(scores.values()) <= -5 and len(leaders) > 1):
        what = {"load": "load", "solar": "solar power output"}.get(request.kind, "values")
        raise InputError(
            f"has no column of {what} among {names}; export it with one, or set `column`"
        )
    if len(leaders) > 1:
        raise InputError(f"has several columns that could be meant; set `column` to one of {names}")
    rivals = [quoted(table.names[at]) for at in numeric if at != leaders[0] and scores[at] >= 2]
    if rivals and request.kind != "solar":
        account.warn(
            f"{quoted(table.names[leaders[0]])} was chosen by its name over {listed(rivals)}; "
            "set `column` to be sure."
        )
    return leaders[0]


def _score(name: str, kind: Kind) -> int:
    clues = {**_CLUES[kind], _NEVER: -9} if kind != "plain" else {}
    return sum(weight for pattern, weight in clues.items() if re.search(pattern, words(name)))
