"""What the commands write, and what the pages say."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

import simulator
from simulator import report
from simulator.common.formatting import supported_value, value_and_error
from tests.builders import daily_load, make_study, unit
from tests.report.pages import KINDS, NAMES, Page, rasim

QUESTIONS = ["adequate", "When is the risk", "event look like", "performance windows", "converged"]


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("kind", "own"),
    [
        ("run", []),
        ("no-loss", []),
        ("solve", ["firm capacity"]),
        ("elcc", ["worth", "How much load"]),
        ("accredit", ["accredited", "worth"]),
        ("batch", ["cases compare"]),
    ],
)
def test_a_commands_own_findings_come_before_the_five_questions(folders, kind, own):
    for heading, words in zip(Page(folders[kind]).texts["h2"], [*own, *QUESTIONS], strict=True):
        assert words.lower() in heading.lower()


def test_a_run_shows_its_figures_and_its_record(folders):
    page, summary = Page(folders["run"]), summary_of(folders["run"])
    for metric in summary["metrics"].values():
        assert supported_value(metric) in page.texts["td"]
    assert {*summary["inputs"].values(), "@sun", "Seed"} <= set(page.texts["td"])
    assert "customary target of 0.1 days a year" in page.words
    assert f"numpy {summary['software']['numpy']}" in page.words
    assert {
        "Load",
        "Available capacity",
        "Forced outages",
        "Demand response",
        "State of",
        "charge (%)",
    } <= set(page.texts["text"])


def test_a_solve_is_held_to_its_own_target(folders):
    page = Page(folders["solve"])
    assert "study's target of 2.4 hours a year" in page.words
    assert "customary" not in page.words
    assert "Target, 2.4" in page.texts["text"]


def test_the_limits_show_each_curve_with_its_threshold(folders):
    for kind in ("limited-dr", "base-capacity"):
        thresholds = [text for text in Page(folders[kind]).texts["text"] if text.startswith("Threshold")]
        assert len(thresholds) == len(summary_of(folders[kind])["curves"]) == 3
    assert (
        f"{summary_of(folders['limited-dr'])['ucap_mw']:,.1f}" in Page(folders["limited-dr"]).texts["strong"]
    )


def test_a_batch_shows_its_keys_failures_and_differences(folders):
    page = Page(folders["batch"])
    cases = json.loads((folders["batch"] / "batch.json").read_text(encoding="utf-8"))["cases"]
    assert {"resources.firm_mw (MW)", "failed", "A case failed", "baseline"} <= set(page.texts["text"])
    assert f"{cases[-1]['case']}: {cases[-1]['error']}" in page.texts["li"]
    assert (
        value_and_error(cases[1]["peak_mw_difference"], cases[1]["peak_mw_difference_std_error"])[0]
        in page.texts["td"]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_no_page_shows_a_missing_figure_as_a_number(folders, kind):
    assert not re.search(r"\b(nan|inf|null)\b|None\b.(MW|days|hours)", Page(folders[kind]).words)


@pytest.mark.parametrize("kind", [*KINDS, "areas"])
def test_an_abbreviation_is_spelled_out_where_it_is_first_used(folders, kind):
    prose = Page(folders[kind]).prose
    for short in ("LOLE", "LOLH", "LOLP", "EUE", "ELCC", "ICAP", "UCAP", "IRM", "FPR", "FRR", "LDA", "CETL"):
        if first := re.search(rf".\b{short}\b.", prose):
            assert first[0] == f"({short})", prose[first.start() - 60 : first.end() + 60]
    assert ("CVaR" in prose) == ("conditional value at risk" in prose)


def test_names_are_shown_as_typed(folders):
    assert Page(folders["run"]).texts["h1"] == ["<script>console.error('ran')</script> $x^2$"]
    for kind in ("run", "elcc", "accredit"):
        texts = Page(folders[kind]).texts
        assert set(NAMES) <= set(texts["text"]) & set(texts["td"])
    assert {"=1+1", "<script> $x^2$"} <= set(Page(folders["batch"]).texts["text"])


def test_no_csv_of_any_command_holds_a_formula(folders):
    for kind, folder in folders.items():
        cells = set()
        for path in folder.rglob("*.csv"):
            with path.open(encoding="utf-8", newline="") as file:
                cells.update(cell for row in csv.reader(file) for cell in row)
        assert any(cell.startswith("'=") for cell in cells), kind
        signed = [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
        assert [cell for cell in signed if not re.fullmatch(r"-[\d.]+(e[+-]\d+)?", cell)] == []


@pytest.mark.parametrize("kind", ["elcc", "accredit", "limited-dr"])
def test_the_folder_alone_gives_the_same_report(folders, tmp_path, kind):
    copy = shutil.copytree(folders[kind], tmp_path / "copy", ignore=shutil.ignore_patterns("report.html"))
    assert json.loads(rasim("report", copy, "--json").out) == {"report": str(copy / "report.html")}
    assert (copy / "report.html").read_bytes() == (folders[kind] / "report.html").read_bytes()


def test_a_stale_report_never_survives_a_rerun(folders, study_file, tmp_path):
    out = shutil.copytree(folders["run"], tmp_path / "out")
    assert rasim("run", study_file, "--draws", 2, "--out", out, "--no-report").status == 0
    assert not list(tmp_path.rglob("*.html"))

    out = shutil.copytree(folders["batch"], tmp_path / "batch")
    fewer = study_file.with_name("fewer.toml")
    fewer.write_text(study_file.with_name("batch.toml").read_text().partition("[[cases]]")[0])
    ending = rasim("batch", fewer, "--out", out, "--jobs", 1, "--no-report")
    assert "4 of 4 cases are finished already" in ending.err
    assert not (out / "report.html").exists()


def test_a_result_that_is_set_aside_takes_its_report_along(folders, study_file, tmp_path):
    out = shutil.copytree(folders["solve"], tmp_path / "out")
    rasim("run", study_file, "--draws", 2, "--out", out, "--no-report")
    assert list(tmp_path.rglob("*.html")) == [tmp_path / "out.earlier-solve" / "report.html"]


def test_a_failure_to_draw_keeps_the_results(study_file, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("no ink")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
    ending = rasim("run", study_file, "--out", tmp_path / "out", "--json")
    assert ending.status == 0
    assert "warning: The report could not be made (RuntimeError: no ink)" in ending.err
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(
        json.loads(ending.out)["files"]
    )


def test_a_folder_with_nothing_to_report_gets_a_clear_message(folders, tmp_path):
    damaged = shutil.copytree(folders["run"], tmp_path / "damaged")
    (damaged / "results.nc").write_text("cut short")
    for folder, words in (
        (folders["demand-side"], "`demand-side`, which has no report"),
        (tmp_path, "contains no readable summary.json or batch.json"),
        (damaged, "results.nc: the file cannot be read"),
    ):
        ending = rasim("report", folder)
        assert (ending.status, words in ending.err) == (2, True), ending.err


@pytest.mark.parametrize(
    ("load", "draws", "words"),
    [
        ([150], 1, "1 hour"),
        (daily_load(30, 400), 3, "Only the days around its deepest hour"),
        (daily_load(2, 110), 4000, "Simulated events"),
    ],
)
def test_odd_runs_give_a_small_page(tmp_path, load, draws, words):
    result = simulator.run(make_study(load, units=[unit("A", 100, 0.1)], draws=draws))
    path = simulator.write_report(result, tmp_path / "page.html")
    assert words in Page(path).words
    assert path.stat().st_size < 500_000


def test_the_manuals_example_runs_and_it_names_every_figure(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "report.md").read_text(encoding="utf-8")
    assert [name for name in report.__all__ if f"`{name}`" not in manual] == []
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert Path("risk.png").read_bytes().startswith(b"\x89PNG")
    assert Page(Path("rts.html")).texts["h1"] == ["IEEE RTS-79"]
