"""Looks for stocks that are free at one end, or lack `year`. Each problem has one technology."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from nwa_framework.model.matrices import Matrices
from nwa_framework.model.problem import Problem
from nwa_framework.testing._structure import Stock, by_step_in, flows, in_load, stocks, terms

KEEP_THE_ROW = ".shift drops that row, so use .roll, or .shift(...).fillna(0)"


def check_balances(problem: Problem) -> None:
    (technology,) = problem.technologies
    own, plugin = technology.matrices, technology.instance.plugin
    found = list(stocks(own))
    for stock in found:
        if "year" not in stock.dims and not stock.layout.is_purchase:
            raise plugin.fault(
                "nwa_operating_variables",
                f"{stock.name!r} is a store without `year`, so every year must follow one path "
                "whatever its load; add context.year to its coords, as context.steps does",
            )
    if free_flow := _free_flow(own, found):
        raise plugin.fault("nwa_operating_constraints", f"{free_flow}; {KEEP_THE_ROW}")
    for stock in found:
        # By step, a free start may be meant. A flow that escapes its balance was found above.
        if "time" not in stock.dims and _starts_free(own, stock):
            period = next(each for each in ("day", "month", "year") if each in stock.dims)
            kind = "investment" if stock.links[0] < own.requirement_rows else "operating"
            raise plugin.fault(
                f"nwa_{kind}_constraints",
                f"the balance of {stock.name!r} has no row for the first {period}, so its "
                f"opening stock is free; {KEEP_THE_ROW}",
            )


def _free_flow(own: Matrices, found: list[Stock]) -> str | None:
    """Describes a flow that is in a balance everywhere but at one end of the calendar."""
    is_equation = own.row_lower == own.row_upper
    rows = terms(own.rows)
    is_balance = is_equation & (rows @ by_step_in(own, "MWh") > 1)
    for stock in found:
        is_balance[stock.links] = True
    in_balance = is_balance @ rows > 0
    is_free = flows(own) & (is_equation @ rows == 0) & (own.lower < own.upper)
    ends = {
        "at every step but the first": own.step == 0,
        "at every step but the last": own.step == own.step.max(initial=0),
        "in every year but the first": own.year == 0,
        "at every step but the first of year 1": (own.step == 0) & (own.year == 0),
    }
    for name, layout in own.variables.items():
        balanced = in_balance[layout.span]
        for words, end in ends.items():
            at_end = end[layout.span]
            rest = balanced[~at_end]
            if rest.any() and rest.all() and is_free[layout.span][at_end].any():
                return f"{name!r} is in a balance {words}, where its energy is free"
    return None


def _starts_free(own: Matrices, stock: Stock) -> bool:
    """Whether some chain of its entries has one link too few, and nothing else holds it."""
    span = stock.layout.span
    size = span.stop - span.start
    graph = sp.coo_array((np.ones(len(stock.pairs)), tuple(stock.pairs.T)), shape=(size, size))
    _, chain_of = connected_components(graph, directed=False)

    rows, is_equation = terms(own.rows), own.row_lower == own.row_upper
    is_other = np.ones(len(is_equation), dtype=bool)
    is_other[stock.links] = False
    # An equation such as `usable == bought - worn` sets a variable of its own, and not the stock.
    is_derived = (is_equation @ rows == 1) & (own.step < 0) & ~in_load(own)
    is_derived[span] = False
    is_derived &= ~is_other @ rows == 0
    is_set = (is_other & is_equation & (rows @ is_derived == 0)) @ rows > 0
    is_set |= own.lower == own.upper
    treatment = np.column_stack([is_other @ rows, own.lower, own.upper])[span]

    for chain in np.unique(chain_of[stock.pairs]):
        entries = chain_of == chain
        links = rows[stock.links[entries[stock.pairs[:, 0]]]]
        is_cycle = links.shape[0] >= entries.sum()
        has_own_rule = len(np.unique(treatment[entries], axis=0)) > 1
        # A total over the flows of several links, such as "in equals out", closes the chain too.
        touched = terms(rows[is_other & is_equation] * (links.sum(axis=0) == 1) @ links.T)
        is_closed = (touched.sum(axis=1) > 1).any()
        if not (is_cycle or has_own_rule or is_closed or is_set[span][entries].any()):
            return True
    return False
