"""The result folders that a release wrote open whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator.cli import main
from simulator.common.formatting import value_and_error
from simulator.system.power_system import System
from tests.results.folders import visible

pytestmark = pytest.mark.usefixtures("released_files")


def rasim(*arguments):
    with pytest.raises(SystemExit) as end:
        main(list(arguments))
    assert not end.value.code


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("folder", "case", "sections"),
    [
        ("run", "run", ["Is the system adequate?", "The worst event, hour by hour"]),
        ("elcc", "elcc", ["What is each class of resource worth?", "The search"]),
        (
            "batch",
            "batch/resources.firm_mw=0",
            ["How do the cases compare?", "Baseline: is the system adequate?"],
        ),
    ],
)
def test_the_report_shows_the_stored_figures(folder, case, sections):
    rasim("report", folder)
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    assert [section for section in sections if section not in page] == []
    eue = read_json(f"{case}/summary.json")["metrics"]["eue_mwh"]
    assert f"<strong>{value_and_error(eue['value'], eue['std_error'])[0]}</strong>" in page


@pytest.mark.parametrize("folder", ["run", "elcc", "batch/resources.firm_mw=20"])
def test_windows_finds_the_stored_windows(folder):
    rasim("windows", folder, "--out", "again")
    assert read_json("again/summary.json")["windows"] == read_json(f"{folder}/summary.json")["windows"]
    pd.testing.assert_frame_equal(pd.read_csv("again/windows.csv"), pd.read_csv(f"{folder}/windows.csv"))


@pytest.mark.parametrize("folder", ["run", "elcc", "batch/resources.firm_mw=20"])
def test_a_result_loads_whole_and_saves_the_same_tables(folder):
    result = simulator.load_result(folder)
    assert result.summary == read_json(f"{folder}/summary.json")
    assert result.metrics.loc["eue_mwh", "value"] == pytest.approx(result.tables["by_month"]["eue_mwh"].sum())
    result.save("again")
    for name in result.summary["files"]:
        if name not in ("summary.json", "results.nc"):
            assert Path("again", name).read_bytes() == Path(folder, name).read_bytes(), name
    xr.testing.assert_identical(xr.load_dataset("again/results.nc"), xr.load_dataset(f"{folder}/results.nc"))


def test_a_batch_loads_whole():
    result = simulator.load_result("batch")
    assert result.tables["batch"].to_csv(lineterminator="\n") == Path("batch/batch.csv").read_text()
    assert list(result.dataset["eue_mwh"].values) == list(
        result.metrics.xs("eue_mwh", level="metric")["value"]
    )


def test_a_batch_that_was_cut_short_keeps_its_finished_case():
    released, kept = pd.read_csv("batch/batch.csv"), Path("batch/resources.firm_mw=0/summary.json")
    before = kept.read_bytes()
    shutil.rmtree("batch/resources.firm_mw=20")
    for path in Path("batch").glob("batch.*"):
        path.unlink()
    assert simulator.run_batch("batch.toml", "batch", jobs=1).summary["skipped"] == 1
    assert kept.read_bytes() == before
    pd.testing.assert_frame_equal(pd.read_csv("batch/batch.csv")[released.columns], released, rtol=1e-9)


def test_a_released_case_is_run_again_when_its_study_has_changed():
    assert simulator.run_batch("batch.toml", "batch", {"study.seed": 8}, jobs=1).summary["skipped"] == 0


def test_a_new_run_replaces_a_released_one_and_keeps_the_users_file():
    Path("run/notes.txt").write_text("mine")
    rasim("run", "chains.toml", "--out", "run", "--seed", "8", "--no-report")
    assert read_json("run/summary.json")["seed"] == 8
    assert Path("run/notes.txt").read_text() == "mine"


def test_a_released_case_is_run_again_if_a_correction_changes_its_years(monkeypatch, caplog):
    monkeypatch.setattr(System, "area_firm_mw", property(lambda system: np.array([system.firm_mw + 0.01])))
    with caplog.at_level("INFO", "simulator"):
        assert simulator.run_batch("batch.toml", "batch", jobs=1).summary["skipped"] == 0
    assert "this release could not confirm it" in caplog.text


@pytest.mark.parametrize(
    "command",
    [("run", "chains.toml", "--out", "run"), ("batch", "batch.toml", "--out", "batch", "--jobs", "1")],
)
def test_no_file_of_a_release_is_lost_since_none_can_be_shown_unchanged(command):
    before = set(visible("."))
    rasim(*command, "--seed", "8", "--no-report")
    assert before <= set(visible("."))
    assert simulator.load_result(command[0]).summary["seed"] == 8
    assert simulator.load_result(f"{command[0]}.earlier-{command[0]}").summary["seed"] != 8


@pytest.mark.parametrize("folder", ["run", "batch/resources.firm_mw=0"])
def test_a_released_dataset_that_is_cut_short_is_named(folder):
    path = Path(folder, "results.nc")
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(simulator.InputError, match=r"results\.nc: the file cannot be read"):
        simulator.windows(folder)
