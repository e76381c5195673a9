"""EPW, TMY3 and NSRDB, and the output that is modelled from them."""

import numpy as np
import pandas as pd
import pytest

from nwa_framework.errors import InputError
from nwa_framework.series.inspection import inspect_file
from readers.data_files import read_solar, said, steps_of, sunshine, write

TIME = steps_of(2019)
SUN = sunshine(TIME)
UTC = TIME + pd.Timedelta(hours=7)
SAME = np.ones(8760, dtype=int)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "weather.csv"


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
