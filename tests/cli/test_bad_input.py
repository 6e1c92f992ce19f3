"""Bad input exits with 2, names file, row, value and fix, and leaves earlier results alone."""

from pathlib import Path

import pytest


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new, 1), encoding="utf-8")


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


EDITS = {
    "missing file": ("study.toml", "units.csv", "unit.csv", ["unit.csv", "no such file", "'units.csv'"]),
    "missing column": ("units.csv", "mttr_hours", "mttr", ["units.csv", "'mttr_hours'", "missing"]),
    "NaN": ("units.csv", "120", "NaN", ["units.csv, row 3", "column mw", "'NaN'"]),
    "infinity": ("units.csv", "120", "inf", ["units.csv, row 3", "column mw", "'inf'"]),
    "blank": ("units.csv", "120", "", ["units.csv, row 3", "column mw", "empty"]),
    "negative MW": ("units.csv", "120", "-120", ["units.csv, row 3", "'-120'", "0 or more"]),
    "rate of 5": ("units.csv", "0.05", "5", ["units.csv, row 3", "eford", "0.05 or 5%"]),
    "no chain": ("units.csv", "0.05,20", "0.9,2", ["units.csv, row 3", "mttr_hours", "at least 9"]),
    "short repair": ("units.csv", "0.05,20", "0.05,0.5", ["units.csv, row 3", "0.5", "at least 1"]),
    "repeated name": ("storage.csv", "Battery", "b", ["storage.csv, row 2", "'b'", "units.csv, row 3"]),
    "unknown profile": ("variable.csv", "sun", "sunn", ["variable.csv, row 2", "'sunn'", "mean 'sun'"]),
    "unknown product": ("demand.csv", "mw\nDR,10", "mw,product\nDR,10,limitd", ["row 2", "mean 'limited'"]),
    "gap": (
        "load.csv",
        "2027-07-01 03:00,212,222\n",
        "",
        ["load.csv", "2027-07-01 03:00", "fill_gaps_hours"],
    ),
    "repeat": ("load.csv", "2027-07-01 03:00", "2027-07-01 02:00", ["load.csv", "row", "2027-07-01 02:00"]),
    "NaN load": ("load.csv", "212,222", "NaN,222", ["load.csv", "row 5", "mild"]),
    "negative load": (
        "load.csv",
        "212,222",
        "-212,222",
        ["load.csv, row 5", "column 'mild': '-212' is a negative load"],
    ),
    "late profile": ("sun.csv", "2027-07-01 00:00,0\n", "", ["sun.csv", "do not line up", "load.csv"]),
    "profile in MW": ("sun.csv", ",0.5", ",20", ["sun.csv, row 10", "'20'", "profiles.sun.divide_by"]),
    "unknown key": ("study.toml", "draws", "drawz", ["study.toml, line 4", "drawz", "mean 'draws'"]),
    "misplaced key": ("study.toml", "draws = 200", "peak_mw = 200", ["line 4", "under [load]"]),
    "unknown table": ("study.toml", "[resources]", "[resource]", ["line 12", "mean 'resources'"]),
    "wrong type": ("study.toml", "200", "true", ["line 4", "study.draws", "whole number"]),
    "not TOML": ("study.toml", '"load.csv"', '"C:\\Users\\load.csv"', ["line 7", "forward slashes"]),
    "later format": ("study.toml", "format = 1", "format = 2", ["line 1", "upgrade"]),
}


@pytest.mark.parametrize("problem", EDITS)
def test_a_bad_file_is_named_and_harms_nothing(rasim, study, problem):
    assert rasim("run", study, "--draws", 2, "--set", "output.hourly=none").status == 0
    before = snapshot("outputs")
    name, old, new, words = EDITS[problem]
    edit(name, old, new)
    end = rasim("run", study, "--json")
    assert (end.status, end.out) == (2, "")
    assert [word for word in words if word not in end.err] == [], end.err
    assert snapshot("outputs") == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "load.peek_mw=1"], ["override load.peek_mw", "mean 'peak_mw'"]),
        (["--set", "load.peak_mw=nan"], ["load.peak_mw", "finite"]),
        (["--set", "load.uncertainty=5"], ["0.05", '"5%"']),
        (["--set", "load.weights.hott=2"], ["'hott'", "mean 'hot'"]),
        (["--set", "load.weights={hot=0,mild=0}"], ["every weight is 0"]),
        (["--set", "scale.cole=2"], ["'cole'", "mean 'coal'"]),
        (["--set", "scale.coal=1e6"], ["past the limit"]),
        (["--set", "study.timezone=America/New_Yrok"], ["America/New_York"]),
        (["--set", "study.delivery_year=2027/29"], ['"2027/28"']),
        (["--set", 'dispatch.order=["storage"]'], ['["demand", "storage"]']),
        (["--set", "output.hourly=some"], ["'all' or 'none'"]),
        (["--set", "demand_response.winter_factors=[1,1]"], ["24"]),
        (["--set", "study.draws.many=1"], ["is a single value, not a table of keys"]),
        (["--set", "draws"], ["dotted.key=value"]),
        (["--draws", "0"], ["study.draws", "1"]),
        (["--draws", "60000000"], ["limit of 100,000,000", "50,000,000 draws"]),
        (["--draws", "1000000000000"], ["study.draws"]),
        (["--seed", "-1"], ["study.seed"]),
        (["--jobs", "0"], ["jobs is 0"]),
        (["--out", "units.csv"], ["is a file"]),
        (["--out", "units.csv/results"], ["cannot be written"]),
        (["--out", "."], ["Name a new or empty folder, either inside it"]),
        (
            ["--draws", "50000000", "--set", "output.hourly=all", "--out", "units.csv/a"],
            ["cannot be written"],
        ),
    ],
)
def test_a_bad_option_is_named(rasim, study, arguments, words):
    end = rasim("run", study, *arguments)
    assert end.status == 2
    assert [word for word in words if word not in end.err] == [], end.err
    assert not Path("outputs").exists()


