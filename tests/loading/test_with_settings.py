"""A study with other settings is the one that loading with them gives."""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import simulator
from simulator.loading import inputs
from tests.builders import Case, daily_load, store, unit

CASE = Case(
    daily_load(5, 330),
    units=[unit(f"U{i}", 50, 0.1, **{"class": "coal"}) for i in range(7)],
    variable=[{"name": "W", "mw": 40, "profile": "wind"}],
    storage=[store("S", 20, 40), store("New", 10, 40, candidate=True)],
    profiles={"wind": daily_load(5, 1, seed=2)},
    draws=50,
)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return simulator.init("rts", "rts79")


def forbid_reading(monkeypatch):
    for name in ("read_series", "read_table", "file_sha256"):
        monkeypatch.setattr(inputs, name, lambda *what, **_: pytest.fail(f"read {what[0]} again"))
    monkeypatch.setattr(
        "simulator.loading.study.read_study_file", lambda path: pytest.fail(f"read {path} again")
    )


def summary(study):
    return simulator.run(study).summary


def test_it_equals_loading_with_them_and_reads_nothing(path, monkeypatch):
    study = simulator.load_study(path, {"study.draws": 200, "study.seed": 4})
    expected = simulator.load_study(path, {"study.draws": 200, "load.peak_mw": 3000, "scale.U400": 0.5})
    before = summary(study)
    forbid_reading(monkeypatch)
    changed = study.with_settings({"load": {"peak_mw": 3000}}).with_settings(
        ["scale.U400=0.5", "study.seed=1"]
    )
    assert summary(changed) == summary(expected) != before
    assert summary(study) == before


def test_a_key_can_be_taken_out(path):
    study = simulator.load_study(path, {"load.peak_mw": 3000})
    assert study.with_settings({"load.peak_mw": None}).settings["load"]["peak_mw"] == 2850


def test_it_gets_every_check(path):
    study = simulator.load_study(path)
    with pytest.raises(
        simulator.InputError, match=r"override load\.peak: this is an unknown key\. Did you mean 'peak_mw'"
    ):
        study.with_settings({"load.peak": 3000})
    with pytest.raises(simulator.InputError, match="no resource has the class 'wind'"):
        study.with_settings({"scale.wind": 2})
    with pytest.warns(simulator.StudyWarning, match="no demand resource has this product"):
        study.with_settings({"products.limited.calls": 3})


def test_a_changed_file_is_read_again_with_a_warning(path):
    study, units = simulator.load_study(path), Path("rts/units.csv")
    units.write_text("".join(units.read_text().splitlines(keepends=True)[:-1]))
    with pytest.warns(simulator.StudyWarning, match=r"units\.csv has changed"):
        changed = study.with_settings({"study.draws": 5})
    assert (len(study.tables["units"]), len(changed.tables["units"])) == (32, 31)
    assert changed.inputs == simulator.load_study(path).inputs


def test_files_that_are_gone_are_not_needed(path):
    study = simulator.load_study(path)
    shutil.rmtree("rts")
    assert study.with_settings({"study.draws": 5}).inputs == study.inputs


def test_paths_stay_relative_to_the_study_in_another_working_folder(path, monkeypatch):
    study = simulator.load_study(path)
    shutil.copy("rts/units.csv", "rts/other.csv")
    monkeypatch.chdir("rts")
    assert "other.csv" in study.with_settings({"resources.units": "other.csv"}).inputs
    forbid_reading(monkeypatch)
    assert study.with_settings({"study.draws": 5}).inputs == study.inputs


def test_a_study_from_dataframes_changes_too():
    changes = {"scale.coal": 1.05, "dispatch.storage_policy": "time-to-go"}
    assert summary(CASE.study().with_settings(changes)) == summary(CASE.but(changes).study())


def test_later_edits_of_its_dataframes_do_not_reach_a_study():
    load, units = pd.Series(CASE.load, CASE.times), pd.DataFrame(CASE.units)
    study = simulator.build_study(load, units=units)
    load.iloc[3], units.loc[0, "mw"] = 1e4, 1
    assert study.with_settings({"study.draws": 5}).inputs == study.inputs


def test_a_study_can_be_pickled_and_then_changed(path):
    for study in (simulator.load_study(path), CASE.study()):
        assert pickle.loads(pickle.dumps(study)).with_settings({"study.draws": 7}).draws == 7


def test_its_tables_build_the_same_study_and_are_copies():
    study = CASE.but({"scale.coal": 1.05}).study()
    tables = study.tables
    assert tables["units"].loc["U0", "mw"] == 52.5
    assert tables["storage"]["candidate"].to_dict() == {"New": True, "S": False}
    again = simulator.build_study(
        pd.Series(CASE.load, CASE.times, name="base"),
        profiles={"wind": pd.Series(CASE.profiles["wind"], CASE.times)},
        settings={"study.draws": 50},
        **tables,
    )
    assert summary(again)["metrics"] == summary(study)["metrics"]
    assert not again.warnings
    tables["units"].loc["U0", "mw"] = 0
    assert study.tables["units"].loc["U0", "mw"] == 52.5


def test_a_study_shows_its_size_and_fleet_and_names_stay_text():
    study = CASE.but({"study.name": "<i>mine</i>"}).study()
    for shown in (repr(study), study._repr_html_()):
        assert "1 scenario x 50 draws" in shown
        assert "410 MW installed" in shown
        assert "coal" in shown
    assert "&lt;i&gt;mine" in study._repr_html_()
