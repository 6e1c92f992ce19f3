"""`rasim series`, through the command."""

from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "plain.csv": "time,a,b\n2024-01-02 00:00,10,1\n2024-01-02 01:00,40,2\n2024-01-02 02:00,16,6\n",
        "plain2.csv": "time,a,b\n2024-01-02 03:00,50,3\n",
        "long.csv": "time,zone,kind,mw\n"
        + "".join(
            f"2024-01-02 0{hour}:00,{zone},{kind},{mw + hour}\n"
            for zone, kind, mw in [("RTO", "a=b", 100), ("RTO", "c", 200), ("West", "c", 300)]
            for hour in range(2)
        ),
        "gap.csv": "time,a\n2024-01-02 00:00,10\n2024-01-02 01:00,MISSING\n2024-01-02 02:00,16\n",
        "open.csv": "time,a\n01/02/2024 00:00,10\n01/02/2024 01:00,20\n",
        "two.csv": "made,day,hour,a\n2020-05-05 05:00,2024-01-02,0,10\n2020-05-05 06:00,2024-01-02,1,20\n",
        "bare.csv": "a\n10\n20\n",
        "days.csv": "date,a\n2024-01-02,10\n2024-01-03,20\n",
        "halves.csv": "time,a\n2024-01-02 00:00,10\n2024-01-02 00:30,20\n",
        "marks.csv": "time;a\n2024-01-02 00:00;1,250\n2024-01-02 01:00;1,750\n",
    }
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    Path("czech.csv").write_text(
        "time,zatížení\n2024-01-02 00:00,10\n2024-01-02 01:00,20\n", encoding="cp1250"
    )


def test_json_has_the_hours_and_each_columns_figures(rasim):
    shown = rasim("series", "plain.csv", "--json").json
    assert (shown["hours"], shown["first"], shown["last"]) == (
        3,
        "2024-01-02T00:00:00+00:00",
        "2024-01-02T02:00:00+00:00",
    )
    assert shown["columns"] == {
        "a": {"max": 40, "max_at": "2024-01-02T01:00:00+00:00", "min": 10, "mean": 22},
        "b": {"max": 6, "max_at": "2024-01-02T02:00:00+00:00", "min": 1, "mean": 3},
    }


def test_text_shows_the_figures_and_what_was_assumed(rasim):
    ending = rasim("series", "plain.csv")
    assert (ending.status, ending.err) == (0, "")
    assert "3 hours, beginning 2024-01-02 00:00 to 2024-01-02 02:00 UTC" in ending.out
    assert "--timezone" in ending.out
    assert "--stamp" in ending.out
    assert ["a", "10", "22", "40", "2024-01-02", "01:00"] in [
        line.split() for line in ending.out.splitlines()
    ]


@pytest.mark.parametrize(
    ("arguments", "first", "means"),
    [
        ("plain.csv --column B", "01-02T00", {"b": 3}),
        ("plain.csv --column b --column a", "01-02T00", {"a": 22, "b": 3}),
        ("plain2.csv plain.csv --column a", "01-02T00", {"a": 29}),
        ("plain*.csv --column a", "01-02T00", {"a": 29}),
        ("long.csv --where zone=RTO --where kind=c", "01-02T00", {"mw": 200.5}),
        ("long.csv --where kind=a=b --column mw", "01-02T00", {"mw": 100.5}),
        ("plain.csv --sum", "01-02T00", {"sum": 25}),
        ("long.csv --where zone=RTO --where zone=West --where kind=c --sum", "01-02T00", {"mw": 501}),
        (
            "--part plain.csv --part {file='plain.csv',column='b',weight=2} --column a",
            "01-02T00",
            {"sum": 28},
        ),
        ("bare.csv --start 2024-03-01", "03-01T00", {"a": 15}),
        ("days.csv --daily", "01-02T00", {"a": 15}),
        ("halves.csv --subhourly max", "01-02T00", {"a": 20}),
        ("two.csv --time-column day --time-column hour --column a", "01-02T00", {"a": 15}),
        ("plain.csv --timezone ept --column a", "01-02T05", {"a": 22}),
        ("plain.csv --stamp Ending --column a", "01-01T23", {"a": 22}),
        ("open.csv --date-order DMY", "02-01T00", {"a": 15}),
        ("open.csv --date-order mdy", "01-02T00", {"a": 15}),
        ("gap.csv --fill-gaps-hours 1", "01-02T00", {"a": 13}),
        ("plain.csv --column a --valid-range -5,30 --fill-gaps-hours 1", "01-02T00", {"a": 13}),
        ("plain.csv --column a --valid-range [0,inf]", "01-02T00", {"a": 22}),
        ("plain.csv --column a --unit GW", "01-02T00", {"a": 22_000}),
        ("plain.csv --column a --unit f", "01-02T00", {"a": -10 / 1.8}),
        ("plain.csv --column a --divide-by 44", "01-02T00", {"a": 0.5}),
        ("marks.csv --decimal ,", "01-02T00", {"a": 1.5}),
        ("marks.csv --decimal .", "01-02T00", {"a": 1500}),
        ("czech.csv --encoding cp1250", "01-02T00", {"zatížení": 15}),
    ],
)
def test_options(rasim, arguments, first, means):
    shown = rasim("series", *arguments.split(), "--json").json
    assert shown["first"] == f"2024-{first}:00:00+00:00"
    assert {name: column["mean"] for name, column in shown["columns"].items()} == pytest.approx(means)


