"""Historical days from what operators publish: daily MW for a whole fleet, in files of their own."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.weather.studies import refusal, state

DAYS = pd.date_range("2020-01-01", periods=40)
STUDY = """
[study]
timezone = "UTC"
draws = 200
[load]
file = "hours.csv"
column = "load"
[temperature]
file = "hours.csv"
column = "temperature"
[resources]
units = "units.csv"
variable = "wind.csv"
[outages.history]
index = { file = "days.csv", column = "temperature", daily = true }
bin_edges = { winter = [-10] }
[[outages.history.series]]
classes = ["coal", "gas"]
values = "outage"
file = "days.csv"
column = "forced_mw"
daily = true
divide_by = 1000
[[outages.history.series]]
file = "output.csv"
daily = true
"""


@pytest.fixture
def path(tmp_path):
    """Of the first four days, which are cold, one has 400 MW out and no wind. The wind's file has 30 days."""
    cold, worst = np.arange(40) < 4, np.arange(40) == 2
    days = {"temperature": np.where(cold, -15, 2), "forced_mw": np.where(worst, 400, 50)}
    pd.DataFrame(days, DAYS.rename("date")).to_csv(tmp_path / "days.csv")
    pd.DataFrame({"wind": np.where(worst, 0, 0.5)}, DAYS.rename("date"))[:30].to_csv(tmp_path / "output.csv")
    times = pd.date_range("2028-01-10", periods=48, freq="h", tz="UTC", name="hour_beginning")
    pd.DataFrame({"load": 250, "temperature": np.repeat([-12, 1], 24)}, times).to_csv(tmp_path / "hours.csv")
    (tmp_path / "units.csv").write_text("name,class,mw\nA,coal,100\nB,gas,200\n")
    (tmp_path / "wind.csv").write_text("name,class,mw\nW,wind,40\n")
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_one_drawn_day_serves_every_series(path):
    study = simulator.load_study(path)
    seen = {
        (round(state(study, "available_mw", draw)[5]), state(study, "variable_mw", draw)[5])
        for draw in range(30)
    }
    assert seen == {(285, 20), (180, 0)}
    assert any("30 historical days are in every series" in note for note in study.notes)


def test_a_given_bin_is_kept_however_thin(path):
    lole = simulator.run(simulator.load_study(path)).summary["metrics"]["lole_days"]
    assert lole["value"] == pytest.approx(1 / 4, abs=4 * lole["std_error"])


def test_check_shows_the_historys_mean_outage_rate(path):
    fleet = {row["class"]: row for row in simulator.check(simulator.load_study(path))["classes"]}
    assert fleet["coal"]["eford"] == pytest.approx((29 * 0.05 + 0.4) / 30)


def test_one_large_unit_is_no_cause_for_a_warning(path):
    warnings = simulator.elcc(simulator.load_study(path), step_mw=1).summary["warnings"]
    assert not any("over a tenth" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[-10]", "[-13, -10]", "has no day in that bin"),
        ("[-10]", "[-10, -10]", "the same edge twice"),
        ("divide_by = 1000", "", "set outages.history.series[0].divide_by"),
        ('"coal", "gas"', '"coal", "gass"', "'gas'"),
        ('"coal", "gas"', '"coal"', "column eford"),
        ('"coal", "gas"', '"coal", "gas", "wind"', "already has a history"),
    ],
)
def test_bad_input_names_the_fix(path, old, new, words):
    path.write_text(STUDY.replace(old, new))
    assert words in refusal(simulator.load_study, path)


def test_outages_taken_for_availability_get_a_warning(path):
    path.write_text(STUDY.replace('values = "outage"', ""))
    assert any('values = "outage"' in warning for warning in simulator.load_study(path).warnings)
