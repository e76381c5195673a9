"""AEMO's NEM12."""

import re

import numpy as np
import pytest

from nwa_framework.errors import InputError
from nwa_framework.series.inspection import inspect_file
from readers.data_files import advised, assert_reads, export_kw, load_kw, read_load, said, steps_of

TIME = steps_of(minutes=30)
KW, OUT = load_kw(TIME), export_kw(TIME)
HEADER = "100,NEM12,201901050900,MDP,RETAILER"


def channel(suffix, values, minutes=30, unit="kWh", nmi="4000000001", first=0):
    lines = [f"200,{nmi},E1B1,1,{suffix},N1,METER1,{unit},{minutes},"]
    for date, day in zip(
        TIME[first * 48 :: 48], np.reshape(values, (-1, 1440 // minutes)), strict=False
    ):
        lines.append(f"300,{date:%Y%m%d},{','.join(f'{x:.5f}' for x in day)},A,,,20190102030000,")
    return lines


@pytest.fixture
def nem12(tmp_path):
    def write(*lines, header=HEADER, encoding="utf-8"):
        (tmp_path / "a.csv").write_text("\n".join([header, *lines, "900", ""]), encoding=encoding)
        return tmp_path / "a.csv"

    return write


def test_consumption_is_added_up_and_export_subtracted(nem12):
    file = nem12(
        *channel("B1", OUT / 2),
        *channel("E1", (KW - 100) / 2, unit="KWH"),
        *channel("Q1", KW, unit="KVARH"),
        *channel("E2", np.full(len(KW), 50_000), unit="Wh"),
    )
    assert "'E1 + E2' less 'B1'" in said(assert_reads(file, TIME, KW - OUT))
    assert_reads(file, TIME, KW - 100, column="e1")
    assert_reads(file, TIME, KW, column="import")
    with pytest.raises(InputError, match="channel Q1 is in 'KVARH'"):
        read_load(file, column="Q1")
    solar = inspect_file(file, "solar", capacity_kw=2500).facts
    assert solar["yield_kwh_per_kw"] == pytest.approx(OUT.sum() / 2 / 2500)


def test_market_time_has_no_daylight_saving(nem12):
    file = nem12(*channel("E1", np.where(TIME == "2018-01-10 17:00", 1000, 500)))
    assert "set `timezone`" in inspect_file(file).warnings[0]
    for zone, peak in (("Sydney", "18:00"), ("Brisbane", "17:00"), ("Adelaide", "17:30")):
        facts = inspect_file(file, timezone=f"Australia/{zone}").facts
        assert facts["peak_time"] == f"2018-01-10T{peak}:00"


def test_western_australia_keeps_its_own_time(nem12):
    file = nem12(*channel("E1", KW / 2, nmi="8001000001"))
    assert_reads(file, TIME, KW, timezone="Australia/Perth")


def test_a_change_to_five_minutes_keeps_the_power(nem12):
    later = channel("E1", KW[4800:].repeat(6) / 10, minutes=5, first=100)
    expected = np.r_[KW[:4800], KW[4800:] * 1.2]
    assert_reads(nem12(*channel("E1", KW[:4800] / 2), *later), TIME, expected)


@pytest.mark.parametrize(
    "saved",
    [
        lambda line: line + "," * (55 - line.count(",")),
        lambda line: line.replace(",", ";").replace(".", ","),
        lambda line: re.sub(r"(?<![^,])(\d+)(?=,)", r"\1.0", line),
        lambda line: line.partition(",A,")[0],
    ],
    ids=["padded", "semicolons", "as floats", "without quality"],
)
def test_however_it_was_saved(nem12, saved):
    file = nem12(*map(saved, channel("E1", KW / 2)), header="", encoding="utf-16")
    assert_reads(file, TIME, KW)


def test_null_readings_are_gaps_and_estimates_are_counted(nem12):
    lines = channel("E1", np.where(np.arange(len(KW)) == 10, 0, KW / 2))
    lines[1:2] = [
        lines[1].replace(",A,", ",V,"),
        "400,1,10,A,,",
        "400,11,11,N,,",
        "400,12,48,S14,1,",
    ]
    expected = np.r_[KW[:10], (KW[9] + KW[11]) / 2, KW[11:]]
    assert "37 values" in said(assert_reads(nem12(*lines), TIME, expected))


def test_the_latest_version_of_a_day_is_read(nem12):
    revised = [line.replace("20190102", "20190301") for line in channel("E1", KW[:48])]
    assert_reads(nem12(*revised, *channel("E1", KW / 2)), TIME, np.r_[KW[:48] * 2, KW[48:]])


def test_several_connection_points_are_chosen_as_advised(nem12):
    file = nem12(*channel("E1", KW / 2), *channel("E1", KW, nmi="4000000002"))
    with pytest.raises(InputError, match="has 2 NMIs") as error:
        read_load(file)
    assert_reads(file, TIME, KW, where=advised(error.value, "where"))
    assert_reads(file, TIME, KW * 2, where={"nmi": 4000000002})


def test_faulty_files_are_refused_by_name(nem12):
    lines = channel("E1", KW[:96])
    with pytest.raises(InputError, match="row 3 has 48 values, but its 200 record says 96"):
        read_load(nem12(lines[0].replace(",30,", ",15,"), *lines[1:]))
    with pytest.raises(InputError, match="no channel of consumption"):
        read_load(nem12(*channel("B1", OUT[:96])))
    with pytest.raises(InputError, match="is NEM13"):
        read_load(nem12("250,4000000001,11,1,11,11,M1,E,0063", header=HEADER.replace("12", "13")))
