"""Records a release, for the tests beside this file to hold every later version to.

Run it once for each release, with that release's `simulator` on the path:

    PYTHONPATH=RELEASE_CHECKOUT python tests/released/record.py tests/released/COMMIT

It writes `interface.json`, `figures.json` and `files.zip`. The archive holds small synthetic studies, and the
result folders that the release wrote for them. A recording is never made again or edited.
"""

import contextlib
import hashlib
import json
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import simulator
from simulator.cli import main

STUDY = """\
# Synthetic: three weeks across the change of seasons and of the clocks.
format = 1

[study]
timezone = "America/New_York"
draws = 300
seed = 7

[load]
file = "load.csv"
uncertainty = 0.02
weights = { hot = 2 }

[profiles.wind]
file = "wind.csv"

[resources]
units = "units.csv"
variable = "variable.csv"
storage = "storage.csv"
combination = "combination.csv"
demand = "demand.csv"
firm_mw = 10

[maintenance]
schedule = "schedule.csv"

[products.short]
calls = 2
call_hours = 3

[output]
hourly = 1
"""
WEATHER = '\n[temperature]\nfile = "temperature.csv"\n\n'
TEXTS = {
    "chains.toml": STUDY,
    "curves.toml": STUDY + WEATHER + '[outages]\ntemperature_curves = "curves.csv"\n',
    "history.toml": STUDY + WEATHER + '[outages.history]\nfile = "history.csv"\nleast_days = 5\n',
    "batch.toml": 'study = "chains.toml"\n\n[grid]\n"resources.firm_mw" = [0, 20]\n',
    "variable.csv": "name,class,mw,profile\nRidge,wind,60,wind\n",
    "storage.csv": "name,class,mw,mwh,eford\nShort,storage,15,30,0.02\nLong,storage,10,80,0\n",
    "combination.csv": (
        "name,class,mw,generation_mw,profile,storage_mw,mwh,loop\nHybrid,hybrid,20,30,wind,10,20,closed\n"
    ),
    "demand.csv": "name,class,mw,product\nMill,demand,12,short\nShops,demand,8,annual\n",
    "schedule.csv": "unit,start,end\nGas 1,2027-10-25,2027-10-29\n",
    "curves.csv": "class,temperature_c,eford\ngas,-5,0.25\ngas,10,0.06\ngas,25,0.1\n",
}
FOLDERS = {
    "run": ["run", "chains.toml"],
    "elcc": ["elcc", "chains.toml", "--solve", "--step", "10"],
    "batch": ["batch", "batch.toml", "--jobs", "1"],
}
YEAR_TOTALS = ("lole_days", "lole_peak_hour_days", "lolh_hours", "events")


def write_inputs():
    random = np.random.default_rng(1)
    for name, text in TEXTS.items():
        Path(name).write_text(text, encoding="utf-8")

    def write_series(name, times, **columns):
        frame = pd.DataFrame(columns, times.rename("hour_beginning_utc"))
        frame.round(2).to_csv(name, date_format="%Y-%m-%d %H:%M", lineterminator="\n")

    def daily(times, low, high):
        return random.uniform(low, high, len(times) // 24 + 1).repeat(24)[: len(times)]

    times = pd.date_range("2027-10-22 04:00", periods=505, freq="h")
    shape = 0.8 + 0.2 * np.cos((times.hour.to_numpy() - 22) * np.pi / 12)
    write_series("load.csv", times, mild=shape * daily(times, 640, 760), hot=shape * daily(times, 680, 800))
    write_series("wind.csv", times, wind=daily(times, 0, 0.9))
    write_series("temperature.csv", times, temperature=daily(times, -4, 24) + 20 * (shape - 0.8))
    past = pd.date_range("2020-10-01 04:00", "2020-12-01 04:00", freq="h")
    history = {"gas": daily(past, 0.7, 1), "wind": daily(past, 0, 0.9), "temperature": daily(past, -10, 30)}
    write_series("history.csv", past, **history)
    units = [(f"Gas {i}", "gas", 45, 0.08, 20 + 10 * (i % 2), 48, "", "") for i in range(1, 11)]
    units += [(f"Coal {i}", "coal", 100, 0.07, 50, 100, 40, 0.05) for i in range(1, 5)]
    columns = ["name", "class", "mw", "eford", "mttr_hours", "winter_mw", "derate_mw", "derate_rate"]
    pd.DataFrame(units, columns=columns).to_csv("units.csv", index=False, lineterminator="\n")


def figures(path):
    """What a study and its seed give. Whole numbers are hashed, so that every simulated year is held to them."""
    study = simulator.load_study(path)
    run, rated = simulator.run(study), simulator.elcc(study, solve=True, step_mw=10)
    counts = np.array([run.dataset[f"year_{name}"] for name in YEAR_TOTALS], "<i8")
    year = simulator.replay(study, "hot", 11)
    return {
        "metrics": run.summary["metrics"],
        "windows": run.summary["windows"],
        "counts_sha256": hashlib.sha256(counts.tobytes()).hexdigest(),
        "eue_mwh_of_first_draws": run.dataset["year_eue_mwh"].values[:, :40].tolist(),
        "replay_sums": {name: float(values.sum()) for name, values in year.items()},
        "solved": {name: rated.summary[name] for name in ("peak_mw", "peak_mw_std_error", "irm", "fpr")},
        "ratings": rated.summary["ratings"],
    }


def record(target):
    from surface import commands, public_names

    def write(name, document):
        (target / name).write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")

    target.mkdir()
    write("interface.json", {"names": public_names(), "commands": commands()})
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        write("figures.json", {name: figures(f"{name}.toml") for name in ("chains", "curves", "history")})
        for name, arguments in FOLDERS.items():
            with contextlib.suppress(SystemExit):
                main([*arguments, "--out", name, "--no-report"])
        with zipfile.ZipFile(target / "files.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            for path in sorted(Path().rglob("*")):
                archive.write(path)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
