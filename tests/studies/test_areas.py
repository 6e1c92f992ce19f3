"""Studies of several areas, through every command."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from tests.builders import Case, daily_load, unit
from tests.networks import Network
from tests.studies.systems import of
from tests.weather.studies import hours, refusal

LINE = {"name": "Tie", "from": "East", "to": "West", "mw": 20, "eford": 0.1, "mttr_hours": 10}


def area(name, peak_mw):
    units = [of("gas", unit(f"{name} {i}", 20 + i, 0.1, 8)) for i in range(12)]
    return Case(daily_load(7, peak_mw, len(name)), units=units, draws=400)


PAIR = Network({"East": area("East", 290), "West": area("West", 170)}, [LINE])


def eue(settings=None, network=PAIR):
    return simulator.run(network.study(settings=settings), jobs=1).summary["metrics"]["eue_mwh"]["value"]


def test_an_area_keeps_its_own_name_and_its_keys_may_have_any_case():
    pair = Network({"Unit": PAIR.areas["East"], "West": PAIR.areas["West"]}, [LINE | {"from": "Unit"}])
    areas = pair.study(settings={"areas.West.Firm_MW": 7}).settings["areas"]
    assert list(areas) == ["Unit", "West"]
    assert areas["West"]["firm_mw"] == 7


def test_an_import_objective_holds_the_areas_own_target():
    solved = simulator.solve(
        PAIR.study(settings={"areas.West.firm_mw": 7}), solve_for="firm", area="east"
    ).summary
    assert (solved["area"], solved["study"]["areas"]["West"]["firm_mw"]) == ("East", 7)
    at, below = (
        simulator.run(
            PAIR.study(settings={"areas.West.firm_mw": 7, "areas.East.firm_mw": solved["firm_mw"] - less})
        ).summary
        for less in (0, 0.05)
    )
    assert (
        at["areas"]["East"]["metrics"]["lole_days"]["value"]
        <= 0.1
        < below["areas"]["East"]["metrics"]["lole_days"]["value"]
    )


def test_a_solved_peak_scales_every_area_and_repeats():
    solved = simulator.solve(PAIR.study(), metric="eue_mwh", target=5).summary
    again = simulator.run(PAIR.study(settings={"load.peak_mw": solved["peak_mw"]})).summary
    assert again["areas"] == solved["areas"]
    assert again["metrics"]["eue_mwh"]["value"] == pytest.approx(5, rel=0.01)


def test_a_rating_by_area_is_that_of_separate_runs():
    ratings = simulator.elcc(PAIR.study(), by_area=True, step_mw=3).summary["ratings"]
    peaks = {name: max(case.load) for name, case in PAIR.areas.items()}
    perfect_fall = eue() - eue(
        {f"areas.{name}.firm_mw": 3 * mw / sum(peaks.values()) for name, mw in peaks.items()}
    )
    for name, case in PAIR.areas.items():
        larger = case.but(units=[row | {"mw": row["mw"] * (1 + 3 / 306)} for row in case.units])
        fall = eue() - eue(network=Network(PAIR.areas | {name: larger}, [LINE]))
        assert ratings[f"gas in {name}"]["value"] == pytest.approx(fall / perfect_fall, abs=1e-6)
    assert ratings["gas in East"]["value"] > 10 * ratings["gas in West"]["value"]


def test_accreditation_a_precision_and_a_batch_work_with_areas(tmp_path):
    units = simulator.accredit(PAIR.study(), step_mw=3, method="efc", metric="eue_mwh").tables["units"]
    assert (len(units), units["accredited_mw"].between(10, 31).all()) == (24, True)
    assert simulator.run(PAIR.study(), precision=0.02).summary["draws"] > 400
    simulator.init(tmp_path, "rts96")
    (tmp_path / "batch.toml").write_text('study = "study.toml"\n[grid]\n"network.scale" = [1, 0]\n')
    batch = simulator.run_batch(
        tmp_path / "batch.toml", tmp_path / "out", {"study.draws": 200, "output.hourly": 0}, jobs=1
    )
    alone = batch.tables["batch"].iloc[1]
    assert alone["area.B.lolh_hours_difference"] > 5 * alone["area.B.lolh_hours_difference_std_error"] > 0
    assert "Where is the risk" in simulator.write_report(tmp_path / "out").read_text(
        encoding="utf-8"
    ).replace("where", "Where")


def test_the_folder_holds_the_areas_and_reads_back(tmp_path):
    odd = {"=1+1": PAIR.areas["East"], "<b>2030</b>": PAIR.areas["West"]}
    network = Network(odd, [LINE | {"from": "=1+1", "to": "<b>2030</b>"}])
    result = simulator.run(network.study(settings={"output.hourly": 2}), out=tmp_path)
    loaded = simulator.load_result(tmp_path)
    for name in ("by_area", "interfaces"):
        pd.testing.assert_frame_equal(
            loaded.tables[name], result.tables[name], check_dtype=False, check_index_type=False
        )
    assert "'=1+1" in (tmp_path / "by_area.csv").read_text()
    assert "<b>2030" not in simulator.write_report(tmp_path).read_text(encoding="utf-8")
    assert result.tables["by_area"]["eue_mwh"].sum() == pytest.approx(result.metrics["value"]["eue_mwh"])
    assert (
        simulator.windows(tmp_path).summary["windows"]
        == json.loads((tmp_path / "summary.json").read_text())["windows"]
    )
    hourly = xr.load_dataset(tmp_path / "hourly.nc")
    np.testing.assert_allclose(hourly["area_unserved_mw"].sum("area"), hourly["unserved_mw"])
    assert hourly["flow_mw"].dims == ("sample", "interface", "time")


def zones(load=None, lines=(LINE,), units=None, data=(), **settings):
    times = hours("2027-07-01", "2027-07-02")
    own = {"areas": {"East": {"column": "E"}, "West": {"column": "W"}}, "study.timezone": "UTC"}
    return simulator.build_study(
        pd.DataFrame({"E": np.linspace(50, 100, 24), "W": np.linspace(60, 40, 24)}, times)
        if load is None
        else load,
        units=pd.DataFrame(units or [unit("A", 200, area="East"), unit("B", 100, area="west")]),
        data=({"network.lines": pd.DataFrame(lines)} if lines else {}) | dict(data),
        settings=own | settings,
    )


def test_an_areas_own_peak_comes_before_the_systems():
    study = zones(**{"areas.West.peak_mw": 130, "areas.West.added_mw": 10, "load.peak_mw": 380})
    load_mw = simulator.replay(study, "base", 0)["area_load_mw"].values
    np.testing.assert_allclose(load_mw[:, [0, -1]], 2 * np.array([[50, 100], [130, 90]]))


def test_weather_years_are_cut_together_and_detrended_apart():
    times = hours("2020-01-01", "2023-01-01")
    load = pd.DataFrame({"E": 100 * 1.1 ** (times.year - 2022), "W": 50.0, "Hub": 0.0}, times)
    lines = [LINE, LINE | {"name": "Spur", "to": "Hub"}]
    study = zones(load, lines, **{"study.year": 2030, "weather.rotations": 1, "areas.Hub.column": "Hub"})
    areas = simulator.check(study)["areas"]
    assert [areas[name]["weather_factors"]["2020"] for name in ("East", "West")] == pytest.approx([1.21, 1])
    year = simulator.replay(study, "2020+1d", 0)
    np.testing.assert_allclose(year["area_load_mw"].mean("time"), [100, 0, 50], rtol=1e-3)
    assert simulator.run(study).summary["areas"]["Hub"]["metrics"]["neue_ppm"]["value"] == 0


def test_an_area_may_have_its_own_temperature():
    times = hours("2027-07-01", "2027-07-02")
    data = {
        "temperature": pd.Series(0.0, times),
        "areas.West.temperature": pd.Series(40.0, times),
        "outages.temperature_curves": pd.DataFrame(
            {"class": "units", "temperature_c": [0, 40], "eford": [0, 0.5]}
        ),
    }
    areas = simulator.run(zones(data=data, **{"study.draws": 2000})).summary["areas"]
    west = areas["West"]["metrics"]["lolh_hours"]
    assert areas["East"]["metrics"]["lolh_hours"]["value"] == 0
    assert west["value"] == pytest.approx(12, abs=4 * west["std_error"])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        (
            {"units": [unit("A", 1, area="Eastt")]},
            "row 0, column area: 'Eastt' is not among the study's [areas]. Did you mean 'East'?",
        ),
        ({"units": [unit("A", 1)]}, "every row needs an area"),
        ({"lines": [LINE | {"to": "North"}]}, "network.lines, row 0, column to: 'North' is not among"),
        ({"lines": [LINE | {"to": "east"}]}, "to itself"),
        ({"lines": [LINE, LINE]}, "Give each line its own name"),
        ({"lines": [LINE | {"mttr_hours": None}]}, "needs a mean time to repair"),
        ({"areas.East.column": ["E", "W"]}, "All areas must have the same scenario names"),
        ({"resources.firm_mw": 5}, "Move it to areas.NAME.firm_mw"),
        (
            {"data": {"imports": pd.Series(1.0, hours("2027-07-01", "2027-07-02"))}},
            "Move it to areas.NAME.imports",
        ),
        (
            {"data": {"network.interfaces": pd.DataFrame([LINE, LINE])[["from", "to", "mw"]]}},
            "already has a row",
        ),
        ({"areas": None}, "the study has a network but no areas to join"),
        ({"areas": {str(i): {} for i in range(201)}}, "201 areas, which is past the limit of 200"),
        ({"study.draws": 30_000_000}, "Use at most 25,000,000 draws"),
    ],
)
def test_bad_input_names_its_place(keywords, words):
    assert words in refusal(zones, **keywords)


def test_a_retired_line_is_no_part_of_a_limit():
    lines = [LINE, LINE | {"name": "Old", "mw": 500, "retired": "2020"}]
    assert simulator.check(zones(lines=lines))["areas"]["West"]["import_limit_mw"] == 20


def test_what_could_mislead_gets_a_warning():
    assert not zones().warnings
    assert "no tie line reaches 'East', 'West'" in zones(lines=()).warnings[0]
    assert "names no load of its own" in zones(areas={"East": {}, "West": {}}).warnings[0]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (simulator.exact, "the study has several"),
        (simulator.base_capacity, "the study has several"),
        (lambda study: simulator.solve(study, area="North"), "no area 'North'"),
    ],
)
def test_commands_refuse_what_they_cannot_do(command, words):
    assert words in refusal(command, zones())


def test_one_area_ignores_the_column_and_has_no_areas_to_ask_for():
    study = PAIR.pooled().study()
    assert not study.warnings
    assert "has no [areas]" in refusal(simulator.solve, study, area="East")
    assert "has no [areas]" in refusal(simulator.elcc, study, by_area=True)


def test_the_three_areas_of_the_example_alone_are_each_rts79(tmp_path):
    keys = {"network.scale": 0, "load.peak_mw": 3 * 2850, "study.draws": 3000}
    path = simulator.init(Path(tmp_path), "rts96")
    for own in simulator.run(simulator.load_study(path, keys)).summary["areas"].values():
        lolh = own["metrics"]["lolh_hours"]
        assert lolh["value"] == pytest.approx(9.39418, abs=4 * lolh["std_error"])
