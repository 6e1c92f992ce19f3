"""Each guide runs as it is written, with few draws and on synthetic data.

The tutorial notebook is executed by `make docs`, and is only inspected here.
"""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.pras_files import generator, interface, line, write_pras
from tests.test_docs import ROOT, blocks, commands, rasim, summary

pytestmark = pytest.mark.usefixtures("empty_folder")


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_commands(text, draws):
    for arguments in commands(text):
        rasim(arguments, draws)


def write_exports():
    """The five files of the first study, with gaps, and with more than four years from June to May."""
    times = pd.date_range("2021-03-01", "2025-07-01", freq="h", tz="UTC")
    swing = np.cos((times.day_of_year.to_numpy() - 200) * 2 * np.pi / 365)
    sun = np.sin((times.hour.to_numpy() - 11) * np.pi / 12)
    hourly = pd.DataFrame(
        {"load_mw": 90_000 + 30_000 * swing**2 + 9000 * sun, "wind_mw": 3000, "solar_mw": 4000 * sun.clip(0)},
        times.rename("hour_beginning_utc"),
    )
    hourly.iloc[9000:9025] = np.nan
    hourly.round().to_csv("hourly.csv")
    months = pd.date_range("2021-01-01", "2025-07-01", freq="MS")
    installed = [
        {"date": month, "tech": tech, "mw": 8000 + 50 * i}
        for tech in ("solar", "wind")
        for i, month in enumerate(months)
    ]
    pd.DataFrame(installed).to_csv("installed.csv", index=False)
    daily = {"DATE": times[::24].date, "TMAX": 62 + 36 * swing[::24], "TMIN": 42 + 36 * swing[::24]}
    pd.DataFrame(daily).round().to_csv("daily.csv", index=False)
    classes = ["coal", "combined cycle", "combustion turbine", "diesel", "hydro", "nuclear", "steam"]
    units = {"name": classes, "class": classes, "mw": 25_000, "eford": 0.01, "mttr_hours": 60}
    pd.DataFrame(units).to_csv("units.csv", index=False)
    plants = {"name": ["Wind", "Solar"], "class": ["wind", "solar"], "mw": 9000, "profile": ["wind", "solar"]}
    pd.DataFrame(plants).to_csv("variable.csv", index=False)


def test_the_first_study():
    write_exports()
    for language, text in blocks("docs/first-study.md", "sh", "toml"):
        if language == "toml":
            Path("study.toml").write_text(text, encoding="utf-8")
        run_commands(text, draws=4)
    plain, curves = summary("outputs/study"), summary("outputs/curves")
    assert plain["scenarios"] == curves["scenarios"] == 52
    assert curves["metrics"]["lole_days"]["value"] > 2 * plain["metrics"]["lole_days"]["value"] > 0
    assert not [warning for warning in curves["warnings"] if "not used" in warning]


def write_metered_load():
    """The last three years of the example's load, with a row for each hour and zone."""
    days = pd.read_csv("pjm/load.csv", index_col="date").loc["2021-05-31":]
    times = pd.date_range(f"{days.index[0]} 05:00", periods=days.size, freq="h")
    system = pd.DataFrame({"datetime_beginning_utc": times, "zone": "RTO", "mw": days.to_numpy().ravel()})
    pd.concat([system, system.assign(zone="AE", mw=1000)]).to_csv("pjm/metered_load.csv", index=False)


def test_pjms_reserve_margin():
    study = Path("pjm/study.toml")
    for language, text in blocks("docs/pjm-reserve-margin.md", "sh", "toml"):
        if language == "toml":
            write_metered_load()
            settings = study.read_text(encoding="utf-8")
            study.write_text(re.sub(r"(?ms)^\[load\].*?(?=^\[)", text, settings), encoding="utf-8")
        run_commands(text, draws=8)
    example, own = summary("outputs/study"), summary("outputs/own-load")
    assert (example["scenarios"], own["scenarios"]) == (156, 39)
    assert example["ratings"].keys() == own["ratings"].keys()
    assert own["winter_peak_mw"] / own["peak_mw"] == pytest.approx(130 / 160)
    assert own["fpr"] == pytest.approx((1 + own["irm"]) * own["pool_factor"])


