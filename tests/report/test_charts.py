"""The figures draw the result's own numbers."""

import io

import matplotlib
import numpy as np
import pytest

import simulator
from simulator import report
from simulator.report.charts.canvas import legend, panels, styled
from simulator.report.charts.convergence import running_estimate
from simulator.report.shares import by_weather_year
from simulator.report.stored import StoredResult
from tests.builders import Case, daily_load, make_study, unit

WEIGHTED = Case(
    {"mild": daily_load(5, 210), "hot": daily_load(5, 260, 1)},
    units=[unit(name, 100, 0.1) for name in "ABC"],
    draws=160,
    settings={"load.weights": {"mild": 3}},
)


@pytest.fixture(scope="module")
def result():
    return simulator.run(WEIGHTED.study())


def test_the_heat_map_is_in_local_time():
    load = np.full(48, 50.0)
    load[22] = 150  # 22:00 on 31 July in New York, which is August in UTC.
    study = make_study(load, units=[unit("A", 100)], start="2027-07-31", timezone="America/New_York")
    axes = report.risk_heat_map(simulator.run(study)).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["July", "August"]
    assert np.argwhere(axes.collections[0].get_array().filled(0)).tolist() == [[0, 22]]


def test_the_parts_add_up_to_the_metrics(result):
    metrics = result.summary["metrics"]
    cells = report.risk_heat_map(result).axes[0].collections[0].get_array()
    assert cells.sum() == pytest.approx(metrics["lolh_hours"]["value"])
    years = by_weather_year(StoredResult(result))[1]
    assert (years["weight"] * years["value"]).sum() == pytest.approx(metrics["lole_days"]["value"])
    assert np.linalg.norm(years["weight"] * years["std_error"]) == pytest.approx(
        metrics["lole_days"]["std_error"]
    )


def test_the_tail_is_the_weighted_chance_of_so_much_or_more(result):
    mwh, percent = report.unserved_energy_tail(result).axes[0].lines[0].get_data()
    years, weights = result.dataset["year_eue_mwh"].values, result.dataset["weight"].values
    assert len(mwh) > 20
    for amount, chance in zip(mwh[1:-1], percent[1:-1] / 100, strict=True):
        assert (
            weights @ (years > amount).mean(axis=1)
            < chance
            <= weights @ (years >= amount).mean(axis=1) + 1e-12
        )


def test_each_point_of_convergence_is_a_shorter_run(result):
    draws, means, errors = running_estimate(
        result.dataset["year_eue_mwh"].values, result.dataset["weight"].values
    )
    for at in (10, -1):
        shorter = simulator.run(WEIGHTED.but(draws=int(draws[at])).study()).summary["metrics"]["eue_mwh"]
        assert (means[at], errors[at]) == pytest.approx((shorter["value"], shorter["std_error"]))
    assert draws[-1] == 160


def test_many_weather_years_are_gathered_into_one_row():
    loads = {f"year {i}": [101 + i] * 24 * 2 for i in range(40)}
    result = simulator.run(make_study(loads, units=[unit("A", 100, 0.1), unit("B", 50, 0.1)], draws=20))
    axes = report.risk_by_weather_year(result).axes[0]
    widths = [bar.get_width() for bar in axes.patches]
    assert axes.get_yticklabels()[-1].get_text() == "the other 26"
    assert np.average(widths, weights=[1] * 14 + [26]) == pytest.approx(
        result.summary["metrics"]["lole_days"]["value"]
    )


@pytest.mark.parametrize("name", sorted(set(report.__all__) - {"write_report"}))
def test_every_figure_takes_a_folder_and_labels_its_axes(folders, name):
    kinds = {
        "network": "areas",
        "search_curve": "solve",
        "limit_curve": "base-capacity",
        "cases_by_key": "batch",
        "case_differences": "batch",
    }
    kinds |= dict.fromkeys(["class_ratings", "accredited_capacity", "adjustments"], "accredit")
    figure = getattr(report, name)(str(folders[kinds.get(name, "run")]))
    assert any(axes.get_xlabel() for axes in figure.axes) != (name == "network")  # A map has no axes.
    with pytest.raises(simulator.InputError, match="is a result of `demand-side`, and has no"):
        getattr(report, name)(folders["demand-side"])


@pytest.mark.parametrize(
    "name", ["risk_heat_map", "risk_by_season", "event_sizes", "worst_event", "convergence"]
)
def test_with_no_event_a_figure_says_so(folders, name):
    assert "No load was lost" in getattr(report, name)(folders["no-loss"])._repr_svg_()


def test_the_users_own_style_neither_matters_nor_changes():
    result = simulator.run(WEIGHTED.but(load={"$\\bad{$": [250] * 9, "mild": [250] * 9}).study())
    plain = report.risk_by_weather_year(result)
    plain.savefig(io.BytesIO(), format="png")  # Outside our style, the name is still not taken for TeX.
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert report.risk_by_weather_year(result)._repr_svg_() == plain._repr_svg_()
        assert matplotlib.rcParams["text.usetex"]


def test_a_legend_keeps_a_label_that_starts_with_an_underscore():
    with styled():
        axes = panels([1])[1][0]
        legend(axes, [(axes.axhline(), "_a")])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["_a"]
