"""The study of docs/first-study.md, on the exports that it was written for."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator

PAGE = Path(__file__).parents[2] / "docs" / "first-study.md"
FILES = {
    "hourly.csv": "exports/pjm_load_wind_solar_2021_2025.csv",
    "installed.csv": "exports/pjm_vre_capacity_monthly_2021_2025.csv",
    "daily.csv": "exports/GHCN_USW00013739_philadelphia_daily.csv",
    "units.csv": "pjm/units.csv",
    "variable.csv": "pjm/variable.csv",
}


@pytest.fixture
def study_file(shared, tmp_path):
    for name, source in FILES.items():
        shutil.copy(shared / "data" / source, tmp_path / name)
    text = re.search(r"```toml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    return tmp_path / "study.toml"


def test_four_years_give_52_scenarios(study_file):
    names = simulator.check(simulator.load_study(study_file))["scenario_names"]
    assert len(names) == 52
    assert {name[:4] for name in names} == {"2021", "2022", "2023", "2024"}


def test_the_plain_years_equal_those_that_were_laid_separately(study_file, shared):
    plain = {"weather.rotations": 0, "weather.detrend": False, "load.peak_mw": None}
    plain["outages.temperature_curves"] = shared / "data" / "pjm" / "temperature_curves.csv"
    system = simulator.load_study(study_file, plain).system
    expected = pd.read_csv(shared / "data" / "pjm" / "load.csv", index_col=0)
    assert system.load.names == tuple(expected.columns)
    assert system.calendar.time.tolist() == pd.to_datetime(expected.index).tolist()

    # With the gaps of the export set to 1 MW, the hours that were filled show themselves.
    export = pd.read_csv(study_file.with_name("hourly.csv"), index_col=0)
    export.fillna({"load_mw": 1}).to_csv(study_file.with_name("hourly.csv"))
    marked = simulator.load_study(study_file, plain).system.load
    temperature_c = pd.read_csv(shared / "data" / "pjm" / "temperature.csv", index_col=0)
    # That file is rounded to a tenth, and keeps its daily curve on standard time all year.
    midwinter = np.isin(system.calendar.month, [12, 1])
    for scenario, year in enumerate(expected):
        given = marked.mw(scenario) > 1
        assert given.sum() > 8700
        np.testing.assert_array_equal(system.load.mw(scenario)[given], expected[year][given])
        difference = system.curves.temperature_c[0][scenario] - temperature_c[year]
        assert difference[midwinter].abs().max() < 0.051
