"""Writes data/synthetic_load.csv again: `python make_data.py`.

Nothing here is measured. The usual year is the walk-through's town without the meter's faults, and
the hot year is the same town with more and stronger heat waves.
"""

import runpy
from pathlib import Path

import pandas as pd

HERE = Path(__file__).resolve().parent
HOT_HEAT_WAVES = {176: 0.8, 200: 0.9, 212: 0.7, 226: 0.8}
HOT_PEAK_KW = 19_100


def hourly_load_mw() -> pd.DataFrame:
    town_load_kw = runpy.run_path(str(HERE.parent / "walk-through/make_files.py"))["town_load_kw"]
    years = {"usual": town_load_kw(), "hot": town_load_kw(HOT_HEAT_WAVES, HOT_PEAK_KW)}
    return (pd.DataFrame(years).resample("h").mean() / 1000).round(3)


if __name__ == "__main__":
    hourly_load_mw().to_csv(
        HERE / "data/synthetic_load.csv",
        index_label="time",
        date_format="%Y-%m-%d %H:%M",
        lineterminator="\n",
    )
