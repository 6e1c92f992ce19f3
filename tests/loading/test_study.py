from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator import InputError, StudyWarning

HOURS = pd.date_range("2027-08-31 12:00", periods=24, freq="h")
LOAD = pd.DataFrame({"a": np.linspace(100, 146, 24), "b": 120.0, "c": np.linspace(160, 137, 24)}, HOURS)
UNITS = pd.DataFrame({"name": ["G1", "G2"], "mw": [90, 80], "eford": [0.073, 0.1], "mttr_hours": 5})
WIND = pd.DataFrame({"name": ["W"], "mw": [10], "profile": ["wind"]})


def metrics(study):
    return simulator.run(study).summary["metrics"]


@pytest.fixture
def study_file(tmp_path):
    LOAD.to_csv(tmp_path / "load.csv", index_label="hour_beginning")
    UNITS.to_csv(tmp_path / "units.csv", index=False)
    (tmp_path / "study.toml").write_text('[load]\nfile = "load.csv"\n[resources]\nunits = "units.csv"\n')
    return tmp_path / "study.toml"


def test_files_frames_and_xarray_give_the_same_study(study_file):
    expected = metrics(simulator.load_study(study_file))
    array = xr.DataArray(LOAD.to_numpy().T, {"scenario": list(LOAD), "time": HOURS}, ("scenario", "time"))
    assert expected["eue_mwh"]["value"] > 0
    assert metrics(simulator.build_study(LOAD, units=UNITS)) == expected
    assert metrics(simulator.build_study(array, units=UNITS.set_index("name"))) == expected


def test_spelling_changes_nothing():
    respelled = pd.DataFrame(
        {" Name": ["g2 ", "g1"], "MW": ["80", 90], "EFORd": ["10 %", "7.3%"], "MTTR Hours": 5}
    )
    expected = metrics(simulator.build_study(LOAD, units=UNITS, settings={"load.uncertainty": 0.02}))
    study = simulator.build_study(LOAD, units=respelled, settings={"Load": {"Uncertainty": "2%"}})
    assert metrics(study) == expected


def test_a_study_does_not_change_with_the_frames_it_came_from():
    load, units = LOAD.copy(), UNITS.copy()
    study = simulator.build_study(load, units=units)
    before = metrics(study)
    load.iloc[:, :], units["mw"] = 1.0, 1000
    assert metrics(study) == before


def test_overrides_as_text_and_as_values(study_file):
    text = simulator.load_study(
        study_file, ["load.peak_mw = 150", "resources.units=units.csv", "study.name=7"]
    )
    values = {"load.peak_mw": np.float64(150), "resources.units": Path("units.csv"), "study.name": "7"}
    assert simulator.load_study(study_file, values).settings == text.settings
    assert text.system.load.peak_mw == 150


def test_a_class_with_a_dot_in_its_name_can_be_scaled():
    study = simulator.build_study(
        LOAD, units=UNITS.assign(**{"class": "No. 2 oil"}), settings=['scale."no. 2 oil"=2']
    )
    assert simulator.check(study)["installed_mw"] == 340


def test_the_median_peak_is_of_the_summer_with_a_delivery_year():
    def peak(**settings):
        return simulator.check(simulator.build_study(LOAD, units=UNITS, settings={"study": settings}))[
            "peak_mw"
        ]

    assert peak() == 146
    assert peak(delivery_year="2027/28") == 122  # Scenario a at 23:00 on 31 August.


def test_profiles_are_matched_to_scenarios_by_name():
    wind = pd.DataFrame({"c": 0.3, "spare": 0.9, "A": 0.1, "b": 0.2}, HOURS)
    with pytest.warns(StudyWarning, match="'spare' do not match any scenario"):
        study = simulator.build_study(LOAD, variable=WIND, profiles={"wind": wind})
    assert [float(simulator.replay(study, name, 0)["variable_mw"][0]) for name in "abc"] == [1, 2, 3]
    with pytest.raises(InputError, match="scenario 'b'"):
        simulator.build_study(LOAD, variable=WIND, profiles={"wind": wind.drop(columns="b")})