def test_all_errors_are_listed_at_once(rasim, study):
    edit("units.csv", "0.1", "10")
    edit("units.csv", "90", "ninety")
    edit("storage.csv", "mwh", "energy")
    edit("load.csv", "212,222", "-212,222")
    Path("sun.csv").unlink()
    problems = rasim("check", study).err.splitlines()
    places = ["units.csv, row 4", "units.csv, row 2", "storage.csv", "load.csv, row 5", "sun.csv"]
    assert all(any(problem.startswith(f"error: {place}") for problem in problems) for place in places), (
        problems
    )
    assert len(problems) == len(places)


def test_many_errors_of_one_cause_are_counted(rasim, study):
    Path("units.csv").write_text("name,mw,eford,mttr_hours\n" + "".join(f"U{i},-1,0,9\n" for i in range(500)))
    problems = rasim("check", study).err.splitlines()
    assert len(problems) == 11
    assert "490 more" in problems[-1]


def test_a_column_of_rates_in_percent_is_one_error(rasim, study):
    Path("units.csv").write_text("name,mw,eford,mttr_hours\nA,1,0.5,9\nB,1,5,9\nC,1,7,9\nD,1,9,9\n")
    (problem,) = rasim("check", study).err.splitlines()
    assert problem.startswith("error: units.csv, row 3, column eford: '5' is above 1.")
    assert "0.05 or 5%. The same is true of 2 more rows, so the column seems to be in percent." in problem


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("system.pras", "this is a PRAS file, not a study file. Convert it into a study with `rasim import"),
        ("load.csv", "this is a data file, not a study file. Name the study's TOML file"),
        ("mine", f"this is a folder, not a study file. Did you mean {Path('mine/study.toml')}?"),
        ("absent.csv", "there is no such file."),
    ],
)
def test_what_is_named_in_place_of_a_study_is_recognised(rasim, study, name, words):
    Path("system.pras").write_bytes(b"\x89HDF" + bytes(range(32)))
    Path("mine").mkdir()
    Path("mine/study.toml").touch()
    for command in ("run", "check"):
        end = rasim(command, name)
        assert end.status == 2
        assert end.err.startswith(f"error: {name}: {words}")


def test_a_table_past_the_limit_is_refused(rasim, study):
    Path("demand.csv").write_text("name,mw\n" + "".join(f"D{i},1\n" for i in range(100_001)))
    end = rasim("check", study)
    assert end.status == 2
    assert "100,000" in end.err


def test_winter_hours_need_winter_factors(rasim, study):
    for name in ("load.csv", "sun.csv"):
        Path(name).write_text(Path(name).read_text().replace("-07-", "-12-"))
    end = rasim("check", study)
    assert end.status == 2
    assert "winter_factors" in end.err
    assert "registrations" in end.err
    assert "source_peak_mw" in rasim("check", study, "--set", "study.delivery_year=2027/28").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "study.delivery_year=2030/31"], "outside the delivery year 2030/31"),
        (["--set", "profiles.wind.file=sun.csv"], "no resource has this profile"),
        (["--set", "products.limited.calls=3"], "no demand resource has this product"),
        (["--set", f"demand_response.winter_factors={[1] * 24}"], "not used"),
    ],
)
def test_input_that_has_no_effect_is_named(rasim, study, arguments, words):
    end = rasim("check", study, *arguments)
    assert end.status == 0
    assert words in end.err


def test_an_unknown_column_is_named(rasim, study):
    Path("storage.csv").write_text("name,mw,mwh,eficiency\nBattery,10,40,0.5\n")
    end = rasim("check", study)
    assert end.status == 0
    assert "'eficiency' is unknown, and is not used. Did you mean 'efficiency'?" in end.err