def test_a_workbooks_sheet_is_chosen_by_name(rasim):
    table = pd.read_csv("plain.csv")
    with pd.ExcelWriter("book.xlsx") as book:
        for name in ("a", "b"):
            table[["time", name]].to_excel(book, sheet_name=f"Zone {name}", index=False)
    assert "--sheet" in rasim("series", "book.xlsx").err
    assert list(rasim("series", "book.xlsx", "--sheet", "zone b", "--json").json["columns"]) == ["b"]


def test_warnings_go_to_standard_error_and_into_the_json(rasim):
    ending = rasim("series", "gap.csv", "--fill-gaps-hours", 1, "--json")
    (warning,) = ending.json["warnings"]
    assert "1 hour from 2024-01-02 01:00" in warning
    assert warning in ending.err


def test_a_wide_file_is_cut_short_only_in_text(rasim):
    pd.read_csv("plain.csv")[["time"]].assign(**{f"s{i}x": i for i in range(50)}).to_csv(
        "wide.csv", index=False
    )
    text = rasim("series", "wide.csv").out
    assert "The first 40 of 50 columns" in text
    assert "s40x" not in text
    assert len(rasim("series", "wide.csv", "--json").json["columns"]) == 50


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plane.csv", "Did you mean 'plain.csv'"),
        ("*.xyz", "no file matches"),
        ("", "either FILE"),
        ("plain.csv --part plain.csv", "either FILE"),
        ("--part {file=a}", "not a TOML table"),
        ("--part {file='plain.csv',wieght=1}", "Did you mean 'weight'"),
        ("bare.csv", "--start"),
        ("bare.csv --start January", "--start: 'January' must be a date"),
        (".", "this is a folder"),
        ("gap.csv", "--fill-gaps-hours 1"),
        ("open.csv", "--date-order"),
        ("marks.csv", "--decimal"),
        ("long.csv --column mw", "--where"),
        ("long.csv --where zone", "Write it as zone=RTO"),
        ("long.csv --where zone=RTO --where zone=West", "names 'zone' twice"),
        ("long.csv --where zone=East", "no row has 'East'"),
        ("plain.csv --column c", "no column 'c' for --column"),
        ("plain.csv --time-column c", "no column 'c' for --time-column"),
        ("plain.csv --timezone America/New_Yrok", "--timezone: 'America/New_Yrok' is not a time zone"),
        ("plain.csv --stamp middle", "--stamp: 'middle' must be"),
        ("plain.csv --date-order ydm", "--date-order: 'ydm' must be"),
        ("plain.csv --fill-gaps-hours -1", "--fill-gaps-hours: -1 must be"),
        ("plain.csv --fill-gaps-hours many", "--fill-gaps-hours"),
        ("plain.csv --valid-range 5", "is not two numbers"),
        ("plain.csv --valid-range=", "is not two numbers"),
        ("plain.csv --valid-range 5,1", "must be [lowest, highest]"),
        ("plain.csv --unit hp", "--unit: 'hp' must be"),
        ("plain.csv --divide-by 0", "--divide-by: 0.0 must be"),
        ("plain.csv --divide-by 1e-320", "--divide-by"),
        ("plain.csv --divide-by 5 --unit F", "cannot divide a temperature"),
        ("plain.csv --decimal ;", "--decimal: ';' must be"),
        ("plain.csv --encoding klingon", "not a text encoding"),
    ],
)
def test_bad_input_is_named_with_status_2(rasim, arguments, words):
    ending = rasim("series", *arguments.split(), "--json")
    assert (ending.status, ending.out) == (2, "")
    assert words in ending.err
