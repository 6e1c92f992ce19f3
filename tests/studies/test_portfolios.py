"""Classes that are rated together, and a class that a batch scales from nothing."""

from pathlib import Path

import pandas as pd
import pytest

import simulator
from tests.studies.systems import metric, resized, week, with_firm

BOTH = {"solar and storage": ["solar", "battery"]}


@pytest.mark.parametrize("method", ["average", "efc"])
def test_a_portfolio_is_worth_what_separate_runs_say(method):
    case = week()
    ratings = simulator.elcc(case.study(), method=method, metric="eue_mwh", portfolios=BOTH).summary[
        "ratings"
    ]
    both, without = ratings["solar and storage"], resized(resized(case, "solar", 0), "battery", 0)
    moved, held = (with_firm(case, -both["mw"]), without)
    if method == "efc":
        moved, held = with_firm(without, both["mw"]), case
    assert metric(moved) == pytest.approx(metric(held), rel=1e-3)
    assert both["value"] == pytest.approx(both["mw"] / 90)
    assert both["diversity_benefit_mw"] == pytest.approx(
        both["mw"] - ratings["solar"]["mw"] - ratings["battery"]["mw"]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"portfolios": BOTH}, "Use the method average or efc"),
        ({"method": "efc", "portfolios": {"x": ["solar", "batery"]}}, "'battery'"),
        ({"method": "efc", "portfolios": {"x": ["solar"]}}, "two or more classes"),
        ({"method": "efc", "portfolios": {"Coal": ["solar", "gas"]}}, "needs a name"),
    ],
)
def test_a_bad_portfolio_is_refused(options, words):
    with pytest.raises(simulator.InputError, match=words):
        simulator.elcc(week().study(), **options)


def test_a_class_scaled_to_nothing_is_rated_by_its_first_step():
    case = week()
    none = resized(case, "solar", 0)
    rating = simulator.elcc(case.but({"scale.solar": 0}).study(), classes="solar", step_mw=6).summary[
        "ratings"
    ]
    expected = (metric(none) - metric(resized(case, "solar", 0.1))) / (
        metric(none) - metric(with_firm(none, 6))
    )
    assert (rating["solar"]["value"], rating["solar"]["installed_mw"]) == (pytest.approx(expected), 0)


def test_a_batch_from_nothing_has_ratings_and_their_weather_errors(tmp_path):
    simulator.init(tmp_path, "synthetic-pjm")
    Path(tmp_path, "batch.toml").write_text(
        'study = "study.toml"\ncommand = "elcc"\n[set]\n"study.draws" = 30\n"load.peak_mw" = 168000\n'
        '[grid]\n"scale.solar" = [0, 3]\n[options]\nclasses = ["solar"]\n'
    )
    simulator.run_batch(tmp_path / "batch.toml", tmp_path / "out", jobs=1)
    table = pd.read_csv(tmp_path / "out" / "batch.csv")
    assert table["rating.solar"][0] > 2 * table["rating.solar"][1] > 0
    assert (table[["rating.solar_weather_std_error", "lole_days_weather_std_error"]] > 0).all(axis=None)
