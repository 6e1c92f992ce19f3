"""One folder of every kind, made by the real commands from a study whose every name is awkward."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import daily_load
from tests.report.pages import NAMES, rasim

STUDY = """format = 1

[study]
name = "<script>console.error('ran')</script> $x^2$"
timezone = "America/New_York"
draws = 60

[load]
file = "load.csv"

[profiles.sun]
file = "sun.csv"

[resources]
units = "units.csv"
variable = "variable.csv"
storage = "storage.csv"
demand = "demand.csv"

[output]
hourly = "none"

[accreditation]
windows = { count = 3, hours = 4 }
output = { file = "metered.csv" }
load = { file = "net.csv" }

[limits]
operating_reserve_mw = 5
fpr = 1.08
dr_factor = 0.95
years = "peaks.csv"
history = { file = "net.csv" }
"""
BATCH = """study = "study.toml"
command = "solve"

[grid]
"scale._a" = [1, 1.2]
"resources.firm_mw" = [0, 10]

[[cases]]
name = "=1+1"
set = { "dispatch.order" = ["storage", "demand"] }

[[cases]]
name = "<script> $x^2$"
set = { "resources.firm_mw" = -100000 }
"""


def write_study(folder):
    def hourly(name, columns, times):
        pd.DataFrame(columns, times).round(2).to_csv(folder / f"{name}.csv", index_label="hour_beginning")

    def table(name, /, **columns):
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)

    times, past = (
        pd.date_range(f"{year}-01-01", periods=8760, freq="h", tz="America/New_York") for year in (2027, 2022)
    )
    sun = np.sin((times.hour.to_numpy() - 6) * np.pi / 13).clip(0)
    hourly("load", {name: daily_load(365, 840 + 10 * i, i) for i, name in enumerate(NAMES)}, times)
    hourly("sun", {"sun": sun}, times)
    hourly("net", {"mw": daily_load(365, 850)}, past)
    hourly("metered", {name: (10 + i) * sun for i, name in enumerate(NAMES)}, past)
    units = [f"{name} {i}" for i in range(5) for name in NAMES]
    table("units", name=units, mw=50, eford=0.05, mttr_hours=40, maintenance_weeks=1, **{"class": NAMES * 5})
    table("variable", name=NAMES, mw=15, profile="sun", summer_credit=0.3, **{"class": "@sun"})
    table("storage", name=["+battery"], mw=20, mwh=60)
    table("demand", name=["-DR"], mw=15, product="firm")
    table("peaks", year=[2022], forecast_peak_mw=850, weather_normalized_peak_mw=840)
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    (folder / "batch.toml").write_text(BATCH, encoding="utf-8")


@pytest.fixture(scope="session")
def study_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_study(folder)
    return folder / "study.toml"


@pytest.fixture(scope="session")
def folders(study_file, tmp_path_factory):
    root = tmp_path_factory.mktemp("results")
    sites = simulator.init(root / "sites", "demand-side-table")
    site = pd.read_csv(sites.with_name("sites.csv"))["name"][0]
    for path in sites.parent.iterdir():
        path.write_text(path.read_text(encoding="utf-8").replace(site, f"={site}"), encoding="utf-8")
    areas = simulator.init(root / "rts96", "rts96")
    for path in areas.parent.glob("*.csv"):
        pd.read_csv(path).replace("A", "=A").to_csv(path, index=False)
    areas.write_text(areas.read_text(encoding="utf-8").replace("[areas.A]", '[areas."=A"]'), encoding="utf-8")
    commands = {
        "run": ["run", study_file],
        "no-loss": ["run", study_file, "--set", "load.peak_mw=300"],
        "solve": ["solve", study_file, "--for", "firm", "--metric", "lolh_hours", "--target", 2.4],
        "elcc": ["elcc", study_file, "--solve", "--target", 0.5],
        "accredit": ["accredit", study_file],
        "limited-dr": ["limits", "limited-dr", study_file],
        "base-capacity": ["limits", "base-capacity", study_file],
        "batch": ["batch", study_file.with_name("batch.toml"), "--jobs", 1],
        "exact": ["exact", study_file, "--set", "scale.storage=0"],
        "windows": ["windows", root / "run", "--threshold", 0.02],
        "demand-side": ["demand-side", sites],
        "areas": ["run", areas, "--draws", 100],
    }
    for kind, arguments in commands.items():
        ending = rasim(*arguments, "--out", root / kind)
        assert ending.status == (kind == "batch"), ending.err  # One of the batch's cases is meant to fail.
        assert "report could not" not in ending.err
    made = {kind: root / kind for kind in commands}
    made["case"] = root / "batch" / "=1+1"
    assert not list(made["batch"].glob("*/report.html"))
    for kind in ("exact", "windows", "case"):
        assert rasim("report", made[kind]).status == 0
    return made
