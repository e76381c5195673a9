"""What `nwa_quantities` may return, and in which years it counts."""

import numpy as np
import pytest
import xarray as xr

import nwa_framework as nwa
from built import built
from third_party import Turbine


def reporting(answer):
    hook = nwa.hookimpl(lambda self, context, variables: answer(context, variables.capacity))
    return built(type("Reporting", (Turbine,), {"nwa_quantities": hook})(), years=2)


def in_year(year):
    return xr.DataArray([1.0], {"year": [year]})


@pytest.mark.parametrize(
    ("amount", "by_year"),
    [
        (lambda c, size: 3 * size.installed, [0, 3, 3]),
        (lambda c, size: 7, [0, 7, 7]),
        (lambda c, size: size.installed * c.base_year_load * c.step_hours, [0, 1.5, 1.5]),
        (lambda c, size: c.base_year_load, [0, 3, 3]),
        (lambda c, size: size.spending, [100, 0, 0]),
        (lambda c, size: [5 * in_year(0), size.installed, 2 * in_year(2)], [5, 1, 3]),
    ],
)
def test_an_amount_is_summed_within_each_year(amount, by_year):
    matrices = reporting(lambda c, size: {"land_ha": (amount(c, size), "ha")})
    assert matrices.quantities["land_ha"].unit == "ha"
    assert matrices.amounts(np.ones(len(matrices.lower)))["land_ha"].tolist() == by_year


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda c, size: size.installed, "return a dict"),
        (lambda c, size: {"land_ha": size.installed}, "has no unit"),
        (lambda c, size: {"land_ha": ("ha", size.installed)}, "has no unit"),
        (lambda c, size: {"land_ha": (None, "ha")}, "has no amount"),
        (lambda c, size: {"land use": (1, "ha")}, "can't name a quantity"),
        (lambda c, size: {"outlay": (1, "$")}, "the core reports 'outlay' itself"),
        (lambda c, size: {"land_ha": (size, "ha")}, "its .spending or .installed"),
        (lambda c, size: {"land_ha": (in_year(3), "ha")}, "wrong coordinates for 'year'"),
        (lambda c, size: {"land_ha": (size.installed * size.installed, "ha")}, "quadratic"),
    ],
)
def test_a_faulty_answer_names_the_hook(answer, words):
    with pytest.raises(nwa.PluginError, match=f"nwa_quantities: .*{words}"):
        reporting(answer)
