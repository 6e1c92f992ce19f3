"""Tables as they are published: `columns`, `where` and `defaults`."""

import re

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.weather.studies import refusal

GENERATORS = """\
Plant,Generator ID,Technology,Capacity (MW),mw,FOR (%),Status,Operating Year,Operating Month
Elm,1,Coal,"1,200.5",7,8,OP,1975,6
Elm,2,Gas,300,7,,OP,2027,7
Oak,1,Gas,50,7,4,RE,1960,1
Ash,S,Solar,80,7,n/a,OP,2020,1
"""
UNITS = {
    "file": "generators.csv",
    "where": {"technology": ["coal", "Gas"], "Status": "OP"},
    "columns": {
        "name": ["Plant", "Generator ID"],
        "class": "Technology",
        "mw": "Capacity (MW)",
        "eford": "FOR (%)",
    },
    "defaults": {"mttr_hours": 48, "eford": "9%"},
    "defaults_by_class": {"gas": {"eford": 0.05}},
}


@pytest.fixture
def load(tmp_path):
    times = pd.date_range("2027-06-30", periods=48, freq="h", tz="UTC", name="hour_beginning")
    pd.DataFrame({"mw": np.linspace(1000, 1400, 48)}, times).to_csv(tmp_path / "load.csv")
    (tmp_path / "generators.csv").write_text(GENERATORS)
    (tmp_path / "study.toml").write_text('[study]\ntimezone = "UTC"\n[load]\nfile = "load.csv"\n')
    return lambda **keys: simulator.load_study(tmp_path / "study.toml", {"resources.units": UNITS | keys})


def assert_is_the_fleet(study):
    found = study.tables["units"][["class", "mw", "eford", "mttr_hours"]]
    assert found.T.to_dict("list") == {"Elm 1": ["Coal", 1200.5, 0.08, 48], "Elm 2": ["Gas", 300, 0.05, 48]}


def test_a_table_is_read_under_its_own_headers_with_no_warning(load):
    study = load()
    assert_is_the_fleet(study)
    assert not study.warnings


def test_a_workbook_like_eia_860_is_read_as_published(load, tmp_path):
    frame = pd.read_csv(tmp_path / "generators.csv", thousands=",", keep_default_na=False).replace("", " ")
    frame.loc[len(frame), "Plant"] = "NOTE: Information on planned capacity is on the next sheet."
    with pd.ExcelWriter(tmp_path / "860.xlsx") as book:
        frame.to_excel(book, sheet_name="Operable", startrow=1, index=False)
        book.sheets["Operable"]["A1"] = "Schedule 3, Generator Data (Operable Units Only)"
    columns = UNITS["columns"] | {"in_service": ["Operating Year", "Operating Month"]}
    study = load(file="860.xlsx", columns=columns)
    assert_is_the_fleet(study)
    assert study.tables["units"]["in_service"].tolist() == ["1975-06-01", "2027-07-01"]


def test_the_keys_serve_a_dataframe_too():
    frame = pd.DataFrame({"id": ["A", "B"], "PMax": [100, 50], "zone": [1.0, 2.0]})
    keys = {
        "columns": {"name": "id", "mw": "PMax"},
        "where": {"zone": 2},
        "defaults": {"eford": 0, "mttr_hours": 1},
    }
    load = pd.Series(10.0, pd.date_range("2027-07-01", periods=2, freq="h", tz="UTC"))
    study = simulator.build_study(load, units=frame, settings={"resources.units": keys})
    assert study.tables["units"]["mw"].to_dict() == {"B": 50}


def test_the_order_of_the_conditions_does_not_matter(load):
    assert_is_the_fleet(load(where={"Plant": "Elm", "Technology": ["Coal", "Gas", "Solar"]}))
    assert "no row meets all the conditions" in refusal(load, where={"Plant": "Elm", "Technology": "Solar"})


def test_a_missing_column_shows_the_headers_and_the_line_to_write(load):
    said = refusal(load, columns={"class": "Technology"}, defaults={})
    assert "'Generator ID'" in said
    assert 'columns = { class = "Technology", name = "...", mttr_hours = "..." }' in said


def test_unused_columns_get_one_warning_in_all(load, tmp_path):
    (tmp_path / "own.csv").write_text("name,mw,eford,owner,wintermv,fuel\nA,2000,0,x,1,y\n")
    (warning,) = load(file="own.csv", where=None, columns=None, defaults_by_class=None).warnings
    assert re.search("'owner', 'wintermv', 'fuel' are unknown.*did you mean 'winter_mw'", warning)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"where": {"Technology": ["Coal", "Gass"]}}, "no row has 'Gass'"),
        ({"where": {"Fuel": "Coal"}}, "has no column 'Fuel', which resources.units.where names"),
        ({"columns": UNITS["columns"] | {"mw": "Capacty (MW)"}}, "Did you mean 'Capacity (MW)'?"),
        ({"columns": UNITS["columns"] | {"megawatts": "mw"}}, "'megawatts' is not a column of this table"),
        (
            {"columns": UNITS["columns"] | {"mw": ["mw", "Capacity (MW)"]}},
            "only text and dates can be joined",
        ),
        ({"defaults": {"mttr_hours": -1}}, "resources.units.defaults.mttr_hours: '-1' is too low"),
        ({"defaults": {"mttr_hours": 5, "count": 2.5}}, "not a whole number"),
        ({"defaults": {"mttr_hours": 5, "count": 90_000}}, "180,000 rows, which is past the limit"),
        ({"file": None}, "names no file"),
    ],
)
def test_a_bad_key_is_named(load, keys, words):
    assert words in refusal(load, **keys)


def test_a_column_in_kilowatts_is_not_taken_for_megawatts(load, tmp_path):
    (tmp_path / "kw.csv").write_text(GENERATORS.replace("(MW)", "(kW)"))
    assert "is in kW" in refusal(load, file="kw.csv", columns=UNITS["columns"] | {"mw": "Capacity (kW)"})


def test_rts_gmlc_has_its_published_indices(shared):
    metrics = simulator.exact(simulator.load_study(shared / "cases/fleet-published-table/study.toml")).metrics
    assert metrics["value"][:2].tolist() == pytest.approx([0.100005, 0.23647], abs=2e-6)
