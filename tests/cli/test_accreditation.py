import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr


def row_of(text, name):
    """The cells after `name`, in the first row of a table that it begins."""
    line = next(line for line in text.splitlines() if line.startswith(f"{name}  "))
    return re.split(r"\s{2,}", line.strip())[1:]


@pytest.mark.parametrize(
    ("command", "variable"),
    [
        (["solve", "--target", 0.3], "lolp"),
        (["solve", "--for", "firm", "--target", 0.3], "lolp"),
        (["elcc", "--step", 5, "--solve", "--target", 0.3], "rating"),
        (["elcc", "--method", "efc", "--metric", "eue_mwh", "--class", "GAS"], "rating_mw"),
        (["accredit", "--step", 5], "resource_accredited_mw"),
    ],
)
def test_the_folder_holds_what_json_prints_and_serves_windows(rasim, study, command, variable):
    printed = rasim(*command, study, "--jobs", 1, "--out", "out", "--json").json
    assert printed == json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert printed["command"] == command[0]
    assert all(Path("out", name).is_file() for name in printed["files"])
    dataset = xr.load_dataset("out/results.nc")
    assert np.isfinite(dataset[variable]).all()
    assert {"units", "long_name"} <= dataset[variable].attrs.keys()
    assert rasim("windows", "out", "--json").json["windows"] == printed["windows"]


def test_the_printed_peak_is_the_one_that_was_run(rasim, study):
    text = rasim(
        "solve", study, "--metric", "eue_mwh", "--target", 40, "--set", "accreditation.cbot=0.015"
    ).out
    assert "highest peak at which EUE is at most 40 MWh in 48 hours." in text
    assert row_of(text, "Result") == ["Value", "Sampling error"]
    peak_mw = re.search(r"The search ended at load.peak_mw = ([\d.]+)\.\n", text)[1]
    assert "370 MW at nameplate, less 1.5% for the capacity benefit of ties" in text
    run = rasim("run", study, "--set", f"load.peak_mw={peak_mw}", "--out", "run", "--json").json
    assert 39.9 < run["metrics"]["eue_mwh"]["value"] <= 40


def test_spare_capacity_is_explained_and_given_as_a_key(rasim, study):
    text = rasim("solve", study, "--for", "firm", "--metric", "eue_mwh", "--target", 400).out
    assert re.search(r"the system has [\d.]+ MW of capacity to spare", text)
    firm_mw = re.search(r"The search ended at resources.firm_mw = (-[\d.]+)\.\n", text)[1]
    run = rasim("run", study, "--set", f"resources.firm_mw={firm_mw}", "--json").json
    assert 399 < run["metrics"]["eue_mwh"]["value"] <= 400


def test_an_areas_solve_says_whose_figures_it_shows(rasim, tmp_path):
    assert rasim("init", tmp_path / "areas", "--example", "rts96").status == 0
    common = (tmp_path / "areas/study.toml", "--draws", 50, "--out", tmp_path / "out")
    text = rasim("solve", *common, "--for", "firm", "--area", "C", "--target", 1).out
    assert "Metrics of the whole system, and not of area C alone" in text
    assert "Areas in order of EUE, highest first" in text
    setting = re.search(r"The search ended at (areas.C.firm_mw) = (\S+)\.\n", text).expand(r"\1=\2")
    run = rasim("run", *common, "--set", setting, "--json").json
    assert 0.9 < run["areas"]["C"]["metrics"]["lole_days"]["value"] <= 1


def test_a_rating_above_one_is_explained(rasim, study):
    Path("demand.csv").write_text("name,mw,product\nDR,10,capacity-performance\n", encoding="utf-8")
    Path("units.csv").write_text("name,mw,eford,mttr_hours\nA,289,0,1\nB,1,0.5,2\n", encoding="utf-8")
    Path("storage.csv").write_text("name,mw,mwh\nBattery,0.1,0.1\n", encoding="utf-8")
    text = rasim("elcc", study, "--step", 1, "--class", "demand", "--out", "out").out
    assert float(row_of(text, "demand")[1]) > 1
    assert "The rating is above 1 for 'demand'. " in text
    assert rasim("report", "out").status == 0
    assert "The rating is above 100% for " in Path("out/report.html").read_text(encoding="utf-8")


