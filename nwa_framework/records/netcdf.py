"""Writes a dataset as netCDF, whatever its labels and its path, and reads it back.

Python opens the files, since the netCDF C library fails on Windows under a folder like `José`:
https://github.com/Unidata/netcdf4-python/issues/1482. That library can write to memory too, but
the file then loses the order of its variables, and can't be added to. So h5netcdf does the work.
"""

import io
from pathlib import Path

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr

PLAIN_KINDS = "iufbMm"
"""What netCDF holds beside text, by numpy's codes: numbers, flags, times and durations."""
PACKED = {"zlib": True, "complevel": 1, "shuffle": False}


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    dataset = storable(dataset)
    encoding = {name: PACKED for name, values in dataset.data_vars.items() if _packs(values)}
    # Through memory, so that a full disk is an ordinary OSError, and not one from within HDF5.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        # Given an open file, `to_netcdf` in xarray 2025.1 ignores the engine and takes scipy's.
        dataset.dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"), encoding=encoding)
    path.write_bytes(content.getbuffer())


def _packs(values: xr.DataArray) -> bool:
    """Loads shrink by little, and for many cases that would take seconds. Zeros vanish."""
    if "future_step" in values.dims:
        return bool(np.count_nonzero(values.values) < values.size * 3 / 4)
    return "time" in values.dims


def read_netcdf(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        return xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False).drop_encoding()


def storable(dataset: xr.Dataset) -> xr.Dataset:
    """The same values, with labels and units that netCDF can hold."""
    labels = {
        name: (name, _storable_labels(index), dataset[name].attrs)
        for name, index in dataset.indexes.items()
    }
    dataset = dataset.assign_coords(labels).copy()
    for name in dataset.data_vars:
        if "units" in (attrs := dataset.variables[name].attrs):
            # By netCDF's conventions, any unit with "since" is read back as a date.
            attrs["units"] = attrs["units"].replace("since", "from")
    return dataset


def as_text(index: pd.Index) -> np.ndarray:
    """How labels are stored that are neither all numbers nor all times without a zone."""
    return np.array([str(label) for label in index], dtype=str)


def _storable_labels(index: pd.Index) -> np.ndarray:
    labels = index.to_numpy()
    if labels.dtype == object:
        labels = pd.Index(list(labels), tupleize_cols=False).to_numpy()
    is_bytes = pd.api.types.infer_dtype(labels, skipna=False) == "bytes"
    return labels if is_bytes or labels.dtype.kind in PLAIN_KINDS else as_text(index)
