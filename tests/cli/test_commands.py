import hashlib
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from tests.batch.batches import hear_interrupts


def test_run_prints_the_summary_that_it_stores(rasim, study):
    summary = rasim("run", study, "--json", "--seed", 7, "--no-report").json
    assert summary == json.loads(Path("outputs/study/summary.json").read_text())
    assert sorted(summary["files"]) == sorted(path.name for path in Path("outputs/study").iterdir())
    assert (summary["format"], summary["scenarios"], summary["draws"], summary["seed"]) == (1, 2, 200, 7)
    assert summary["peak_mw"] == (292 + 302) / 2
    assert summary["inputs"]["units.csv"] == hashlib.sha256(Path("units.csv").read_bytes()).hexdigest()
    assert (
        summary["metrics"] == simulator.run(simulator.load_study(study, {"study.seed": 7})).summary["metrics"]
    )


def test_the_resolved_study_gives_the_same_result(rasim, study):
    first = rasim("run", study, "--json", "--set", "scale.coal=0.95", "--set", "load.peak_mw=280").json
    Path("empty.toml").write_text("")
    again = simulator.run(simulator.load_study("empty.toml", first["study"]))
    assert again.summary["metrics"] == first["metrics"]


def test_run_ends_with_a_table(rasim, study):
    lole = rasim("run", study, "--json").json["metrics"]["lole_days"]
    row = re.search(r"^LOLE +days +(\S+) +(\S+)", rasim("run", study).out, re.MULTILINE)
    assert float(row[1]) == pytest.approx(lole["value"], abs=lole["std_error"] / 10)
    assert float(row[2]) == pytest.approx(lole["std_error"], rel=0.06)


def test_a_run_with_no_event_says_so(rasim, study):
    end = rasim("run", study, "--set", "resources.firm_mw=1000")
    assert (end.out + end.err).count("No loss of load") == 1
    assert "below 0.0075" in end.err  # The rule of three, for 400 years.
    assert "\N{PLUS-MINUS SIGN}" not in end.out
    assert xr.load_dataset("outputs/study/results.nc").sizes["event"] == 0
    assert rasim("windows", "outputs/study", "--json").json["windows"]["hours"] is None


@pytest.mark.parametrize("name", ["results.nc", "hourly.nc"])
def test_netcdf_files_describe_themselves(rasim, study, name):
    summary = rasim("run", study, "--json").json
    dataset = xr.load_dataset(Path("outputs/study") / name)
    assert json.loads(dataset.attrs["study"]) == summary["study"]
    assert json.loads(dataset.attrs["inputs"]) == summary["inputs"]
    assert [dataset.attrs[key] for key in ("format", "version", "seed")] == [1, simulator.__version__, 1]
    assert dataset["time"].values[0] == np.datetime64("2027-07-01T00:00")
    for variable in dataset.variables.values():
        assert variable.attrs["long_name"]
        assert variable.attrs.get("units") or variable.encoding["units"]
        assert variable.dtype.kind != "m"


def test_the_event_log_is_the_same_in_csv_and_netcdf(rasim, study):
    rasim("run", study, "--draws", 20_000)
    dataset, events = xr.load_dataset("outputs/study/results.nc"), pd.read_csv("outputs/study/events.csv")
    assert len(events) > 10_000
    assert list(events["scenario"]) == list(dataset["event_scenario"].values)
    assert (pd.to_datetime(events["start"]).dt.tz_localize(None) == dataset["event_start"].values).all()
    assert events["mwh"].sum() == pytest.approx(float(dataset["year_eue_mwh"].sum()))


def test_hourly_states_are_those_of_the_worst_years(rasim, study):
    rasim("run", study, "--set", "output.hourly=3")
    hourly, results = xr.load_dataset("outputs/study/hourly.nc"), xr.load_dataset("outputs/study/results.nc")
    worst = np.sort(results["year_eue_mwh"].values.ravel())[::-1][:3]
    assert hourly["unserved_mw"].sum("time").values == pytest.approx(worst)

    kept = hourly.isel(sample=1)
    rasim(
        "replay", study, "--scenario", kept["scenario"].item(), "--draw", kept["draw"].item(), "--out", "y.nc"
    )
    xr.testing.assert_equal(xr.load_dataset("y.nc"), kept.drop_vars(["scenario", "draw"]))


def test_all_hourly_states_are_announced_with_their_size(rasim, study):
    end = rasim("run", study, "--draws", 500, "--set", "output.hourly=all")
    announced_mb = float(re.search(r"about ([\d.]+) MB", end.err)[1])
    assert Path("outputs/study/hourly.nc").stat().st_size / 1e6 == pytest.approx(announced_mb, rel=0.1)
    hourly, results = xr.load_dataset("outputs/study/hourly.nc"), xr.load_dataset("outputs/study/results.nc")
    assert hourly["unserved_mw"].sum("time").values == pytest.approx(results["year_eue_mwh"].values.ravel())


