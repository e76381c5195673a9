"""`dispatch.nc` is ordinary netCDF, and no compiled library is given its path."""

import h5py
import netCDF4
import pytest
import xarray as xr

import nwa_framework as nwa
from peaker import Peaker, study_of
from studies import small_study


@pytest.fixture(scope="module", params=["one technology", "none"])
def result(request):
    return nwa.solve(small_study([5, 6], {}) if request.param == "none" else study_of(Peaker))


def test_the_reference_library_reads_it_in_order_and_can_add_to_it(result, tmp_path):
    result.save(tmp_path)
    with netCDF4.Dataset(tmp_path / "dispatch.nc", "a") as file:
        assert file["net_load"].filters()["zlib"]
    read = xr.load_dataset(tmp_path / "dispatch.nc", engine="netcdf4")
    xr.testing.assert_identical(read, result.dispatch)
    assert list(read.data_vars) == list(result.dispatch.data_vars)


def test_only_python_opens_the_path(result, tmp_path, monkeypatch):
    opened, open_file = [], h5py.File.__init__

    def spy(self, name, *arguments, **options):
        opened.append(name)
        open_file(self, name, *arguments, **options)

    monkeypatch.setattr(h5py.File, "__init__", spy)
    folder = tmp_path / "José 変電所"
    result.save(folder)
    read = nwa.load_result(folder).dispatch
    xr.testing.assert_identical(read, result.dispatch)
    assert list(read.data_vars) == list(result.dispatch.data_vars)
    assert sum(hasattr(each, "seek") for each in opened) == 2
    assert not any(isinstance(each, str | bytes) for each in opened)
