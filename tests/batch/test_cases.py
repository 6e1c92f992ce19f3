"""From a batch file to its table."""

import json
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator.batch.cases import read_batch
from simulator.batch.checkpoint import folder_name
from simulator.batch.plan import Planner
from simulator.results.metrics import METRICS
from tests.batch.batches import GRID, ROOT, batch_file, finished, named

pytestmark = pytest.mark.usefixtures("study")


def table(folder="out"):
    """Read by Python's own parser, which gives back every bit of a number."""
    text = pd.read_csv(Path(folder, "batch.csv"), dtype=object)
    for name in text:
        with suppress(ValueError):
            text[name] = text[name].map(float)
    return text


def test_each_row_is_the_run_of_its_keys(rasim):
    first = ("storage first", '"dispatch.order" = ["storage", "demand"], Load.Peak_MW = 300')
    file = batch_file(GRID + "scale.coal = [1, 1.1]\n" + named(first), top='baseline = "Storage First"')
    end = rasim("batch", file, "--jobs", 1, "--seed", 7)
    assert end.status == 0, end.err
    assert "baseline" in end.out

    found = table("outputs/batch")
    keys = ["load.peak_mw", "scale.coal", "dispatch.order"]
    figures = [name + suffix for name in METRICS for suffix in ("", "_std_error", "_weather_std_error")]
    assert list(found)[: 5 + len(figures)] == ["case", "status", *keys, *figures]
    assert found["load.peak_mw"].tolist() == [280, 280, 300, 300, 300]
    assert set(found["status"]) == {"ok"}
    alone = {"load.peak_mw": 300, "scale.coal": 1.1, "study.seed": 7}
    for name, figure in simulator.run(simulator.load_study("study.toml", alone)).summary["metrics"].items():
        assert found.loc[3, [name, f"{name}_std_error"]].tolist() == [figure["value"], figure["std_error"]]
        assert found[f"{name}_difference"].tolist() == (found[name] - found[name][4]).tolist()
        assert found[f"{name}_difference_std_error"][4] == 0

    dataset = xr.load_dataset("outputs/batch/batch.nc")
    assert dataset["case"].values.tolist() == found["case"].tolist()
    for name in found.select_dtypes("number").dropna(axis=1):
        assert dataset[name].values.tolist() == found[name].tolist()
    assert all({"units", "long_name"} <= each.attrs.keys() for each in dataset.variables.values())
    assert dataset.attrs["seed"] == 7
    assert "load.csv" in json.loads(dataset.attrs["inputs"])
    assert rasim("windows", Path("outputs/batch", found["folder"][0])).status == 0


@pytest.mark.parametrize(
    ("command", "options", "column", "figure"),
    [
        ("solve", {"target": 0.3}, "peak_mw", lambda summary: summary["peak_mw"]),
        ("solve", {"solve_for": "firm"}, "firm_mw", lambda summary: summary["firm_mw"]),
        (
            "elcc",
            {"step_mw": 5, "solve": True},
            "rating.gas",
            lambda summary: summary["ratings"]["gas"]["value"],
        ),
    ],
)
def test_solve_and_elcc_give_their_own_figures(rasim, command, options, column, figure):
    text = "[options]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in options.items())
    file = batch_file('[grid]\n"scale.coal" = [1, 1.2]\n' + text, command=command)
    assert rasim("batch", file, "--jobs", 1, "--out", "out").status == 0
    alone = getattr(simulator, command)(simulator.load_study("study.toml", {"scale.coal": 1.2}), **options)
    assert table()[column][1] == figure(alone.summary)
    assert table()[f"{column}_difference_std_error"][1] > 0


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        (GRID + named(("last", '"load.peek_mw" = 1')), {}, ["case 'last'", "peak_mw"]),
        (named(("a", '"study.draws" = 0'), ("b", '"load.file" = "no.csv"')), {}, ["'a'", "'b'", "no.csv"]),
        (GRID + '"scale.cole" = [1]', {}, ["every case", "coal"]),
        ('[grid]\n"load.peak_mw" = 280', {}, ["not a list"]),
        ('[grid]\n"load.peak_mw" = [280, 280]', {}, ["two cases"]),
        (GRID + "load.peak_mw = [310]", {}, ["load.peak_mw is set twice"]),
        (named(("A", ""), ("a", "")), {}, ["two cases"]),
        (named((" ", "")), {}, ["blank"]),
        ('[[cases]]\nname = "a\\u0000b"', {}, ["control character"]),
        ("", {}, ["0 cases"]),
        (GRID, {"top": 'baseline = "load.peak_mw=28"'}, ["Did you mean 'load.peak_mw=280'"]),
        (GRID + "[options]\ntarget = 1", {}, ["not an option of the command run"]),
        (GRID + '[options]\nmetric = "eue_mwh"', {}, ["precision"]),
        (GRID + '[options]\nclasses = ["gass"]', {"command": "elcc"}, ["'gas'"]),
    ],
)
def test_an_error_in_any_case_stops_all_before_they_start(rasim, text, more, words):
    end = rasim("batch", batch_file(text, **more), "--jobs", 1, "--out", "out")
    assert end.status == 2
    assert [word for word in words if word not in end.err] == []
    assert not Path("out").exists()


def test_a_folder_of_other_files_is_refused(rasim):
    assert rasim("batch", batch_file(), "--out", ".").status == 2
    assert not Path(".work").exists()


