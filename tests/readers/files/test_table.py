import sys

import openpyxl
import pandas as pd
import pytest

from simulator.common.errors import InputError
from simulator.readers.files import read_table

NUMERIC = ["mw", "eford", "mttr_hours"]
COLUMNS = ["name", "class", *NUMERIC]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "units.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "units.csv", COLUMNS, NUMERIC, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def workbook(sheets, **options):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "units.xlsx")
        return read_table(tmp_path / "units.xlsx", COLUMNS, NUMERIC, **options)

    return workbook


@pytest.mark.parametrize(
    "text",
    [
        "name,mw,mttr_hours\nNA,1200.5,60\n001,-50,24",
        " Name , MW (MW) , MTTR Hours ,\r\n NA , 1200.5 , 60 ,\r\n,,,\r\n001,\u221250,24,\r\n",
        'name,mw,MTTR (h)\n"NA","1,200.5","60"\n001,-50,24',
        "Units, as of May\n\nname;mw;mttr-hours\nNA;1.200,5;60\n001;-50;24",
        "sep=;\nname;mw;mttr_hours\nNA;1\u00a0200,5;60\n001;-50;24",
        "name\tmw\tmttr_hours\n\tMW\th\nNA\t1'200.5\t60\n001\t-50\t24",
        "name|mw|mttr_hours\n# retired: none\nNA|1200.5|60\n001|-50|24\nTotal|1150.5|",
    ],
)
def test_spellings_of_one_table(read, text):
    frame = read(text).frame
    assert frame.to_dict("list") == {
        "name": ["NA", "001"],
        "mw": ["1200.5", "-50"],
        "mttr_hours": ["60", "24"],
    }
    assert set(map(str, frame.dtypes)) == {"object"}


def test_rows_are_numbered_as_in_a_spreadsheet_and_titles_are_named(read):
    table = read('Fleet\n\nname,mw,Owner\n"two\nlines",1,x\n\nb,2')
    assert table.frame.to_dict("index") == {
        4: {"name": "two lines", "mw": "1", "Owner": "x"},
        6: {"name": "b", "mw": "2", "Owner": ""},
    }
    assert "'Fleet'" in table.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,EFORd (%)\na,5\nb,7%\nc,\nd,low", ["5%", "7%", "", "low"]),
        ("name;eford\na;5,5 %", ["5.5%"]),
        ("name,eford\n,%\na,5", ["5%"]),
        ("name;eford\na;0.080", ["0.080"]),
        ("name,eford\na,1.234", ["1.234"]),
        ("name;eford;mw\na;1.234;0,5", ["1234"]),
    ],
)
def test_numbers(read, text, expected):
    assert read(text).frame["eford"].tolist() == expected


@pytest.mark.parametrize(("decimal", "expected"), [(".", "1234"), (",", "1.234")])
def test_decimal_settles_an_ambiguous_number(read, decimal, expected):
    assert read("name;mw\na;1,234", decimal=decimal).frame["mw"].tolist() == [expected]


def test_a_header_in_another_unit_is_not_taken_for_the_known_one(read):
    assert list(read("name,mw (kW),mttr (days)\na,1,2").frame) == ["name", "mw (kW)", "mttr (days)"]


def test_a_name_may_begin_like_a_comment(read):
    assert read("name,mw\n#2 turbine,50\n#3 turbine,tbd").frame["name"].tolist() == [
        "#2 turbine",
        "#3 turbine",
    ]


def test_encoding(read):
    table = read("name,mw\nŁódź,1".encode("cp1250"), encoding="cp1250")
    assert (table.frame["name"].tolist(), table.warnings) == (["Łódź"], ())


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "empty"),
        ("name;mw\na;1,234", {}, "row 2, column 'mw': '1,234' .* decimal = \",\""),
        ("name;mw\na;1,5\nb;2.5", {}, "one mark throughout"),
        ("name;mw\na;2.5", {"decimal": ","}, "does not fit"),
        ("name,mw,MW\na,1,2", {}, "'mw' 2 times"),
        ("name,mw,\na,1,234", {}, "row 2: .* more cells"),
        ('name,mw\n"a,1\nb,2', {}, "row 2: a quotation mark"),
        ('name,mw,eford\n"a,1,0\nb",2,0', {}, "row 2: a quotation mark"),
        ("name,mw\na,1\nb,2\nTotal,9", {}, "row 4: 'Total'"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", {}, "cannot be read as a workbook"),
        ("<html><table></table></html>", {}, "web page"),
    ],
)
def test_refusal(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_workbook_sheet_is_found_by_its_columns(workbook):
    table = workbook(
        {"Notes": [["Read me"]], "Fleet": [[], [None, "Name", "MW"], [None, 7, 1.234], [None, "b", 50]]}
    )
    assert table.frame.to_dict("index") == {3: {"name": "7", "mw": "1.234"}, 4: {"name": "b", "mw": "50"}}
    assert table.place.endswith("units.xlsx, sheet 'Fleet'")


def test_workbook_with_like_sheets_needs_the_key(workbook):
    sheets = {"2026": [["name", "mw"], ["a", 1]], "2027": [["name", "mw"], ["a", 2]]}
    with pytest.raises(InputError, match=r"'2026', '2027'\. Name the one to read with sheet"):
        workbook(sheets)
    with pytest.raises(InputError, match="Did you mean '2027'"):
        workbook(sheets, sheet="2027x")
    assert workbook(sheets, sheet="2027").frame["mw"].tolist() == ["2"]


def test_a_header_that_comes_twice_with_the_same_values_is_read_once(read):
    table = read("name,mw,MW\na,1,1\nname,mw,MW\nb,2,2")
    assert table.frame.to_dict("list") == {"name": ["a", "b"], "mw": ["1", "2"]}
    with pytest.raises(InputError, match="'mw' 2 times"):
        read("name,mw,mw\na,1,2")


def test_a_stray_cell_is_named_as_the_cause(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "mw"])
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "units.xlsx")
    with pytest.raises(InputError, match=r"sheet 'Sheet'.*stray cell") as caught:
        read_table(tmp_path / "units.xlsx", COLUMNS, NUMERIC)
    assert "password" not in str(caught.value)


def test_workbook_errors_and_uncalculated_formulas_are_not_empty(workbook):
    table = workbook({"Fleet": [["name", "mw", "eford"], ["a", "#REF!", "=1/20"]]})
    assert table.frame.iloc[0].tolist() == ["a", "#REF!", "=1/20"]


def test_workbook_fractions_under_a_percent_header_are_refused(workbook):
    with pytest.raises(InputError, match="formatted as percentages"):
        workbook({"Fleet": [["name", "eford (%)"], ["a", 0.05]]})


def test_parquet_with_and_without_pyarrow(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    path = tmp_path / "units.parquet"
    pd.DataFrame({"name": ["001", "b"], "mw": [1.234, None]}).set_index("name").to_parquet(path)
    frame = read_table(path, COLUMNS, NUMERIC).frame
    assert frame.to_dict("index") == {1: {"name": "001", "mw": "1.234"}, 2: {"name": "b", "mw": ""}}
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"ra-simulator\[parquet\]"):
        read_table(path, COLUMNS, NUMERIC)
