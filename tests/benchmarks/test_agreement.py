"""The check that stands between a wrong simulator and a published timing."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import agreement
from benchmarks.cases import Case, StorageResource, rts79
from benchmarks.contenders import hourly_loop, rasim
from benchmarks.measurements import BenchmarkError


@pytest.fixture(scope="module")
def case():
    # A high peak, so that few years tell a right answer from a wrong one.
    return rts79(peak_mw=3200)


@pytest.fixture(scope="module")
def reference(case):
    return rasim.prepare(case)(2000, 1, 1)


def loop_years(case, years=500):
    return hourly_loop.prepare(case)(years, 1, 1)


def test_the_loop_agrees_with_convolution_and_rasim(case, reference):
    assert agreement.check("loop", loop_years(case), reference, rasim.exact_metrics(case)) > 0


def test_the_loop_agrees_with_rasim_on_storage(case):
    case = case.with_storage(50)
    assert agreement.check("loop", loop_years(case), rasim.prepare(case)(2000, 1, 1), {}) > 0


def test_the_loop_dispatches_as_rasim_does_where_nothing_is_random():
    load_mw = np.random.default_rng(1).uniform(70, 135, 24 * 20)
    case = Case(np.array([100.0]), np.array([0.0]), np.array([10.0]), load_mw).with_storage(6)
    sample = loop_years(case, 2)
    assert sample.all()
    np.testing.assert_allclose(sample, rasim.prepare(case)(2, 1, 1))


def test_a_case_worked_by_hand():
    load_mw = np.full(48, 100.0)
    load_mw[22:26] = 110
    case = Case(np.array([100.0]), np.array([0.0]), np.array([10.0]), load_mw)
    assert agreement.year_totals(100 - load_mw[None]).tolist() == [[2, 4, 40]]
    assert loop_years(case, 1).tolist() == [[2, 4, 40]]
    assert loop_years(replace(case, storage=(StorageResource(10, 25),)), 1).tolist() == [[1, 2, 15]]


def test_a_wrong_outage_rate_fails(case, reference):
    wrong = loop_years(replace(case, eford=case.eford * 1.1))
    with pytest.raises(BenchmarkError, match="by rasim"):
        agreement.check("wrong", wrong, reference, {})


def test_outages_that_do_not_last_fail_on_lole(case, reference):
    with pytest.raises(BenchmarkError, match="lole_days"):
        agreement.check("wrong", loop_years(case.with_independent_hours()), reference, {})


def test_rasim_itself_can_fail(case, reference):
    with pytest.raises(BenchmarkError, match="by convolution"):
        agreement.check("rasim", reference, reference, rasim.exact_metrics(rts79(peak_mw=3230)))


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_an_empty_answer_fails(reference, value):
    empty = np.full((100, 3), value)
    with pytest.raises(BenchmarkError):
        agreement.check("empty", empty, reference, {})
    with pytest.raises(BenchmarkError, match="no spread"):
        agreement.check("empty", empty, empty.copy(), {})