def test_an_override_that_a_case_overrules_is_named():
    file = batch_file(named(("own", "study.draws = 5"), ("other", "")))
    with pytest.warns(simulator.StudyWarning, match="override of study.draws .* 'own'"):
        result = simulator.run_batch(file, "out", {"study.draws": 9}, jobs=1)
    assert result.tables["batch"]["draws"].tolist() == [5, 9]


def test_users_text_stays_text_and_in_the_folder(tmp_path):
    names = ["=1+1", "../x", "batch.csv", "Süd/北"]
    before = set(tmp_path.iterdir())
    file = batch_file(named(*((name, """'"study".name ' = "@cmd" """) for name in names)))
    simulator.run_batch(file, "deep/out", jobs=1)
    assert set(tmp_path.iterdir()) - before == {tmp_path / "deep", tmp_path / file}
    assert [path.name for path in Path("deep").iterdir()] == ["out"]
    assert len(finished("deep/out")) == len(names)
    assert table("deep/out")["case"].tolist() == ["'=1+1", *names[1:]]
    assert set(table("deep/out")["study.name"]) == {"'@cmd"}
    assert xr.load_dataset("deep/out/batch.nc")["case"].values.tolist() == names


def test_every_name_gets_a_folder_of_its_own_on_every_system():
    names = [
        "",
        ".",
        "..",
        ".work",
        "a/b",
        "a\\b",
        "a_b",
        "C:x",
        "a.",
        "a",
        "a.earlier-run",
        "nul",
        "CON.txt",
    ]
    names += ["x" * 300, "x" * 301, "report.html"]
    folders = [folder_name(name) for name in names]
    assert len({folder.lower() for folder in folders}) == len(names)
    assert [name for name in names if name in folders] == ["a_b", "a"]
    for folder in folders:
        assert 0 < len(folder) < 100
        assert folder == folder.strip(" .")
        assert not set(folder) & set('/\\:*?"<>|')


def test_a_failed_case_stops_no_other_and_is_tried_again(rasim):
    hopeless = ("hopeless", '"resources.firm_mw" = -1e6')
    file = batch_file(named(hopeless, ("fine", "")), command="solve")
    for _ in range(2):
        end = rasim("batch", file, "--jobs", 1, "--out", "out")
        assert end.status == 1
        assert "Case 'hopeless' failed" in end.err
    assert "1 of 2 cases are finished" in end.err
    assert "baseline case 'hopeless' failed" in end.err
    assert table()["status"].tolist() == ["failed", "ok"]
    assert "out of reach" in table()["error"][0]
    assert table()["peak_mw"].notna().tolist() == [False, True]


def test_a_batch_whose_every_case_fails_has_a_table(rasim):
    file = batch_file(named(("a", '"resources.firm_mw" = -1e6')), command="solve")
    end = rasim("batch", file, "--out", "out", "--json")
    assert (end.status, json.loads(end.out)["failed"]) == (1, 1)
    assert xr.load_dataset("out/batch.nc")["status"].values.tolist() == ["failed"]


def test_each_case_draws_to_the_precision_or_says_that_it_did_not(rasim):
    file = batch_file('[grid]\n"load.peak_mw" = [300, 150]\n')
    end = rasim("batch", file, "--jobs", 1, "--out", "out", "--precision", 0.03, "--max-draws", 3000)
    found = table()
    assert found["precision_reached"].tolist() == ["True", "False"]
    assert 200 < found["draws"][0] < found["draws"][1] == 3000
    assert found["lole_days_std_error"][0] <= 0.03 * found["lole_days"][0]
    assert "'load.peak_mw=150': The precision of 0.03 was not reached" in end.err


def test_a_dry_run_writes_nothing_and_knows_the_disk_needed(rasim):
    file = batch_file('[grid]\n"study.draws" = [15, 60]\n', hourly='"all"')
    plan = rasim("batch", file, "--dry-run", "--json", "--out", "out").json
    assert not Path("out").exists()
    assert [(case["state"], case["years"]) for case in plan["cases"]] == [("new", 30), ("new", 120)]
    simulator.run_batch(file, "out", jobs=1)
    for case in plan["cases"]:
        written = sum(path.stat().st_size for path in Path("out", case["case"]).iterdir())
        assert case["megabytes"] == pytest.approx(written / 1e6, rel=0.25)
    out = rasim("batch", file, "--dry-run", "--out", "out", "--seed", 2).out
    assert "changed: study.seed was 1 and is now 2" in out


def test_the_example_runs_after_init_and_it_and_the_manuals_are_valid(rasim):
    assert rasim("init", "mine", "--example", "peak-and-storage").status == 0
    assert rasim("batch", "mine/batch.toml", "--draws", 2, "--jobs", 1, "--json").json["failed"] == 0
    assert len(table("outputs/batch")) == 10
    planner = Planner(read_batch(ROOT / "scenarios" / "peak-and-storage.toml"), None)
    assert planner.factory(planner.batch.cases[-1]).study.draws == 300

    manual = (ROOT / "docs" / "batches.md").read_text(encoding="utf-8")
    Path("mine/manual.toml").write_text(manual.split("```toml")[1].split("```")[0], encoding="utf-8")
    planner = Planner(read_batch(Path("mine/manual.toml")), None)
    assert len([planner.factory(case) for case in planner.batch.cases]) == 6
