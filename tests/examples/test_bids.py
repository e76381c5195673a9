"""The bids example, against a list of every choice that is costed without a solver."""

import shutil
from functools import cache
from itertools import compress, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from nwa_framework.cli import app
from test_docs import ROOT, first_unprinted, transcript

PRICES = {"chillers": 1.8, "laundry": 4.2, "storage": 4.56, "carports": 4.4, "lighting": 3.6}
"""In millions, paid at the end of year 6."""


@cache
def hourly(name):
    return pd.read_csv(ROOT / f"examples/campus/data/synthetic_{name}.csv").iloc[:, 1].to_numpy()


@cache
def holds(bids, year, limit):
    base, hour = hourly("load") * 48.5 / hourly("load").max(), np.arange(8760) % 24
    over = base * (1 + 0.035 * year) - limit
    relief = {
        "chillers": 2,
        "laundry": 1.5 * ((hour >= 8) & (hour < 16)),
        "carports": 4 * hourly("solar"),
        "lighting": 0.03 * base,
    }
    over = over - sum(relief.get(name, 0) for name in bids)
    if over.max() <= 0 or over.max() > 3 * ("storage" in bids):
        return over.max() <= 0
    stored = 12  # A battery that charges whenever there is room does all that any can.
    for mw in over.tolist():
        stored = min(12, stored - (mw / 0.95 if mw > 0 else 0.95 * max(mw, -3)))
        if stored < 0:
            return False
    return True


def plans():
    """The cost, bids and upgrade year of each choice. The transfer is built just in time."""
    for taken, last in product(product((0, 1), repeat=5), range(6, 13)):
        bids, years = tuple(compress(PRICES, taken)), range(7, last + 1)
        if all(holds(bids, year, 61.5) for year in years):
            needed = [year for year in years if not holds(bids, year, 60)]
            transfer = 2.5 / 1.07 ** (needed[0] - 1) if needed else 0
            cost = sum(map(PRICES.get, bids)) / 1.07**6 + transfer + 60 / 1.07**last
            yield 1e6 * cost, bids, last


def test_each_bid_is_ranked_by_what_the_plan_would_cost_with_it(tmp_path, monkeypatch):
    for name in ("bids", "campus"):
        shutil.copytree(ROOT / "examples" / name, tmp_path / "examples" / name)
    monkeypatch.chdir(tmp_path)
    (((_, *arguments), shown),) = transcript(ROOT / "docs" / "sweeps.md")
    run = CliRunner().invoke(app, arguments)
    assert run.exit_code == 0, run.output
    assert first_unprinted(shown, run.stdout, within_gap=True) is None, run.stdout

    every, rows = sorted(plans()), pd.read_csv(Path("ranking", "sweep.csv"))
    assert [key.split(".")[1] for key in rows.varied] == list(PRICES)
    for bid, row in zip(PRICES, rows.itertuples(), strict=True):
        cost, _, year = next(plan for plan in every if bid in plan[1])
        assert (row.total_cost, row.expansion_year) == (pytest.approx(cost, rel=1e-5), year)
        assert row.extra_cost == pytest.approx(cost - every[0][0], abs=2e-5 * cost)
