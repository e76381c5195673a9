"""Both engines stand on the matrices, so those are held to linopy's own."""

import linopy
import numpy as np
import pytest

from awkward import SHAPES, awkward_study
from built import in_linopy
from nwa_framework.model.hooks import strict_arithmetic
from nwa_framework.model.matrices import to_matrices
from studies import small_study

BATTERY = {
    "type": "lithium_ion", "cost_per_kwh": 3, "cost_per_kw": 5, "max_mwh": 9, "build": "staged",
    "fade_per_throughput": 0.01, "lifetime_years": 2, "module_mwh": 2, "fixed_cost": 70,
    "min_mw_per_purchase": 1, "upkeep_share": 0.1,
}  # fmt: skip


def assert_as_in_linopy(study):
    technology = in_linopy(study)
    own, model = to_matrices(technology), technology.declarations.model
    random = np.random.default_rng(0)
    with strict_arithmetic():
        for row in (*technology.requirements.values(), *technology.constraints.values()):
            model.add_constraints(row)
        theirs = model.matrices
        columns = theirs.vlabels
        assert np.array_equal(own.lower[columns], theirs.lb)
        assert np.array_equal(own.upper[columns], theirs.ub)
        assert np.array_equal(own.is_whole[columns], theirs.vtypes == "I")

        # Rows are compared by their slack at a random point. linopy drops those without a term.
        values = np.zeros(len(own.lower))
        values[columns] = random.uniform(1, 2, len(columns))
        activity, has_terms = own.rows @ values, np.diff(own.rows.indptr) > 0
        slack = np.c_[activity - own.row_lower, own.row_upper - activity][has_terms]
        if theirs.A is None:
            assert not len(slack)
        else:
            over = theirs.A @ values[columns] - theirs.b
            expected = np.c_[
                np.where(theirs.sense == "<", np.inf, over),
                np.where(theirs.sense == ">", np.inf, -over),
            ]
            is_kept = (abs(theirs.A).sum(axis=1) > 0) & np.isfinite(theirs.b)
            assert slack == pytest.approx(expected[np.ravel(is_kept)])

        for name in ("load", "investment", "operating"):
            assert getattr(own, name)(values) == pytest.approx(
                evaluated(getattr(technology, name), values)
            )


def evaluated(expression: linopy.LinearExpression, values):
    terms = expression.vars.copy(data=np.r_[values, 0][expression.vars.values]) * expression.coeffs
    return (terms.sum("_term") + expression.const).transpose("year", ...).values.ravel()


def test_a_built_in_with_whole_decisions():
    assert_as_in_linopy(small_study([1, 2, 3], {"it": BATTERY}, horizon__years=3))


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.type)
def test_a_plugin_of_awkward_shape(shape):
    assert_as_in_linopy(awkward_study(shape))
