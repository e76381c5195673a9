"""A sweep folder that release 0.1.0 wrote for the stored study opens in every later release.

It is never written again. Its `sweep.html` is left out, for its size.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import nwa_framework as nwa
from nwa_framework.batch.store import Store
from release.interface import PRICE, STUDY

STORED = Path(__file__).parent / "sweep_0.1.0"
VARY = {PRICE: [200, 9000]}


def test_its_cases_are_read():
    outcomes = [Store(STORED).get(path.stem) for path in STORED.glob("cases/*.json")]
    plans = sorted((each.figures["expansion_year"], each.size("flex", "MW")) for each in outcomes)
    # By hand: 0.8 MW of shedding holds the limit through year 4, but not at 9,000 a kW.
    assert plans == [(2, pytest.approx(0)), (4, pytest.approx(0.8))]


def test_a_sweep_goes_on_in_it_and_solves_the_cases_of_an_earlier_release_again(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "sweep")
    study = nwa.load_study(STUDY)
    first, second = (nwa.sweep(study, VARY, out=folder, gap=1e-7, workers=1) for _ in range(2))
    assert (first.solved, first.reused, second.solved, second.reused) == (2, 0, 0, 2)
    assert sorted(path.name for path in folder.glob("sweep*")) == ["sweep.csv", "sweep.html"]

    stored, written = (pd.read_csv(each / "sweep.csv") for each in (STORED, folder))
    assert [name for name in written if name in stored] == list(stored)
    pd.testing.assert_frame_equal(written[list(stored)], stored, rtol=1e-6, atol=1e-6)
