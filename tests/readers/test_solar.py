"""Solar output in the layouts of the usual services, and weather."""

import numpy as np
import pandas as pd
import pytest

from nwa_framework.errors import InputError
from nwa_framework.series.inspection import inspect_file
from nwa_framework.series.on_calendar import read_base_year, read_on_calendar
from nwa_framework.study.series import SolarProfile
from readers.data_files import iso, said, steps_of, study_of, sunshine, write

TIME = steps_of(2019)
SUN = sunshine(TIME)
UTC = TIME + pd.Timedelta(hours=7)
SAME = np.ones(8760, dtype=int)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "solar.csv"


def read_solar(file, zone=None, year=2019, **keys):
    load = {"values": np.ones(len(steps_of(year))), "year": year, "timezone": zone}
    calendar = read_base_year(study_of(load))[0]
    return read_on_calendar(SolarProfile(file=file, **keys), "solar", calendar)


def test_size_above_the_table_and_a_leap_year(file):
    header = "Month,Day,Hour,Beam Irradiance (W/m2),DC Array Output (W),AC System Output (W)"
    above = [
        "DC to AC Size Ratio,1.2",
        "Capacity Factor (%),17",
        '"DC System Size (kW)","2,500"',
        "",
    ]
    columns = TIME.month, TIME.day, TIME.hour, SUN * 900, SUN * 2.6e6, SUN * 2.5e6
    write(file, header, *columns, above=above, below=["Totals, , ,1,2,3"])
    values, reading = read_solar(file, year=2020)
    np.testing.assert_allclose(values, sunshine(steps_of(2020)))
    assert reading.facts["yield_kwh_per_kw"] == pytest.approx(SUN.sum())
    assert not reading.warnings


def test_size_in_a_comment_with_utc_and_local_time(file):
    above = [
        "# Units: time in UTC, local_time in America/Denver, electricity in kW",
        '# {"params": {"lon": "-105", "capacity": "50", "system_loss": "0.6"}}',
    ]
    local = iso(UTC.tz_localize("UTC").tz_convert("America/Denver"))
    write(file, "time,local_time,electricity", iso(UTC), local, SUN * 50, above=above)
    values, reading = read_solar(file)
    np.testing.assert_allclose(values, SUN)
    assert "losses of 60 %" in reading.warnings[0]


def test_utc_stamps_within_the_hour(file):
    stamps = UTC.strftime("%Y%m%d:%H10")
    write(file, "time,P,G(i),T2m", stamps, SUN * 2000, SUN * 900, SAME)
    with pytest.raises(InputError, match="set `capacity_kw`"):
        read_solar(file)
    np.testing.assert_allclose(read_solar(file, "America/Denver", capacity_kw=2)[0], SUN)
    assert "shines at night" in said(read_solar(file, capacity_kw=2)[1])

    above = ["Longitude (decimal degrees):\t-104.9", "Nominal power (c-Si) (kWp):\t2.0"]
    write(file, "time,P,G(i)", stamps, SUN * 2000, SUN, above=above, below=["", "P: power (W)"])
    values, reading = read_solar(file)
    np.testing.assert_allclose(values, SUN)
    assert "UTC-07:00" in reading.warnings[0]


def test_a_short_file_without_output_gets_both_reasons(file):
    write(file, "time,Gb(i),T2m,Int", TIME[:14].strftime("%Y%m%d:%H10"), *[SUN[:14]] * 3)
    with pytest.raises(InputError, match=r"no column of solar power.*14 rows"):
        inspect_file(file, "solar")


def test_output_far_above_capacity_is_refused(file):
    with pytest.raises(InputError, match="set `unit` and `capacity_kw`"):
        read_solar(write(file, "time,output", iso(TIME), SUN * 100))


def weather_file(file, kind):
    """Diffuse light of 1,000 W/m² times SUN, in air so cold that the cells stay near 25 °C."""
    light, dark, wind = SUN * 1000, SAME * 0, SAME
    air = np.round(25 - light * np.exp(-3.56 - 0.075) - 3 * SUN, 3)
    year = 1990 + TIME.month
    if kind == "epw":
        above = ["LOCATION,Town,CO,USA,TMY3,1,40,-105,-7,1600", "DATA PERIODS,1,1,Data,Sunday"]
        stamps = year, TIME.month, TIME.day, TIME.hour + 1, SAME * 60, ["?9?9"] * 8760
        rest = air, *[dark] * 6, light, dark, light, *[dark] * 5, wind, *[dark] * 13
        return write(file, "", *stamps, *rest, above=above)
    names = "GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)"
    if kind == "tmy3":
        stamps = TIME.strftime("%m/%d/") + year.astype(str), [f"{h + 1:02}:00" for h in TIME.hour]
        header, above = f"Date (MM/DD/YYYY),Time (HH:MM),{names}", ['1,"TOWN",CO,-7.0,40,-105,1600']
    else:
        stamps = UTC.year, UTC.month, UTC.day, UTC.hour, SAME * 30
        header = "Year,Month,Day,Hour,Minute,GHI,DNI,DHI,Temperature,Wind Speed"
        above = ["Source,Latitude,Longitude,Time Zone,Local Time Zone", "NSRDB,40,-105,0,-7"]
    return write(file, header, *stamps, light, dark, light, air, wind, above=above)


@pytest.mark.parametrize("kind", ["epw", "tmy3", "nsrdb"])
def test_a_flat_array_gives_the_light_less_its_losses(file, kind):
    pytest.importorskip("pvlib")
    values, reading = read_solar(weather_file(file, kind), tilt=0, losses=0.1)
    np.testing.assert_allclose(values, SUN * 0.9, atol=1e-4)
    assert "pvlib" in said(reading)


def test_tilt_and_azimuth_turn_the_array(file):
    pytest.importorskip("pvlib")
    above = ["Source,Latitude,Longitude,Time Zone", "NSRDB,40,-105,-7"]
    stamps = TIME.year, TIME.month, TIME.day, TIME.hour
    write(file, "Year,Month,Day,Hour,GHI,DNI,DHI", *stamps, SUN * 900, SUN * 1500, SUN, above=above)
    east, south, north = (read_solar(file, tilt=60, azimuth=way)[0] for way in (90, 180, 0))
    assert east[TIME.hour < 12].sum() > 3 * east[TIME.hour >= 12].sum()
    assert south.sum() > 5 * north.sum()


def test_weather_is_not_taken_for_load(file):
    with pytest.raises(InputError, match="--as solar"):
        inspect_file(weather_file(file, "epw"))
