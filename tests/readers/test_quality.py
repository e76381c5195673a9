"""Gaps, text cells, dropouts and spikes."""

import numpy as np
import pytest

from nwa_framework.errors import InputError
from nwa_framework.series.inspection import inspect_file
from readers.data_files import assert_reads, iso, load_kw, read_load, said, steps_of, write

TIME = steps_of()
KW = load_kw(TIME)
AT = TIME.get_loc("2018-02-07 10:00")
WEEK = 168


@pytest.fixture
def damaged(tmp_path):
    def damage(count, cell):
        cells = KW.astype(object)
        cells[AT : AT + count] = cell
        keep = [cell is not None for cell in cells]
        return write(tmp_path / "load.csv", "time,kW", iso(TIME)[keep], cells[keep])

    return damage


def replaced(values):
    return np.r_[KW[:AT], values, KW[AT + len(values) :]]


@pytest.mark.parametrize("cell", [None, "", "Bad Input", "#N/A", "inf", -9999])
def test_a_short_gap_is_interpolated_and_reported(damaged, cell):
    line = np.linspace(KW[AT - 1], KW[AT + 2], 4)[1:3]
    reading = assert_reads(damaged(2, cell), TIME, replaced(line))
    assert "2018-02-07 10:00 (2 h)" in " ".join(reading.notes)
    assert not reading.warnings


def test_a_long_gap_takes_the_weeks_beside_it(damaged):
    hours = np.arange(AT, AT + 30)
    reading = assert_reads(
        damaged(30, None), TIME, replaced((KW[hours - WEEK] + KW[hours + WEEK]) / 2)
    )
    assert "2018-02-07 10:00 (30 h)" in reading.warnings[0]
    with pytest.raises(InputError, match=r"2018-02-07 10:00 \(30 h\)"):
        read_load(damaged(30, None), gaps="stop")


def test_a_gap_of_weeks_needs_a_decision(damaged):
    file = damaged(6 * WEEK, "")
    with pytest.raises(InputError, match=r'42 days.*gaps = "fill"'):
        read_load(file)
    values = read_load(file, gaps="fill")[1]
    assert values[AT] * 1000 == pytest.approx(KW[AT - WEEK])
    assert "42 days" in said(inspect_file(file))


def test_dropouts(damaged):
    file = damaged(1, 0)
    assert "2018-02-07 10:00" in assert_reads(file, TIME, replaced([0])).warnings[0]
    assert not assert_reads(file, TIME, replaced([0]), zeros="keep").warnings
    assert_reads(file, TIME, replaced([(KW[AT - 1] + KW[AT + 1]) / 2]), zeros="fill")
    with pytest.raises(InputError, match="drops to zero"):
        read_load(file, zeros="stop")


@pytest.mark.parametrize("count", [1, 2, 12])
def test_a_gross_spike_stops_a_study(damaged, count):
    file = damaged(count, 9000)
    with pytest.raises(InputError, match=r"9 MW at 2018-02-07 10:00.*set `spikes`"):
        read_load(file)
    assert "9 MW at 2018-02-07 10:00" in inspect_file(file).warnings[0]
    assert read_load(file, spikes="fill")[1].max() * 1000 == pytest.approx(KW.max())
    assert "kept" in assert_reads(file, TIME, replaced([9000] * count), spikes="keep").warnings[0]


@pytest.mark.parametrize("kw", [1600, 2500])
def test_a_small_spike_that_sets_the_peak_is_warned_of(damaged, kw):
    reading = assert_reads(damaged(1, kw), TIME, replaced([kw]))
    assert "MW at 2018-02-07 10:00" in reading.warnings[0]


def test_a_heat_wave_is_no_spike(tmp_path):
    kw = KW * (1 + 0.7 * np.exp(-(((np.arange(8760) - 5000) / 40) ** 2)))
    assert not assert_reads(write(tmp_path / "a.csv", "t,kW", iso(TIME), kw), TIME, kw).warnings


def test_repeated_rows(tmp_path):
    rows = np.r_[np.arange(8760), 5, AT]
    file = write(tmp_path / "a.csv", "t,kW", iso(TIME[rows]), np.r_[KW, KW[5], KW[AT] + 10])
    reading = assert_reads(file, TIME, replaced([KW[AT] + 5]))
    assert "Counted once: 1 row" in said(reading)
    assert "averaged, at 2018-02-07 10:00" in reading.warnings[0]


def test_a_row_with_a_broken_stamp_is_named(tmp_path):
    stamps = iso(TIME).where(np.arange(8760) != AT, "2018-02-31 10:00")
    reading = read_load(write(tmp_path / "a.csv", "t,kW", stamps, KW))[2]
    assert f"row {AT + 2} '2018-02-31 10:00" in reading.warnings[0]


def test_a_running_total_is_warned_of(tmp_path):
    reading = inspect_file(write(tmp_path / "a.csv", "t,kWh", iso(TIME), KW.cumsum()))
    assert "running total" in reading.warnings[0]