def test_ratings_are_printed_highest_first_with_their_points_in_line(rasim, study):
    with Path("storage.csv").open("w", encoding="utf-8") as file:
        file.write("name,class,mw,mwh,candidate\nBattery,storage,10,40,false\nNew,long,10,80,true\n")
    command = ("elcc", study, "--step", 5, "--solve", "--target", 0.3, "--jobs", 1, "--draws", 20_000)
    ratings, ending = rasim(*command, "--json").json["ratings"], rasim(*command)
    cells = {name: row_of(ending.out, name + " (candidate)" * (name == "long")) for name in ratings}
    for name, (mw, value, error) in cells.items():
        expected = [ratings[name][key] for key in ("installed_mw", "value", "std_error")]
        assert [float(mw), float(value), float(error)] == pytest.approx(expected, abs=5e-4)
    assert len({len(row[1]) for row in cells.values()}) == 1
    places = [
        ending.out.index(f"\n{name} ") for name in sorted(ratings, key=lambda name: -ratings[name]["value"])
    ]
    assert places == sorted(places)
    assert "Forecast pool requirement" in ending.out
    assert "\N{PLUS-MINUS SIGN}" not in ending.out
    assert "'coal', 'gas', one unit is more than a tenth" in ending.err


def test_a_whole_class_is_printed_in_mw_with_the_level_held(rasim, study):
    text = rasim("elcc", study, "--method", "average", "--metric", "eue_mwh", "--class", "demand").out
    assert "Average ELCC, at constant eue_mwh" in text
    assert row_of(text, "Class")[-2:] == ["Capacity value, MW", "eue_mwh held at"]
    assert all("\N{PLUS-MINUS SIGN}" in cell for cell in row_of(text, "demand")[-2:])


def test_accredit_reads_metered_files_and_shows_how_to_give_its_windows_again(rasim, study):
    times = pd.date_range("2022", "2024", freq="h", inclusive="left", name="hour_beginning")
    pd.DataFrame({"PV": np.where(times.year == 2022, np.nan, 20), "East": 10}, times).to_csv("metered.csv")
    pd.DataFrame({"PV": 20}, times).to_csv("backcast.csv")
    pd.DataFrame({"load": 200 + times.hour}, times).to_csv("history.csv")
    Path("variable.csv").write_text("name,mw,profile\nPV,40,sun\nEast,40,sun\n", encoding="utf-8")
    files = {"output": "metered", "backcast": "backcast", "load": "history"}
    with study.open("a", encoding="utf-8") as file:
        file.write("[accreditation]\nclass_ratings = { variable = 0.3 }\n")
        file.writelines(f'[accreditation.{key}]\nfile = "{name}.csv"\n' for key, name in files.items())
    text = rasim("accredit", study, "--step", 5, "--out", "out").out
    assert row_of(text, "PV") == ["variable", "40", "0.300", "1.333", "16.00"]
    assert row_of(text, "Variable resource") == ["model (used)", "pjm-summer", "miso-peaks"]
    assert pd.read_csv("out/units.csv", index_col="name").loc["East", "accredited_mw"] == pytest.approx(8)

    setting = re.search(r"set (accreditation.windows) = (.*)", text).expand(r"\1=\2")
    assert rasim("accredit", study, "--step", 5, "--set", setting, "--out", "again").status == 0
    first, again = (pd.read_csv(f"{folder}/windows_used.csv") for folder in ("out", "again"))
    assert again.replace("given", "model").equals(first)


def test_accredit_with_every_rating_given_simulates_nothing(rasim, study):
    given = "accreditation.class_ratings={coal=0.8, gas=0.9, variable=0.1, storage=0.5, demand=0.7}"
    assert "273.0 MW are accredited" in rasim("accredit", study, "--set", given, "--out", "out").out
    assert float(xr.load_dataset("out/results.nc")["resource_accredited_mw"].sum()) == pytest.approx(273)
    assert rasim("windows", "out").status == 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["solve", "--target", 2], "out of reach"),
        (["solve", "--draws", 2], "draws would be enough"),
        (["elcc", "--class", "cole"], "'coal'"),
        (["elcc", "--step", 0], "The step is 0"),
        (["accredit", "--draws", 1], "draws"),
    ],
)
def test_no_answer_is_status_2_and_no_folder(rasim, study, command, words):
    ending = rasim(*command, study, "--out", "out")
    assert (ending.status, ending.out) == (2, "")
    assert words in ending.err
    assert not Path("out").exists()