def write_published_files(sample):
    """The guide's rows of `gen.csv` twenty times over, with columns that it does not use, and two years of hours."""
    rows = pd.read_csv(io.StringIO(sample))
    copies = [rows.assign(**{"GEN UID": rows["GEN UID"] + f"_{copy}"}) for copy in range(20)]
    unused = {"Bus ID": 101, "Fuel": "None", "MW Inj": 8, "PMin MW": 0, "MTTF Hr": 450}
    pd.concat(copies).assign(**unused).to_csv("gen.csv", index=False)
    times = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h", name="time")
    swing = np.cos((times.day_of_year.to_numpy() - 200) * 2 * np.pi / 365)
    sun = np.sin((times.hour.to_numpy() - 6) * np.pi / 12)
    clock = pd.DataFrame(
        {"Year": times.year, "Month": times.month, "Day": times.day, "Period": times.hour + 1}
    )
    load = 6000 + 1500 * swing**2 + 300 * sun
    files = {
        "regional_Load": {"1": 0.5 * load, "2": 0.3 * load, "3": 0.2 * load},
        "wind": {"PER UNIT": 0.1},
        "pv": {"PER UNIT": 0.8 * sun.clip(0)},
        "rtpv": {"PER UNIT": 0.6 * sun.clip(0)},
    }
    for name, columns in files.items():
        clock.assign(**columns).round(3).to_csv(f"DAY_AHEAD_{name}.csv", index=False)


def test_a_system_outside_pjm():
    study = ""
    for language, text in blocks("docs/outside-pjm.md", "csv", "toml", "sh"):
        if language == "csv":
            write_published_files(text)
        elif language == "toml":
            study += text + "\n"
            Path("study.toml").write_text(study, encoding="utf-8")
        run_commands(text, draws=8)
    assert summary("outputs/study")["scenarios"] == 14
    assert summary("outputs/firm")["metrics"]["lolh_hours"]["value"] == pytest.approx(3, abs=0.1)

    loaded = simulator.load_study("study.toml")
    ((_, note),) = blocks("docs/outside-pjm.md", "text")
    assert loaded.notes[0] == note.strip().replace("5 rows", "60 rows")
    tables = loaded.tables
    units = tables["units"].groupby("class")[["mw", "eford", "mttr_hours"]].first()
    assert units.T.to_dict("list") == {
        "Coal": [100, 0.06, 40],
        "Gas CC": [200, 0.04, 30],
        "Gas CT": [50, 0.05, 48],
        "Hydro": [40, 0.02, 48],
        "Nuclear": [40, 0.1, 150],
    }
    assert tables["variable"].groupby("profile")["mw"].sum().to_dict() == {
        "rooftop": 600,
        "solar": 1200,
        "wind": 2000,
    }
    months = pd.read_csv("outputs/study/by_month.csv", index_col=0)["eue_mwh"]
    seasons = pd.read_csv("outputs/study/by_season.csv", index_col=0)["eue_mwh"]
    assert seasons["winter"] == pytest.approx(months[[12, 1, 2]].sum(), rel=1e-4)


def test_a_study_of_several_areas():
    for _, text in blocks("docs/multi-area-study.md", "sh"):
        run_commands(text, draws=200)
    joined, isolated = summary("outputs/joined"), summary("outputs/isolated")
    for area in "ABC":
        lole = [each["areas"][area]["metrics"]["lole_days"]["value"] for each in (joined, isolated)]
        assert lole[1] > 10 * lole[0] > 0
    assert summary("outputs/firm-isolated")["firm_mw"] > summary("outputs/firm")["firm_mw"] + 200
    ratings = summary("outputs/ratings")
    assert ratings["ratings"].keys() == {"U400 in A", "U400 in B", "U400 in C"}
    assert any("candidate" in warning for warning in ratings["warnings"])


def test_coming_from_pras():
    """B needs the one generator, which is out a tenth of the time. PRAS's LOLE is then 4.8 of the 48 hours."""
    write_pras(
        "system.pras",
        {"A": [0] * 48, "B": [50] * 48},
        generators=[generator("Gas", 100, fail=0.1, repair=0.9)],
        interfaces=[interface(80, 80)],
        lines=[line("Tie", 80, 80)],
    )
    names = {}
    for language, text in blocks("docs/from-pras.md", "sh", "python"):
        if language == "python":
            exec(compile(text, "docs/from-pras.md", "exec"), names)
        run_commands(text, draws=200)
    for result in (summary("outputs/study"), names["result"].summary):
        hours = result["metrics"]["lolh_hours"]
        assert hours["value"] == pytest.approx(4.8, abs=4 * hours["std_error"])


def test_the_notebook_is_stored_without_outputs():
    notebook = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text(encoding="utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert code
    assert all(cell["outputs"] == [] and cell["execution_count"] is None for cell in code)