def test_a_longer_profile_is_cut_by_its_times():
    wind = pd.Series(np.arange(30) / 100, pd.date_range("2027-08-31 09:00", periods=30, freq="h"))
    with pytest.warns(StudyWarning, match="6 hours outside"):
        study = simulator.build_study(LOAD, variable=WIND, profiles={"wind": wind})
    assert float(simulator.replay(study, "a", 0)["variable_mw"][0]) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"derate_mw": 40}, "derate_rate: the cell is empty"),
        ({"derate_rate": 0.05}, "derate_mw: the cell is empty or 0"),
        ({"derate_mw": 85, "derate_rate": 0.01}, "at most 80"),
        ({"derate_mw": 40, "derate_rate": 0.3}, "at least 0.15"),
        ({"derate_mw": 1, "derate_rate": 0.99}, "Lower derate_rate or eford"),
    ],
)
def test_an_impossible_derated_state_is_refused(columns, words):
    with pytest.raises(InputError, match=words):
        simulator.build_study(LOAD, units=UNITS.assign(**columns))


def test_the_public_names_all_resolve():
    assert all(getattr(simulator, name) for name in simulator.__all__)
    with pytest.raises(AttributeError):
        simulator.simulate  # noqa: B018


@pytest.mark.parametrize("name", ["plus_5_gw", "High (+5 GW)", "EV 10 kW", "growth_2_pct"])
def test_a_scenarios_name_is_not_taken_for_its_unit(name):
    study = simulator.build_study(LOAD.rename(columns={"b": name}), units=UNITS)
    assert float(simulator.replay(study, name, 0)["load_mw"][0]) == 120
    assert any("part of the name" in warning for warning in study.warnings) == ("pct" not in name)


def test_a_unit_after_a_year_is_a_unit():
    study = simulator.build_study(LOAD.rename(columns={"b": "2021 GW"}), units=UNITS)
    assert float(simulator.replay(study, "2021 GW", 0)["load_mw"][0]) == 120_000


@pytest.mark.parametrize(("name", "settings"), [("b", {"load.unit": "F"}), ("Hot (°F)", {}), ("P90 (%)", {})])
def test_a_unit_that_load_cannot_have_is_refused(name, settings):
    with pytest.raises(InputError, match=r'load\.unit = "MW"'):
        simulator.build_study(LOAD.rename(columns={"b": name}), units=UNITS, settings=settings)


def test_a_scenario_named_like_a_part_of_the_time_is_not_dropped_in_silence(study_file):
    LOAD.rename(columns={"b": "day"}).to_csv(study_file.parent / "load.csv", index_label="hour_beginning")
    with pytest.warns(StudyWarning, match="'day' is named like a part of the time"):
        simulator.load_study(study_file)
    assert simulator.check(simulator.load_study(study_file, {"load.column": ["a", "day"]}))["scenarios"] == 2


def test_two_spellings_of_one_weight_are_refused():
    with pytest.raises(InputError, match="named twice"):
        simulator.build_study(LOAD, units=UNITS, settings={"load": {"weights": {"a": 1, "A": 2}}})


@pytest.mark.parametrize(
    "name", ["run", "solve", "elcc", "accredit", "exact", "check", "limited_dr", "base_capacity"]
)
def test_a_path_in_place_of_a_study_is_told_how_to_load_it(name):
    with pytest.raises(TypeError, match=r"not a str.*load_study"):
        getattr(simulator, name)("study.toml")


def test_the_meaning_of_a_missing_column_keeps_its_capitals():
    with pytest.raises(InputError, match=r"\(the `\[profiles.NAME]` that .* per MW\) is missing"):
        simulator.build_study(LOAD, units=UNITS, variable=WIND.drop(columns="profile"))


def test_no_other_columns_are_offered_for_a_table_that_has_them_all():
    years = pd.DataFrame(
        {"year": [2020], "forecast_peak_mw": 1, "weather_normalized_peak_mw": 1, "note": "x"}
    )
    with pytest.warns(StudyWarning, match="'note' is unknown, and is not used.$"):
        simulator.build_study(LOAD, units=UNITS, data={"limits.years": years})