def test_hourly_states_that_the_disk_cannot_hold_are_refused(rasim, study, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1e5}))
    end = rasim("run", study, "--set", "output.hourly=all")
    assert end.status == 2
    assert "100.0 kB free" in end.err


def test_no_hourly_states(rasim, study):
    assert "hourly.nc" not in rasim("run", study, "--json", "--set", "output.hourly=none").json["files"]
    assert not Path("outputs/study/hourly.nc").exists()


def test_replay_refuses_what_it_cannot_find_or_should_not_overwrite(rasim, study):
    assert "mean 'hot'" in rasim("replay", study, "--scenario", "hott", "--draw", 0, "--out", "y.nc").err
    assert "numbered from 0" in rasim("replay", study, "--scenario", "hot", "--draw", -1, "--out", "y.nc").err
    assert rasim("replay", study, "--scenario", "hot", "--draw", 0, "--out", "load.csv").status == 2


def test_windows_come_from_the_stored_results_alone(rasim, study):
    stored = rasim("run", study, "--json").json["windows"]
    higher = rasim("run", study, "--json", "--out", "other", "--set", "output.window_threshold=0.2").json[
        "windows"
    ]
    Path("units.csv").unlink()
    assert rasim("windows", "outputs/study", "--json").json["windows"] == stored
    assert (
        rasim("windows", "outputs/study", "--json", "--threshold", 0.2, "--out", "w").json["windows"]
        == higher
    )
    assert higher != stored
    assert (
        rasim("windows", "outputs/study", "--json", "--set", "output.window_threshold=0.2").json["windows"]
        == higher
    )
    assert Path("w/windows.csv").read_text() == Path("other/windows.csv").read_text()
    text = rasim("windows", "outputs/study").out
    assert "Hours ending" in text
    assert re.search(r"They fall on .* days in 48 hours", text)
    assert rasim("windows", "outputs/study", "--threshold", 5).status == 2
    assert rasim("windows", "outputs/study", "--out", "outputs/study").status == 2
    assert rasim("windows", "nowhere").status == 2


def test_exact_says_why_it_refuses_storage(rasim, study):
    end = rasim("exact", study)
    assert end.status == 2
    assert "storage.csv, row 2" in end.err
    assert "grid of 1 MW" in rasim("exact", study, "--set", "scale.storage=0").out


def test_check_summarises_and_writes_nothing(rasim, study):
    overview = rasim("check", study, "--json").json
    assert (overview["hours"], overview["scenarios"], overview["installed_mw"]) == (48, 2, 370)
    assert re.search(r"coal +units +2 +220 +7\.3%", rasim("check", study).out)
    assert not Path("outputs").exists()


def test_names_are_shown_as_typed_and_never_become_formulas(rasim, study):
    Path("load.csv").write_text(Path("load.csv").read_text().replace("hot", "=1+1"))
    Path("units.csv").write_text(Path("units.csv").read_text().replace("gas", "[bold]gas"))
    assert "[bold]gas" in rasim("check", study).out
    rasim("run", study)
    for name in ("events", "windows", "by_scenario"):
        assert set(pd.read_csv(f"outputs/study/{name}.csv")["scenario"]) == {"mild", "'=1+1"}


def test_init_overwrites_nothing(rasim, tmp_path):
    assert rasim("init", tmp_path, "--example", "rts79").status == 0
    (tmp_path / "units.csv").write_text("mine")
    assert rasim("init", tmp_path, "--example", "rts79").status == 2
    assert (tmp_path / "units.csv").read_text() == "mine"
    assert "mean 'rts79'" in rasim("init", tmp_path / "new", "--example", "rts-79").err


def test_help_imports_nothing_heavy():
    heavy = {"jinja2", "matplotlib", "numba", "numpy", "pandas", "xarray"}
    code = f"import sys, simulator.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_a_run_and_keeps_the_earlier_result(rasim, tmp_path):
    study, out = simulator.init(tmp_path / "rts", "rts79"), tmp_path / "results" / "out"
    rasim("run", study, "--draws", 10, "--out", out)
    before = (out / "summary.json").read_bytes()
    command = [sys.executable, "-m", "simulator", "run", study, "--draws", "20000000", "--out", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_interrupts) as process:
        assert any("Simulating years" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 130
    assert rest.strip() == "Stopped. No finished result was lost."
    assert (out / "summary.json").read_bytes() == before
    assert list(out.parent.iterdir()) == [out]
