"""A solver that refuses or fails must never pass for an answer, nor cost the plan so far."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp

import nwa_framework as nwa
from engines.two_valleys import two_valleys
from nwa_framework.engines import dantzig_wolfe, ledger
from nwa_framework.engines.dantzig_wolfe import search
from nwa_framework.engines.dantzig_wolfe.year.subproblem import YearSubproblem
from nwa_framework.engines.highs import LinearProgram, Solver

BEST_COST = 163.84 + 90


def one(value):
    return np.array([value], float)


@pytest.mark.parametrize(
    "edit",
    [
        lambda solver: solver.add_rows(sp.csr_array([[1e15]]), one(1), one(np.inf)),
        lambda solver: solver.add_rows(sp.csr_array([[np.nan]]), one(1), one(np.inf)),
        lambda solver: solver.add_columns(sp.csr_array([[1e15]]), one(1)),
        lambda solver: solver.set_bounds(one(np.inf), one(np.inf)),
        lambda solver: solver.set_cost(np.ones(2)),
        lambda solver: solver.delete_rows(one(7)),
        lambda solver: solver.delete_columns(one(7)),
    ],
)
def test_a_refused_edit_is_an_error(edit):
    program = LinearProgram(one(1), one(0), one(5), sp.csr_array([[1.0]]), one(0), one(np.inf))
    with pytest.raises(nwa.SolverError, match=r"HiGHS refused \w+ in a test"):
        edit(Solver(program, "a test"))


def failing(monkeypatch, when, error=nwa.SolverError):
    """Makes the years of the plan, though not of the baseline, fail at the calls `when` picks."""
    solve, calls = YearSubproblem.solve, itertools.count()

    def solve_or_fail(subproblem, trial):
        if trial.family.members and when(next(calls), trial):
            raise error("Solve error.")
        return solve(subproblem, trial)

    monkeypatch.setattr(YearSubproblem, "solve", solve_or_fail)


def test_other_years_stand_in_for_one_that_fails(monkeypatch):
    monkeypatch.setattr(dantzig_wolfe, "SMALL_PROBLEM", 0)
    failing(monkeypatch, lambda call, _: call % 3 == 1)
    result = nwa.solve(two_valleys(), workers=1)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(BEST_COST))


def test_a_small_study_is_solved_as_one_period_when_all_years_fail(monkeypatch):
    failing(monkeypatch, lambda _, trial: trial.family.peaks.years == 1)
    result = nwa.solve(two_valleys())
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(BEST_COST))
    assert result.curve[5].shortfall_mw == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("error", "said"), [(nwa.SolverError, "Solve error."), (MemoryError, "Memory ran out.")]
)
def test_a_failure_keeps_the_best_plan_and_says_why(monkeypatch, tmp_path, error, said):
    rows = []
    failing(monkeypatch, lambda *_: any(row.total_cost < 320 for row in rows), error)
    result = nwa.solve(two_valleys(), full_curve=True, progress=rows.append)
    result.save(tmp_path)
    saved = nwa.load_result(tmp_path).summary
    assert (saved.status, saved.stop_reason) == ("stopped", f"The solver failed. {said}")
    assert saved.stop_reason in saved.warnings
    assert BEST_COST - 1e-9 <= saved.total_cost < 320


def test_a_bound_that_contradicts_the_plan_is_discarded(monkeypatch):
    raise_bound = ledger.Ledger.raise_bound

    def inflated(self, year, bound, duals=None):
        raise_bound(self, year, bound + 500 * self.is_reported, duals)

    monkeypatch.setattr(ledger.Ledger, "raise_bound", inflated)
    result = nwa.solve(two_valleys())
    assert (result.status, result.lower_bound, result.gap) == ("stopped", None, None)
    assert "contradicts a checked plan" in result.summary.stop_reason


def test_a_failure_after_the_proof_costs_only_the_shortfall(monkeypatch):
    def fail(*_):
        raise nwa.SolverError("Solve error.")

    monkeypatch.setattr(search, "rule_out_years", fail)
    result = nwa.solve(two_valleys())
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(BEST_COST))
    assert (result.baseline.total_cost, result.curve[5].shortfall_mw) == (pytest.approx(320), None)
    assert "The solver failed. Solve error." in result.warnings
