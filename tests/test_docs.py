"""The manual says what the program does."""

import json
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.cli import main
from simulator.loading.settings.study import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_up_to_date():
    written = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["page"]()
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == written, (
        "run docs/make_reference.py"
    )


def test_links_lead_to_files():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def blocks(page, *languages):
    """Each fenced block of these languages, as (language, text), in the page's order."""
    found = re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    return [(language, text) for language, text in found if language in languages]


def commands(text):
    return [shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("rasim ")]


def rasim(arguments):
    few_draws = ["--draws", "4", "--no-report"] if arguments[0] == "run" else []
    with pytest.raises(SystemExit) as end:
        main([*arguments, *few_draws])
    assert not end.value.code, arguments


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("empty_folder")
def test_the_readmes_commands_run():
    for _, text in blocks("README.md", "sh", "bat"):
        for arguments in commands(text):
            rasim([str(ROOT / word) if word.startswith("scenarios/") else word for word in arguments])
    assert summary("outputs/study")["metrics"].keys() == summary("outputs/synthetic-pjm")["metrics"].keys()


@pytest.mark.usefixtures("empty_folder")
def test_the_readme_shows_the_demos_real_output(capsys):
    [(_, shown)] = blocks("README.md", "text")
    with pytest.raises(SystemExit):
        main(
            ["run", str(ROOT / "scenarios" / "synthetic-pjm.toml"), "--no-report", "--set", "output.hourly=0"]
        )
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [line.split() for line in shown.splitlines()] == printed[: len(shown.splitlines())]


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


@pytest.mark.usefixtures("empty_folder")
def test_the_first_study_runs_as_written():
    write_exports()
    for language, text in blocks("docs/first-study.md", "sh", "toml"):
        if language == "toml":
            Path("study.toml").write_text(text, encoding="utf-8")
        for arguments in commands(text):
            rasim(arguments)
    plain, curves = summary("outputs/study"), summary("outputs/curves")
    assert plain["scenarios"] == curves["scenarios"] == 52
    assert curves["metrics"]["lole_days"]["value"] > 2 * plain["metrics"]["lole_days"]["value"] > 0
    assert not [warning for warning in curves["warnings"] if "not used" in warning]


@pytest.mark.usefixtures("empty_folder")
def test_the_python_examples_run_and_write_what_the_page_lists():
    examples = blocks("docs/results.md", "python")
    assert examples
    for _, text in examples:
        exec(compile(text, "docs/results.md", "exec"), {})
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    written = [path.name for path in Path("outputs/rts").iterdir()]
    assert "summary.json" in written
    assert [name for name in written if f"`{name}`" not in page] == []


def test_the_table_of_commands_names_real_options_and_functions(capsys):
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `rasim ([\w-]+)([^`]*)` \|([^|]*)\|", page, re.MULTILINE)
    assert rows
    for command, usage, functions in rows:
        with pytest.raises(SystemExit) as end:
            main([command, "--help"])
        assert not end.value.code
        assert set(re.findall(r"--[\w-]+", usage)) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))
        assert set(re.findall(r"`(\w+)`", functions)) <= set(simulator.__all__)


def test_the_weather_pages_keys_are_a_studys():
    examples = blocks("docs/weather.md", "toml")
    assert examples
    for _, text in examples:
        Settings.model_validate(tomllib.loads(text))
