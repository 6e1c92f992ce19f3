"""A unit's figures as a Markov chain."""

import numpy as np
import pytest
from pytest import approx

import simulator
from simulator.system.units import chain
from tests.builders import make_study, unit


def rates(row):
    return [float(values[0]) for values in chain(make_study([1], units=[row]).system.resources.units)]


def test_the_chain_by_hand():
    assert rates(unit("A", 100, 0.2, 10)) == approx([0.2, 0, 0.025, 0.1])
    # Fully out with 0.2 - 0.3 * 40 / 100.
    derated = unit("A", 100, 0.2, 10, derate_mw=40, derate_rate=0.3)
    assert rates(derated) == approx([0.38, 0.3 / 0.38, 0.038 / 0.62, 0.1])


@pytest.mark.parametrize(
    "row",
    [
        unit("A", 100, 0.9, 9),  # fails with probability 1, but for rounding
        unit("A", 100, 0.07, 5, derate_mw=70, derate_rate=0.1),  # never fully out
        unit("A", 100, 0.5, 5, derate_mw=50, derate_rate=1),  # always derated
        unit("A", 100, 0.75, 5, derate_mw=50, derate_rate=0.5),  # never whole
        unit("A", 100, 0.3, 5, derate_mw=100, derate_rate=0.1),
    ],
)
def test_a_unit_at_the_edge_of_what_is_legal_loses_its_eford(row):
    study = make_study(np.full(200, 100), units=[row], draws=2000)
    sampled, expected_mwh = simulator.run(study).summary["metrics"]["eue_mwh"], 200 * 100 * row["eford"]
    assert abs(sampled["value"] - expected_mwh) <= 4 * sampled["std_error"]
    assert simulator.exact(study).summary["metrics"]["eue_mwh"]["value"] == approx(expected_mwh)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (unit("A", 100, 0.9, 8.9), "mttr_hours"),
        (unit("A", 100, 0.1, 0.9), "mttr_hours"),
        (unit("A", 100, 0.4, 2, derate_mw=50, derate_rate=0.6), "mttr_hours"),
        (unit("A", 100, 0.06, 5, derate_mw=70, derate_rate=0.1), "eford"),
        (unit("A", 100, 0.8, 5, derate_mw=50, derate_rate=0.5), "derate_rate"),
    ],
)
def test_a_unit_that_needs_a_probability_outside_zero_to_one_is_refused(row, column):
    with pytest.raises(simulator.InputError, match=f"column {column}"):
        make_study([1], units=[row])


@pytest.mark.parametrize(
    ("row", "column", "least"),
    [
        (unit("A", 100, 0.7, 2), "mttr_hours", 2.33334),
        (unit("A", 100, 0.9, 2), "mttr_hours", 9),
        (unit("A", 300, 0.01, 5, derate_mw=100, derate_rate=0.1), "eford", 0.0333334),
    ],
)
def test_the_least_value_that_an_error_advises_is_accepted(row, column, least):
    with pytest.raises(simulator.InputError, match=f"at least {least}.$"):
        make_study([1], units=[row])
    make_study([1], units=[row | {column: least}])
