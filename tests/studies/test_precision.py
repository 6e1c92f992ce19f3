"""Drawing until a relative standard error is reached."""

import numpy as np
import pytest
import xarray as xr

import simulator
from simulator.studies.precision import LEAST_YEARS_WITH_LOSS
from tests.builders import Case, daily_load, store, unit

SYSTEM = Case(
    {"mild": daily_load(3, 330), "hot": daily_load(3, 370, seed=1)},
    units=[unit(f"U{i}", 40 + 3 * i, 0.06, 12) for i in range(8)],
    storage=[store("S", 10, 20)],
    draws=10,
)
RARE = Case([50] * 24, units=[unit("A", 100, 0.002, 24)], draws=10)


def relative_error(result, metric="lole_days"):
    figure = result.summary["metrics"][metric]
    return figure["std_error"] / figure["value"]


@pytest.mark.parametrize(
    ("work", "metric"),
    [
        (simulator.run, "lole_days"),
        (simulator.run, "eue_mwh"),
        (simulator.run, "cvar95_eue_mwh"),
        (simulator.solve, "lole_days"),
    ],
)
def test_it_is_reached_without_waste_and_equals_a_plain_run_on_any_cores(work, metric):
    result, other = (work(SYSTEM.study(), precision=0.03, metric=metric, jobs=jobs) for jobs in (1, 3))
    assert result.summary == other.summary
    assert result.summary.pop("precision")["reached"]
    assert 0.02 < relative_error(result, metric) <= 0.03
    plain = work(SYSTEM.but(draws=result.summary["draws"]).study())
    assert result.summary == plain.summary
    xr.testing.assert_identical(result.dataset, plain.dataset)


def test_it_never_stops_on_a_handful_of_events():
    result = simulator.run(RARE.study(), precision=0.9)
    assert LEAST_YEARS_WITH_LOSS <= result.summary["years_with_loss"] < 10 * LEAST_YEARS_WITH_LOSS


def test_the_events_that_count_are_the_metrics_own():
    """Short outages cost most years an hour, and few of them the peak hour."""
    study = Case([50] * 23 + [60], units=[unit("A", 100, 0.03, 1)], draws=500).study()
    result = simulator.run(study, precision=0.9, metric="lole_peak_hour_days")
    assert np.count_nonzero(result.dataset["year_lole_peak_hour_days"]) >= LEAST_YEARS_WITH_LOSS
    result = simulator.run(SYSTEM.study(), precision=0.9, metric="cvar95_eue_mwh")
    assert 0.05 * 2 * result.summary["draws"] >= LEAST_YEARS_WITH_LOSS


@pytest.mark.parametrize(
    ("work", "case", "precision", "words"),
    [
        (simulator.run, SYSTEM, 0.001, "About [0-9,]+ draws would reach that precision"),
        (simulator.run, SYSTEM, 1e-300, "raise max-draws"),
        (simulator.solve, SYSTEM, 0.001, "raise max-draws"),
        (
            simulator.run,
            RARE.but({"resources.firm_mw": 50}),
            0.1,
            "0 simulated years contribute to lole_days",
        ),
    ],
)
def test_it_says_when_it_did_not_get_there(work, case, precision, words):
    with pytest.warns(simulator.StudyWarning, match=f"not reached in 300 draws.*{words}"):
        summary = work(case.study(), precision=precision, max_draws=300).summary
    assert (summary["draws"], summary["precision"]["reached"]) == (300, False)


def test_a_system_with_no_chance_in_it_needs_no_more_draws():
    summary = simulator.run(Case([110] * 24, units=[unit("A", 100)]).study(), precision=0.001).summary
    assert (summary["draws"], summary["precision"]["reached"]) == (2, True)


def test_a_metric_with_no_precision_is_not_ignored_in_silence():
    with pytest.warns(simulator.StudyWarning, match="eue_mwh is not used"):
        simulator.run(SYSTEM.study(), metric="eue_mwh")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"precision": 1}, "0.01 for 1%"),
        ({"precision": float("nan")}, "0.01 for 1%"),
        ({"precision": 0.1, "metric": "lole_day"}, "Did you mean 'lole_days'"),
        ({"max_draws": 100}, "none is given"),
        ({"precision": 0.1, "max_draws": 1}, "2 or more"),
        ({"precision": 0.1, "max_draws": 10**9}, "exceeds the limit"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(simulator.InputError, match=words):
        simulator.run(SYSTEM.study(), **options)
