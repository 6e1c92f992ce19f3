"""Every kind of result comes back from its folder as it was, and shows itself."""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from tests.builders import daily_load, make_study, store, unit

SCENARIOS = Path(__file__).parents[2] / "scenarios"
HOSTILE = "<b>$1 and $2</b>"


def awkward_study(**settings):
    """Its names are those that CSV would turn into numbers, blanks or formulas."""
    classes = ["2030", "NA", "=1+1", HOSTILE]
    return make_study(
        {"2021": daily_load(5, 330), "007": daily_load(5, 350, seed=1)},
        units=[unit(f"0{i}", 50, 0.1, maintenance_weeks=0.2, **{"class": classes[i % 4]}) for i in range(8)],
        storage=[store("-1", 20, 40)] if settings.pop("storage", True) else [],
        timezone="America/New_York",
        draws=60,
        settings={"study.name": HOSTILE, **settings},
    )


def batch(out):
    simulator.init("rts", "rts79")
    Path("batch.toml").write_text(
        'study = "rts/study.toml"\ncommand = "solve"\n[set]\n"study.draws" = 300\n"output.hourly" = 0\n'
        '[grid]\n"resources.firm_mw" = [0, -1e6]\n[[cases]]\nname = "2030"\nset = { "study.name" = "1" }\n'
    )
    return simulator.run_batch("batch.toml", out, jobs=1)


def example(name, **settings):
    return simulator.load_study(SCENARIOS / f"{name}.toml", settings)


KINDS = {
    "run": (lambda out: simulator.run(awkward_study(), out=out), "lole_days"),
    "no loss": (lambda out: simulator.run(awkward_study(**{"resources.firm_mw": 1e3}), out=out), "No loss"),
    "exact": (lambda out: simulator.exact(awkward_study(storage=False), out=out), "eue_mwh"),
    "windows": (
        lambda out: simulator.windows(simulator.run(awkward_study()), out=out),
        "Performance windows",
    ),
    "solve": (lambda out: simulator.solve(awkward_study(), target=1, out=out), "Installed reserve margin"),
    "elcc": (lambda out: simulator.elcc(awkward_study(), step_mw=1, out=out), "=1+1"),
    "accredit": (lambda out: simulator.accredit(awkward_study(), step_mw=1, out=out), "accredited_mw"),
    "adjustments": (
        lambda out: simulator.accredit(example("synthetic-pjm", **{"study.draws": 20}), out=out),
        "wind",
    ),
    "limited-dr": (lambda out: simulator.limited_dr(example("limited-dr"), out=out), "MW of UCAP"),
    "base-capacity": (
        lambda out: simulator.base_capacity(example("base-capacity"), out=out),
        "DR constraint",
    ),
    "demand-side": (
        lambda out: simulator.demand_side(SCENARIOS / "demand-side-table.toml", out=out),
        "penalty",
    ),
    "batch": (batch, "ran solve on 3 cases, of which 1 failed"),
}


@pytest.fixture(scope="module", params=KINDS)
def saved(request, tmp_path_factory):
    """A result, its folder, and words that its summary must show."""
    make, words = KINDS[request.param]
    with contextlib.chdir(tmp_path_factory.mktemp("result")):
        return make("out"), Path("out").absolute(), words


def assert_same(loaded, result):
    assert loaded.summary == {key: value for key, value in result.summary.items() if key != "skipped"}
    xr.testing.assert_equal(loaded.dataset, result.dataset)
    assert list(loaded.tables) == list(result.tables)
    for name, table in result.tables.items():
        own = loaded.tables[name]
        assert (own.index.name, list(own)) == (table.index.name, list(table)), name
        if table.index.name:
            assert list(own.index) == list(table.index), name
        for column in table:
            cells = [[None if pd.isna(cell) else cell for cell in each[column]] for each in (own, table)]
            assert cells[0] == cells[1], (name, column)
    pd.testing.assert_frame_equal(loaded.metrics, result.metrics)


def test_a_result_is_loaded_as_it_was(saved):
    result, folder, _ = saved
    assert_same(simulator.load_result(folder), result)


def test_a_loaded_result_is_saved_with_all_its_files(saved, tmp_path):
    result, folder, _ = saved
    simulator.load_result(folder).save(tmp_path / "copy")
    assert_same(simulator.load_result(tmp_path / "copy"), result)
    if (folder / "hourly.nc").exists():
        assert (tmp_path / "copy" / "hourly.nc").read_bytes() == (folder / "hourly.nc").read_bytes()


def test_a_result_shows_its_answer_briefly_and_names_stay_text(saved):
    result, _, words = saved
    text, page = repr(result), result._repr_html_()
    assert words in text
    assert words in page
    assert result.summary["name"] in text
    assert len(text.splitlines()) < 45
    assert "<b>" not in page


def test_the_metrics_are_the_summarys():
    result = simulator.run(awkward_study())
    assert list(result.metrics) == ["value", "std_error", "weather_std_error", "unit"]
    figures = result.metrics.drop(columns="unit").astype(object)
    assert figures.where(figures.notna(), None).to_dict("index") == result.summary["metrics"]
    assert list(result.metrics.loc[["lole_days", "lolh_hours", "eue_mwh"], "unit"]) == [
        "days",
        "hours",
        "MWh",
    ]


def test_an_error_that_is_not_known_is_nan():
    metrics = simulator.run(awkward_study(**{"resources.firm_mw": 1e3})).metrics
    assert metrics.loc["eue_mwh", "value"] == 0
    assert np.isnan(metrics.loc["eue_mwh", "std_error"])


def test_a_batch_has_the_metrics_of_each_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    metrics = batch("out").metrics
    pd.testing.assert_frame_equal(metrics.loc["2030"], simulator.load_result("out/2030").metrics)
    assert metrics.loc["resources.firm_mw=-1000000.0", "value"].isna().all()


@pytest.mark.parametrize("lost", ["summary.json", "results.nc", "events.csv"])
def test_a_missing_file_is_named(tmp_path, lost):
    simulator.run(awkward_study(), out=tmp_path / "out")
    shutil.move(tmp_path / "out" / lost, tmp_path)
    with pytest.raises(simulator.InputError, match=lost):
        simulator.load_result(tmp_path / "out")
