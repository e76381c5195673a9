"""Years, clock changes, time zones, and lining series up."""

import numpy as np
import pandas as pd
import pytest

from nwa_framework.errors import InputError
from nwa_framework.series.inspection import inspect_file
from nwa_framework.series.on_calendar import read_base_year, read_on_calendar
from nwa_framework.study.series import LoadProfile, PriceProfile, Series, SolarProfile
from readers.data_files import (
    assert_reads,
    iso,
    load_kw,
    read_load,
    said,
    steps_of,
    study_of,
    sunshine,
    write,
)

TIME = steps_of()
KW = load_kw(TIME)
LOCAL = steps_of(zone="America/New_York")
WALL = LOCAL.tz_localize(None)
HOUR = pd.Timedelta(hours=1)
IS_REPEAT = WALL.duplicated()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "series.csv"


def calendar_of(time):
    return read_base_year(study_of({"values": pd.Series(1.0, time)}))[0]


CLOCKS = {
    "clock time": ("time", iso(WALL)),
    "hour ending": ("time", iso(WALL + HOUR)),
    "clock at the end": ("time", iso(LOCAL + HOUR)),
    "offsets": ("time", LOCAL.strftime("%Y-%m-%dT%H:%M%z")),
    "offsets at the end": ("time", (LOCAL + HOUR).strftime("%Y-%m-%dT%H:%M%z")),
    "ends with the offset of their step": ("end", iso(WALL + HOUR) + LOCAL.strftime("%z")),
    "zone names": ("time", LOCAL.strftime("%m/%d/%Y %H:%M %Z")),
    "zone column": ("time,zone", iso(WALL), LOCAL.strftime("%Z")),
    "UTC beside local": ("time_utc,time_local", iso(LOCAL.tz_convert("UTC")), iso(WALL)),
    "marked": ("Hour Ending", iso(WALL + HOUR) + np.where(IS_REPEAT, " DST", "")),
    "starred": (
        "date,HE",
        WALL.date,
        np.char.add((WALL.hour + 1).astype(str), np.where(IS_REPEAT, "*", "")),
    ),
    "hour 25": ("date,HE", WALL.date, np.where(IS_REPEAT, 25, WALL.hour + 1)),
    "23 and 25 hours": (
        "date,hour",
        WALL.date,
        pd.Series(WALL.date).groupby(WALL.date).cumcount() + 1,
    ),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_clock_changes_lose_nothing(file, clock):
    header, *columns = CLOCKS[clock]
    assert not assert_reads(write(file, f"{header},kW", *columns, KW), LOCAL, KW).warnings


@pytest.mark.parametrize("zone", ["Europe/London", "Australia/Sydney"])
def test_other_rules_for_clock_changes(file, zone):
    time = steps_of(minutes=30, zone=zone)
    assert_reads(write(file, "time,kW", iso(time), load_kw(time)), time, load_kw(time))
    calendar = read_load(file)[0]
    np.testing.assert_array_equal(calendar.time, TIME)


def test_clock_changes_show_end_stamps_in_part_of_a_year(file):
    write(file, "time,kW", iso(WALL + HOUR)[1000:2000], KW[1000:2000])
    assert inspect_file(file).facts["start"] == WALL[1000].isoformat()


@pytest.mark.parametrize(
    ("header", "form", "keys"),
    [
        ("time", "%Y-%m-%dT%H:%MZ", {}),
        ("Time (UTC)", "%Y-%m-%d %H:%M", {}),
        ("# Time zone: UTC\ntime", "%Y-%m-%d %H:%M", {}),
        ("time", "%Y-%m-%d %H:%M", {"file_timezone": "UTC"}),
    ],
)
def test_utc_is_converted(file, header, form, keys):
    write(file, f"{header},kW", LOCAL.tz_convert("UTC").strftime(form), KW)
    assert_reads(file, LOCAL, KW, timezone="America/New_York", **keys)


def test_unix_time_is_utc(file):
    write(file, "kW,time", KW, LOCAL.as_unit("ms").asi8)
    assert_reads(file, LOCAL, KW, timezone="america/new york")


def test_hours_of_utc_are_split_in_a_half_hour_zone(file):
    write(file, "time_utc,kW", iso(TIME), KW)
    values = read_load(file, timezone="Asia/Kolkata")[1]
    assert values[6] * 1000 == pytest.approx((KW[0] + KW[1]) / 2)


def test_utc_without_a_time_zone_is_warned_of(file):
    assert "set `timezone`" in read_load(write(file, "time_utc,kW", iso(TIME), KW))[2].warnings[0]
    unmarked = write(file, "time,kW", iso(TIME), np.roll(KW, 8))
    assert "file_timezone" in read_load(unmarked)[2].warnings[0]


def test_stamps_without_clock_changes_stay_as_written_unless_told(file):
    write(file, "t,kW", iso(TIME), KW)
    calendar, values, reading = read_load(file, timezone="US/Eastern")
    july = calendar.clock.month == 7
    np.testing.assert_allclose(values[july] * 1000, KW[TIME.month == 7])
    assert '"UTC-05:00"' in said(reading)
    assert_reads(file, LOCAL, KW, timezone="US/Eastern", file_timezone="UTC-05:00")


def test_an_unknown_zone_gets_a_suggestion(file):
    with pytest.raises(InputError, match=r"timezone: .*America/Denver"):
        inspect_file(file, timezone="Denver")


def test_several_years(file):
    time = pd.date_range("2015-06-01", "2018-03-01", freq="h")
    kw = pd.Series(load_kw(time), time)
    write(file, "time,kW", iso(time), kw)
    assert "latest whole year" in said(assert_reads(file, steps_of(2017), kw["2017"]))
    assert_reads(file, steps_of(2016), kw["2016"], year=2016)
    assert_reads(file, steps_of(2015, month=7), kw["2015-07":"2016-06"], start="2015-07-01")
    with pytest.raises(InputError, match="too short: it has 59 days"):
        read_load(file, year=2018)
    with pytest.raises(InputError, match="covers 2015-06-01 to 2018-03-01"):
        read_load(file, year=2012)


def test_averaging_says_what_it_hides(file):
    time = steps_of(minutes=15)
    write(file, "time,MW", iso(time), np.tile([9, 10, 10, 11], 8760))
    _, values, reading = read_load(file)
    assert set(values) == {10}
    assert "hides 9.09 % of the peak" in reading.warnings[0]
    assert list(read_load(file, minutes=5)[1][:7]) == [9, 9, 9, 10, 10, 10, 10]
    assert read_load(file, minutes=20)[1][:3] == pytest.approx([9.25, 10, 10.75])
    assert len(read_load(file, minutes=1440)[1]) == 365


def date_code(time):
    return np.asarray(time.month * 10_000 + time.day * 100 + time.hour)


def test_another_year_is_matched_by_date(file):
    write(file, "time,x", iso(TIME), date_code(TIME))
    time = steps_of(2015, month=7)
    values, reading = read_on_calendar(Series(file=file), "x", calendar_of(time))
    is_leap_day = (time.month == 2) & (time.day == 29)
    np.testing.assert_array_equal(values, date_code(time) - 100 * is_leap_day)
    assert "29 February repeats the 28th" in reading.warnings[0]


def test_the_year_of_the_load_is_taken_from_several(file):
    time = pd.date_range("2017", "2020", freq="h", inclusive="left")
    write(file, "time,ct/kWh", iso(time), time.year - 2020)
    values, reading = read_on_calendar(PriceProfile(file=file), "prices", calendar_of(TIME))
    assert set(values) == {-20}
    assert not reading.warnings


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_prices_follow_the_clock_and_sunshine_the_sun(file, tmp_path, zone):
    calendar = read_load(write(tmp_path / "load.csv", "time,kW", iso(WALL), KW), timezone=zone)[0]
    write(file, "time,EUR/MWh,pv", iso(TIME), date_code(TIME), sunshine(TIME))
    prices, _ = read_on_calendar(PriceProfile(file=file), "prices", calendar)
    np.testing.assert_array_equal(prices, date_code(WALL))
    solar, _ = read_on_calendar(SolarProfile(file=file), "solar", calendar)
    np.testing.assert_array_equal(solar, sunshine(TIME))


def test_prices_in_clock_time_keep_both_autumn_hours(file):
    write(file, "time,$/kWh", iso(WALL), KW)
    prices, _ = read_on_calendar(PriceProfile(file=file), "prices", calendar_of(LOCAL))
    np.testing.assert_allclose(prices, KW * 1000)


def test_a_price_needs_a_unit(file):
    write(file, "time,price", iso(TIME), KW)
    with pytest.raises(InputError, match=r"^prices: .*per_mwh"):
        read_on_calendar(PriceProfile(file=file), "prices", calendar_of(TIME))


def test_values_are_taken_as_they_are():
    calendar, values, reading = read_base_year(study_of([1, 0, 90, 2]))
    assert list(values) == [1, 0, 90, 2]
    assert calendar.time[0] == pd.Timestamp("2018-01-01")
    assert not reading.warnings
    prices = PriceProfile(values=[1, -2, 3, 4], unit="per_kwh")
    assert list(read_on_calendar(prices, "prices", calendar)[0]) == [1000, -2000, 3000, 4000]
    with pytest.raises(InputError, match=r"^solar\.profile: has 3 values; .* 4 in all"):
        read_on_calendar(SolarProfile(values=[0, 1, 0]), "solar.profile", calendar)


def test_a_pandas_series_keeps_its_dates():
    time = pd.date_range("2021-07-03 22:00", periods=8, freq="30min", tz="Europe/Paris")
    calendar, values, _ = read_base_year(study_of(pd.Series(range(8), time)))
    assert list(values) == [0.5, 2.5, 4.5, 6.5]
    assert list(calendar.clock.hour) == [22, 23, 0, 1]
    other = pd.Series(range(24), pd.date_range("2021-07-03 12:00", periods=24, freq="h", tz="UTC"))
    assert list(read_on_calendar(Series(values=other), "x", calendar)[0]) == [8, 9, 10, 11]
    with pytest.raises(InputError, match="x: has no value for 2021-07-03 20:00"):
        read_on_calendar(Series(values=other[9:]), "x", calendar)
    with pytest.raises(ValueError, match="equal steps"):
        Series(values=other.iloc[[0, 1, 5]])


def test_models_are_hashable_and_round_trip(file):
    dated = LoadProfile(values=pd.Series(KW[:4], LOCAL[:4]))
    for series in (dated, LoadProfile(file=file, where={"meter": 7}, start="2018-07-01")):
        again = LoadProfile.model_validate(series.model_dump(mode="json"))
        assert again == series
        assert hash(again) == hash(series)
