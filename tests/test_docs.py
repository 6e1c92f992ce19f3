"""The manual says what the program does."""

import json
import re
import runpy
import shlex
import tomllib
from pathlib import Path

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


def rasim(arguments, draws):
    few_draws = ["--draws", str(draws), "--no-report"] if arguments[0] in ("run", "solve", "elcc") else []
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
    for language, text in blocks("README.md", "sh", "python"):
        if language == "python":
            exec(compile(text.replace("2000", "4"), "README.md", "exec"), {})
        for arguments in commands(text):
            rasim(arguments, draws=4)
    assert "lole_days" in summary("outputs/study")["metrics"]


@pytest.mark.usefixtures("empty_folder")
def test_the_readme_and_the_guide_show_the_demos_real_output(capsys):
    demo = re.search(
        r"^demo:.*\n\t\$\(BIN\)/(.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE
    )
    [arguments] = commands(demo[1])
    [(_, without_make)] = blocks("README.md", "bat")
    assert commands(without_make) == [arguments]
    with pytest.raises(SystemExit) as end:
        main([*arguments[:-1], str(ROOT / arguments[-1]), "--no-report"])
    assert not end.value.code
    printed = " ".join(capsys.readouterr().out.split())
    for page in ("README.md", "docs/pjm-reserve-margin.md"):
        shown = " ".join(" ".join(text for _, text in blocks(page, "text")).split())
        assert shown
        assert shown in printed, page


def test_the_readme_lists_every_page():
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    pages = [path.name for path in (ROOT / "docs").iterdir() if path.suffix in (".md", ".ipynb")]
    assert [name for name in pages if f"](docs/{name})" not in manual] == []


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
