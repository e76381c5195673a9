"""Writes the files of docs/walk-through.md: `python make_files.py FOLDER`.

Nothing here is measured. The town, its meter, its sunshine and its tariff are all invented, and
the meter's export is damaged on purpose in ways that real ones are.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

YEAR = 2025
ZONE = "America/Denver"
PEAK_KW = 18_600
HEAT_WAVES = {176: 0.5, 200: 0.8, 226: 0.6}
"""The strength of each, by its hottest day of the year."""


def town_load_kw(heat_waves: dict[int, float] = HEAT_WAVES, peak_kw: float = PEAK_KW) -> pd.Series:
    """Quarter hours of homes and shops, whose air conditioning peaks on summer evenings."""
    # Unlike numpy's newer generators, this one gives the same numbers in every release.
    random = np.random.RandomState(1)
    time = pd.date_range(str(YEAR), str(YEAR + 1), freq="15min", tz=ZONE, inclusive="left")
    day, hour = time.day_of_year.to_numpy(), (time.hour + time.minute / 60).to_numpy()
    days = day + hour / 24
    heat = bell(days, 200, 55) * (1 + np.interp(days, range(367), random.normal(0, 0.15, 367)))
    heat += sum(strength * bell(days, hottest, 2.5) for hottest, strength in heat_waves.items())
    shops = np.where(time.day_of_week < 5, 1.8, 1.0) * bell(hour, 13, 5)
    homes = 1.2 * bell(hour, 7.5, 1.5) + 2.6 * bell(hour, 19, 2.5)
    load = 6.5 + shops + homes + heat * (0.8 + 3.4 * bell(hour, 17, 4))
    load *= random.normal(1, 0.004, len(time))
    return pd.Series(load * peak_kw / load.max(), time)


def meter_export() -> str:
    kwh = town_load_kw() / 4
    kwh.loc[f"{YEAR}-10-14 10:15"] *= 4.5  # A false reading.
    kwh = kwh.drop(kwh.loc[f"{YEAR}-04-08 06:00" : f"{YEAR}-04-08 14:45"].index)  # An outage.
    cells = kwh.map('"{:,.1f}"'.format)
    cells.loc[f"{YEAR}-02-11 03:00" : f"{YEAR}-02-11 03:30"] = "No data"
    lines = [
        "Interval report: Alder Creek substation",
        "SYNTHETIC DATA: invented for the nwa-framework walk-through",
        "",
        "Date,Start time,Delivered (kWh)",
        *(f"{at:%m/%d/%Y,%I:%M %p},{cell}" for at, cell in cells.items()),
        f'Total,,"{kwh.sum():,.1f}"',
    ]
    return "\n".join(lines) + "\n"


def solar_profile() -> str:
    """Hourly output for each kW of panels, in standard time."""
    time = pd.date_range(str(YEAR), str(YEAR + 1), freq="h", inclusive="left")
    day, hour = time.day_of_year.to_numpy(), time.hour.to_numpy() + 0.5
    daylight_hours = 12 + 2.8 * np.cos(2 * np.pi * (day - 172) / 365)
    sun = np.cos(np.pi * np.clip((hour - 12) / daylight_hours, -0.5, 0.5))
    clearness = np.random.RandomState(2).uniform(0.45, 1, 366)[day]
    output = pd.Series(0.78 * sun * clearness, time, name="synthetic_output")
    return output.to_csv(index_label="time", float_format="%.3f", lineterminator="\n")


def tariff() -> str:
    """A rate in the form of OpenEI's: dear weekday evenings, and a demand charge in summer."""
    weekday = [int(15 <= hour < 21) for hour in range(24)]
    rate = {
        "name": "Synthetic wholesale supply",
        "utility": "Invented Power",
        "energyratestructure": [[{"rate": 0.045}], [{"rate": 0.085}]],
        "energyweekdayschedule": [weekday] * 12,
        "energyweekendschedule": [[0] * 24] * 12,
        "flatdemandstructure": [[{"rate": 0}], [{"rate": 12}]],
        "flatdemandmonths": [int(month in (7, 8)) for month in range(1, 13)],
        "fixedchargefirstmeter": 500,
        "fixedchargeunits": "$/month",
    }
    return json.dumps(rate) + "\n"


def bell(values: np.ndarray, centre: float, width: float) -> np.ndarray:
    return np.exp(-(((values - centre) / width) ** 2))


def main() -> None:
    if len(sys.argv) != 2 or Path(sys.argv[1]).exists():
        sys.exit("Name one folder that does not exist yet: python make_files.py FOLDER")
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True)
    files = {"meter.csv": meter_export(), "solar.csv": solar_profile(), "tariff.json": tariff()}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    shutil.copy(Path(__file__).with_name("study.toml"), folder)
    print(f"Wrote study.toml and the synthetic {', '.join(files)} in {folder}")


if __name__ == "__main__":
    main()
