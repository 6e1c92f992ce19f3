"""Both limits, against a list of every state of a small fleet, against sampling, and by hand."""

import json
from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from scipy.stats import binom, norm

import simulator
from simulator import demand

HOURS = pd.date_range("2027-06-01", "2028-06-01", freq="h", inclusive="left")
DATES = HOURS[::24]
WEEK = np.minimum(np.arange(366) // 7, 51)
WEEKDAY = np.asarray(DATES.day_of_week < 5)
SUMMER = np.asarray(DATES.month.isin([6, 7, 8, 9]))
WINDOW = WEEKDAY & SUMMER & ~DATES.isin(pd.to_datetime(["2027-07-05", "2027-09-06"]))

_SEASON = 0.72 + 0.12 * np.cos((np.arange(366) - 50) * 4 * np.pi / 366) + 0.04 * SUMMER
PEAKS = 1000 * (_SEASON + np.random.default_rng(1).normal(0, 0.04, (3, 366)))
PEAK_PU = PEAKS / np.median(PEAKS[:, :92].max(axis=1))
LOAD = pd.DataFrame(np.kron(PEAKS, 1 - np.abs(np.arange(24) - 16) / 50).T, HOURS, ["a", "b", "c"])

MW = np.array([50, 70, 90, 110, 130, 150, 170, 190.0])
UNITS = pd.DataFrame(
    {"name": list("ABCDEFGH"), "mw": MW, "eford": 0.03, "mttr_hours": 24, "winter_mw": MW + 6}
)
UP = np.array(list(product([0, 1], repeat=8)))
CHANCE = np.where(UP, 0.97, 0.03).prod(axis=1)

YEARS = pd.DataFrame({"year": [2019], "forecast_peak_mw": 1000, "weather_normalized_peak_mw": 900})
LIMITS = {"irm": 0.42, "operating_reserve_mw": 20, "fpr": 1.08, "dr_factor": 0.95}
LDA = {"irm": None, "cetl_mw": 100, "noncoincident_peak_mw": 780, "coincident_peak_mw": 750}


def history():
    """A flat year. On four days load falls from its peak by so many MW an hour, which sets their differences."""
    load = pd.Series(
        500.0, pd.date_range("2019-01-01", "2020-01-01", freq="h", inclusive="left"), name="load"
    )
    for day, peak_mw, fall_mw in (
        ("07-01", 1000, 10),
        ("07-02", 950, 5),
        ("07-03", 900, 1),
        ("10-02", 800, 15),
    ):
        load[f"2019-{day}"] = peak_mw - fall_mw * np.arange(24)
    return load


def make(limits=None, settings=None, data=None, load=LOAD, units=UNITS, **tables):
    given = {key: value for key, value in (LIMITS | (limits or {})).items() if value is not None}
    return simulator.build_study(
        load,
        units=units,
        data={"limits.history": history(), "limits.years": YEARS} | (data or {}),
        settings={"study.delivery_year": "2027/28", "study.timezone": "UTC", "limits": given}
        | (settings or {}),
        **tables,
    )


def short(need_mw, ratings_mw=MW):
    """The chance that the fleet has less than each need."""
    return (np.asarray(need_mw)[..., None] > UP @ ratings_mw) @ CHANCE


def cases(weights, uncertainty):
    errors = zip(
        1 + uncertainty * np.arange(-3, 4), [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006], strict=True
    )
    return list(errors) if uncertainty else [(1, 1)], np.array(weights) / sum(weights)


def within_ten(need_mw):
    """By multiplying out each day's polynomial."""
    counts = np.ones(1)
    for chance in short(need_mw):
        counts = np.convolve(counts, [1 - chance, chance])
    return counts[:11].sum()


@pytest.fixture(scope="module")
def limited():
    return simulator.limited_dr(
        make({"called_days": [date(2019, 10, 2), date(2019, 7, 1)], "frr_load_mw": 76})
    )


@pytest.fixture(scope="module")
def base():
    return simulator.base_capacity(make())


def test_the_count_of_calls_is_binomial_when_days_are_alike():
    assert demand.chance_of_at_most([0.1] * 85) == approx(binom.cdf(10, 85, 0.1))


def test_sampling_confirms_the_ten_interruption_probability(limited):
    rng, years, summary = np.random.default_rng(2), 20_000, limited.summary
    need_mw = summary["peak_mw"] * PEAK_PU[:, WINDOW][rng.integers(3, size=years)] + 20
    available_mw = sum(mw * (rng.random(need_mw.shape) > 0.03) for mw in MW)
    curve = limited.tables["ten_interruption_curve"]
    for dr_mw, chance in curve[["mw", "probability"]].to_numpy()[::4]:
        sampled = ((available_mw - dr_mw < need_mw).sum(axis=1) <= 10).mean()
        assert sampled == approx(chance, abs=4 * np.sqrt(chance * (1 - chance) / years) + 1e-4)
    at_answer = ((available_mw - summary["ten_interruption_mw"] < need_mw).sum(axis=1) <= 10).mean()
    assert at_answer == approx(0.9, abs=0.015)


@pytest.mark.parametrize(
    ("limits", "weights", "uncertainty"),
    [({}, [1, 1, 1], 0), ({"peak_days": 20}, [5, 1, 0], 0.03), (LDA, [1, 2, 3], 0)],
)
def test_ten_interruptions_allow_no_more_than_the_answer(limits, weights, uncertainty):
    settings = {"load.weights": dict(zip("abc", weights, strict=True)), "load.uncertainty": uncertainty}
    summary = simulator.limited_dr(make(limits, settings)).summary
    errors, shares = cases(weights, uncertainty)
    peak_mw = limits.get("noncoincident_peak_mw", 960 / 1.42)
    per_unit = PEAKS / np.median(PEAKS[np.array(weights) > 0, :92].max(axis=1))
    peaks_mw = peak_mw * np.sort(per_unit[:, WINDOW])[:, -limits.get("peak_days", 86) :]

    def chance(dr_mw):
        more_mw = 20 + dr_mw - limits.get("cetl_mw", 0)
        return sum(
            p * shares @ [within_ten(factor * each + more_mw) for each in peaks_mw] for factor, p in errors
        )

    dr_mw = summary["ten_interruption"] * limits.get("coincident_peak_mw", peak_mw)
    assert chance(dr_mw - 1e-5) >= 0.9 > chance(dr_mw + 0.002)


def test_the_six_hour_test_by_hand(limited):
    days, summary = limited.tables["six_hour_days"], limited.summary
    assert [str(day) for day in days["date"]] == ["2019-07-01", "2019-07-02", "2019-10-02"]
    assert days["difference_mw"].tolist() == [60, 30, 90]
    assert summary["six_hour"] == summary["target"] == approx(0.03 + 0.2 * 0.03)
    assert summary["six_hour_mean"] == approx(0.06)
    assert summary["ucap_mw"] == approx(0.036 * 1.08 * 0.95 * (960 / 1.42 - 76))


def test_history_days_are_those_of_the_studys_zone():
    result = simulator.limited_dr(make({}, {"study.timezone": "UTC-05:00", "limits.history.timezone": "UTC"}))
    # The first five hours of 1 July in UTC, from 1000 MW down, are 30 June there, and the rest of that day is flat.
    first = result.tables["six_hour_days"].iloc[0]
    assert (str(first["date"]), first["difference_mw"]) == ("2019-06-30", 500)


def test_the_ten_interruption_test_can_be_the_lower(limited):
    reserve_mw = 20 + limited.summary["ten_interruption_mw"] - 5
    summary = simulator.limited_dr(make({"operating_reserve_mw": reserve_mw})).summary
    assert summary["target"] == summary["ten_interruption"] < summary["six_hour"]


def test_each_mw_of_operating_reserve_takes_one_from_limited_dr(limited):
    tighter = simulator.limited_dr(make({"operating_reserve_mw": 50})).summary
    assert tighter["ten_interruption_mw"] == approx(limited.summary["ten_interruption_mw"] - 30, abs=0.002)


def test_more_margin_or_more_calls_allow_more_limited_dr(limited):
    for study in (make({"irm": 0.5}), make({}, {"products.limited.calls": 15})):
        assert (
            simulator.limited_dr(study).summary["ten_interruption_mw"]
            > limited.summary["ten_interruption_mw"]
        )


@pytest.mark.parametrize(("limits", "weights", "uncertainty"), [({}, [1, 1, 1], 0), (LDA, [1, 2, 3], 0.02)])
def test_base_capacity_agrees_with_every_state_of_the_fleet(limits, weights, uncertainty):
    # H is out in weeks 18 and 19, and half of the small class in week 28, whose ratings in a run are winter's.
    units = UNITS.assign(**{"class": ["small"] * 4 + ["large"] * 4})
    schedule = [
        {"unit": "H", "start": "2027-09-28", "end": "2027-10-11"},
        {"class": "small", "week": 28, "mw": 160},
    ]
    settings = {"load.weights": dict(zip("abc", weights, strict=True)), "load.uncertainty": uncertainty}
    study = make(
        limits,
        settings | {"resources.firm_mw": 7},
        {"maintenance.schedule": pd.DataFrame(schedule)},
        units=units,
        variable=pd.DataFrame(
            [{"name": "W", "mw": 100, "profile": "w", "summer_credit": 0.1, "winter_credit": 0.3}]
        ),
        storage=pd.DataFrame([{"name": "S", "mw": 20, "mwh": 80, "eford": 0.1}]),
        demand=pd.DataFrame([{"name": "DR", "mw": 500, "product": "firm"}]),
        profiles={"w": pd.Series(0.5, HOURS, name="w")},
    )
    summary = simulator.base_capacity(study).summary
    errors, shares = cases(weights, uncertainty)
    peak_mw, firm_mw = limits.get("noncoincident_peak_mw", 988 / 1.42), 35 + limits.get("cetl_mw", 0)
    ratings_mw = np.tile(MW, (52, 1))
    ratings_mw[17:19, 7] = 0
    ratings_mw[27, :4] /= 2
    assert summary["peak_mw"] == approx(peak_mw)

    def daily(x):
        return sum(
            p
            * shares
            @ short(factor * peak_mw * PEAK_PU[:, day] + x * ~SUMMER[day] - firm_mw, ratings_mw[WEEK[day]])
            for day in np.flatnonzero(WEEKDAY)
            for factor, p in errors
        )

    x, reference = summary["base_dr"]["mw"], daily(0)
    assert summary["base_dr"]["reference_lole_days"] == approx(reference)
    assert daily(x - 1e-5) <= 1.05 * reference < daily(x + 0.002)

    means, sds = np.zeros((2, 52))
    for week in range(52):
        peaks_mw = peak_mw * PEAK_PU[:, WEEKDAY & (week == WEEK)]
        share = shares[:, None] * np.ones_like(peaks_mw) / peaks_mw.shape[1]
        means[week] = (share * peaks_mw).sum()
        sds[week] = np.sqrt((share * (peaks_mw - means[week]) ** 2).sum() / (1 - (share**2).sum()))
    winter = np.argmax(means * DATES[:364:7].month.isin([12, 1, 2]))
    ratings_mw[winter] += 6

    def weekly(x, y):
        weeks = WEEK[WEEKDAY]
        more_mw = firm_mw - x * ~SUMMER[WEEKDAY] + (20 - y) * (weeks == winter)
        available_mw = UP @ ratings_mw[weeks].T + more_mw
        return sum(
            p * (CHANCE @ norm.sf(available_mw, f * means[weeks], f * sds[weeks])).sum() for f, p in errors
        )

    found = summary["base_resource"]
    assert found["winter_week"] == winter + 1
    assert found["reference_lole_days"] == approx(weekly(0, 0))
    assert weekly(x, found["mw"] - x) == approx(1.1 * weekly(0, 0), rel=1e-4)
    assert found["fraction"] == approx(found["mw"] / limits.get("coincident_peak_mw", peak_mw))
    assert "The demand table (500 MW) is left out of the capacity model." in summary["notes"]


def test_maintenance_for_part_of_a_week_takes_its_share_of_the_weekdays():
    schedule = pd.DataFrame([{"unit": "A", "start": "2027-06-11", "end": "2027-06-14"}])  # Friday to Monday.
    weeks = simulator.base_capacity(make(data={"maintenance.schedule": schedule})).tables["weeks"]
    assert weeks["full_mw"][:3].tolist() == approx([960, 940, 960])


def test_without_irm_the_peak_is_the_highest_at_one_day_in_ten_years():
    summary = simulator.base_capacity(make({"irm": None})).summary
    lole = [
        short((summary["peak_mw"] + more_mw) * PEAK_PU[:, WEEKDAY]).sum() / 3 for more_mw in (-1e-5, 0.002)
    ]
    assert lole[0] <= 0.1 < lole[1]
    assert summary["irm"] == approx(960 / summary["peak_mw"] - 1)


def test_higher_winter_ratings_raise_only_the_resource_constraint(base):
    colder = simulator.base_capacity(make(units=UNITS.assign(winter_mw=MW + 20))).summary
    assert colder["base_dr"] == base.summary["base_dr"]
    assert colder["base_resource"]["mw"] > base.summary["base_resource"]["mw"]


def cumulative(ratings_mw, **columns):
    chance = pd.Series(CHANCE).groupby(UP @ ratings_mw).sum().cumsum().clip(upper=1)
    return pd.DataFrame(
        {"available_mw": chance.index, "cumulative_probability": chance.to_numpy(), **columns}
    )


def test_ready_made_models_give_what_the_study_gives(base):
    table = pd.concat([cumulative(MW), cumulative(MW + 6, ratings="winter")], ignore_index=True)[::-1]
    data = {"limits.capacity_table": table, "limits.weekly_load_model": base.tables["weekly_load_model"]}
    summary = simulator.base_capacity(make({"counted_mw": 960}, data=data, units=UNITS[:1])).summary
    for key in ("base_dr", "base_resource"):
        assert summary[key] == approx(base.summary[key])


def test_a_weeks_own_rows_replace_the_blank_ones():
    table = pd.concat([cumulative(MW), cumulative(MW + 0.5, week=3)], ignore_index=True)
    result = simulator.base_capacity(make({"counted_mw": 960}, data={"limits.capacity_table": table}))
    assert result.tables["weeks"]["mean_available_mw"][1:4].tolist() == approx(
        0.97 * np.array([960, 964, 960])
    )
    assert "no rows at winter ratings" in " ".join(result.summary["warnings"])


def weekly_model(summer_pu, other_pu):
    return pd.DataFrame(
        {"week": range(1, 53), "mean_pu": np.where(SUMMER[:364:7], summer_pu, other_pu), "sd_pu": 0.05}
    )


def test_dr_that_alone_passes_ten_percent_leaves_nothing_more():
    with pytest.warns(simulator.StudyWarning, match="DR alone raises"):
        summary = simulator.base_capacity(
            make(data={"limits.weekly_load_model": weekly_model(0.6, 0.9)})
        ).summary
    assert summary["base_resource"]["mw"] == summary["base_dr"]["mw"] > 0


def test_the_folder_holds_each_curve_with_its_threshold_and_answer(limited, base, tmp_path):
    for result in (limited, base):
        folder = tmp_path / result.summary["command"]
        result.save(folder)
        dataset, curves = (
            xr.load_dataset(folder / "results.nc"),
            json.loads((folder / "summary.json").read_text())["curves"],
        )
        assert len(curves) == 2
        for name, about in curves.items():
            curve = pd.read_csv(folder / about["file"])
            x, y = (curve[about[axis]["column"]] for axis in "xy")
            rising = y.name == "lole_days"
            assert x[curve["is_answer"]].tolist() == approx([about["answer"]])
            assert ((y if rising else -y).diff()[1:] >= -1e-12).all()
            meets = y <= about["threshold"] if rising else y >= about["threshold"]
            assert (meets == (x <= about["answer"] + 1e-9)).all()
            assert dataset[f"{name}_{y.name}"].values == approx(y)


def test_the_days_add_up_to_the_answers(base):
    days, summary = base.tables["days"], base.summary
    assert len(days) == WEEKDAY.sum()
    for model, key in (("daily", "base_dr"), ("weekly", "base_resource")):
        assert days[f"{model}_reference_lolp"].sum() == approx(summary[key]["reference_lole_days"])
        assert days[f"{model}_lolp"].sum() == approx(summary[key]["lole_days"])


NO_CREDIT = {
    "variable": pd.DataFrame([{"name": "W", "mw": 100, "profile": "w"}]),
    "profiles": {"w": pd.Series(0.5, HOURS, name="w")},
}
TWO_YEARS = pd.DataFrame({"a": 500.0}, pd.date_range("2027-06-01", periods=17_000, freq="h"))


@pytest.mark.parametrize(
    ("command", "arguments", "problem"),
    [
        ("limited_dr", {"data": {"limits.history": None}}, "history is missing"),
        ("limited_dr", {"data": {"limits.years": None}}, "years is missing"),
        ("limited_dr", {"limits": {"fpr": None}}, "fpr is missing"),
        (
            "limited_dr",
            {"data": {"limits.history": history()[:"2019-07-01 05:00"]}},
            "2019-07-01 .* has 6 hours",
        ),
        ("limited_dr", {"data": {"limits.years": YEARS.assign(year=2018)}}, "no load in 2018"),
        ("limited_dr", {"data": {"limits.years": pd.concat([YEARS, YEARS])}}, "earlier row"),
        ("limited_dr", {"limits": {"operating_reserve_mw": 400}}, "with no DR at all"),
        ("limited_dr", {"limits": {"peak_days": 10}}, "peak_days is 10"),
        ("limited_dr", {"limits": {"frr_load_mw": 900}}, "more than the forecast peak"),
        ("limited_dr", {"load": LOAD[:240]}, "8 days of the limited product's window"),
        ("limited_dr", {"settings": {"products.limited.calls": "any"}}, "neither can be"),
        ("limited_dr", NO_CREDIT, "row 0, column summer_credit"),
        ("base_capacity", NO_CREDIT, "row 0, column summer_credit"),
        ("base_capacity", {"load": LOAD[:"2027-11-20"]}, "no peak winter week"),
        (
            "base_capacity",
            {"load": LOAD["2027-11":], "settings": {"load.source_peak_mw": 1000}},
            "June to September",
        ),
        ("base_capacity", {"load": LOAD[["a"]][:"2028-01-04"]}, "week '32' has only one weekday peak"),
        ("base_capacity", {"load": TWO_YEARS}, "more than a year"),
        ("base_capacity", {"units": UNITS.assign(eford=0)}, "no risk of loss"),
        ("base_capacity", {"limits": {"irm": -0.6}}, "fails with no Base Capacity"),
        ("base_capacity", {"limits": {"irm": None}, "units": UNITS[:1]}, "no peak gives"),
        ("base_capacity", {"limits": {"irm": 15.7}}, "0.157"),
        ("base_capacity", {"limits": {"cetl_mw": 5}}, "an LDA needs noncoincident_peak_mw and"),
        ("base_capacity", {"data": {"limits.capacity_table": cumulative(MW)}}, "Add them as counted_mw"),
        ("base_capacity", {"data": {"limits.capacity_table": cumulative(MW, week=1)}}, "no row for week '2'"),
        ("base_capacity", {"data": {"limits.capacity_table": cumulative(MW)[:-1]}}, "but it must be 1"),
        (
            "base_capacity",
            {"data": {"limits.weekly_load_model": weekly_model(1, 1)[1:]}},
            "no row for week '1'",
        ),
    ],
)
def test_what_cannot_be_worked_out_is_named(command, arguments, problem):
    with pytest.raises(simulator.InputError, match=problem):
        getattr(simulator, command)(make(**arguments))


COARSE = pd.DataFrame({"available_mw": [0, 960], "cumulative_probability": [0.0004, 1]})
CURVES = {
    "temperature": pd.Series(20.0, HOURS, name="temperature"),
    "outages.temperature_curves": pd.DataFrame({"class": "units", "temperature_c": [0, 30], "eford": 0.2}),
}


@pytest.mark.parametrize(
    ("command", "arguments", "warning"),
    [
        (
            "limited_dr",
            {"limits": {"called_days": ["2018-07-01"]}},
            "'2018-07-01' are not used, because their years",
        ),
        ("limited_dr", {"data": {"limits.history": history()["2019-06":]}}, "of the year's 8,760 hours"),
        ("limited_dr", {"data": {"limits.history": history()[:"2019-07-01 11:00"]}}, "has only 12 hours"),
        ("limited_dr", {"data": {"limits.history": history() * 100}}, "same area"),
        ("limited_dr", {"limits": LDA | {"irm": 0.2}}, "irm is not used"),
        ("limited_dr", {"limits": LDA, "settings": {"resources.firm_mw": 100}}, "same imports"),
        ("limited_dr", {"data": CURVES}, "temperature curves are not used"),
        (
            "base_capacity",
            {"data": {"limits.capacity_table": COARSE}, "limits": {"counted_mw": 960}},
            "LOLE jumps",
        ),
        ("base_capacity", {"limits": {"irm": 0.9}}, "daily load model, .* times higher or lower than 0.1"),
        ("base_capacity", {"data": {"limits.weekly_load_model": weekly_model(1.2, 0.6)}}, "times apart"),
    ],
)
def test_what_is_doubtful_or_unused_is_named(command, arguments, warning):
    with pytest.warns(simulator.StudyWarning, match=warning):
        getattr(simulator, command)(make(**arguments))
