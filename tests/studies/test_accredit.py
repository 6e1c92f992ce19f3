import numpy as np
import pandas as pd
import pytest

import simulator
from simulator import InputError, StudyWarning
from simulator.studies.accredit.performance import rule_from_run
from simulator.system.accreditation import WindowRule
from tests.builders import Case, store, unit
from tests.studies.systems import of, week

ZONE = "America/New_York"


def hours(first, end=None):
    """Of the years from `first` up to `end`, or between two dates."""
    end = end or first + 1
    return pd.date_range(str(first), str(end), freq="h", tz=ZONE, inclusive="left")


def load_with(times, *blocks):
    """Flat, but for blocks of (local start, hours, MW)."""
    load = pd.Series(100.0, times)
    for start, length, mw in blocks:
        first = times.get_loc(pd.Timestamp(start, tz=ZONE))
        load.iloc[first : first + length] = mw
    return load


def accredit(output=None, backcast=None, load=None, *, plants=None, short=(), settings=None, **terms):
    """Wind farms A, of 100 MW, and B, of 300 MW, in a class rated 0.2. The run is short in the blocks `short`."""
    plants = plants or [{"name": "A", "mw": 100}, {"name": "B", "mw": 300}]
    times = hours("2027-10-25", "2027-11-05")
    series = {"output": output, "backcast": backcast, "load": load}
    terms = {"class_ratings": {"units": 1, "wind": 0.2}, "windows": "pjm-summer"} | terms
    study = simulator.build_study(
        load_with(times, *short),
        units=pd.DataFrame([unit("Firm", 150)]),
        variable=pd.DataFrame([{"class": "wind", "profile": "calm", **plant} for plant in plants]),
        profiles={"calm": pd.Series(0.0, times)},
        data={f"accreditation.{name}": each for name, each in series.items() if each is not None},
        settings={"study.timezone": ZONE, "study.draws": 2, "accreditation": terms} | (settings or {}),
    )
    return simulator.accredit(study, jobs=1)


def steady(times, a=30.0, b=30.0):
    return pd.DataFrame({"A": a, "B": b}, times)


def column(result, name):
    return result.tables["units"][name].drop("Firm", errors="ignore").to_dict()


def output_per_mw(result, kind="pjm-summer"):
    return result.summary["adjustments"]["A"][f"{kind}_output_per_mw"]


def windows(result, kind):
    table = result.tables["windows_used"].query("windows == @kind")
    return list(table[["date", "first_hour_ending", "last_hour_ending"]].itertuples(index=False, name=None))


def test_storage_as_in_the_proposal():
    stores = [
        of("six", store("Short", 100, 300, eford=0.05, class_hours=6)),
        of("six", store("Long", 100, 800, class_hours=6)),
        of("six", store("Plain", 100, 200, eford=0.1)),
        of("six", store("Unbuilt", 100, 600, candidate=True)),
    ]
    case = Case([50], storage=stores, settings={"accreditation.class_ratings": {"SIX": "90%"}})
    result = simulator.accredit(case.study())
    assert column(result, "accredited_mw") == pytest.approx(
        {"Short": 42.75, "Long": 90, "Plain": 81, "Unbuilt": 90}
    )
    assert "class_hours is empty for 'Plain', 'Unbuilt'," in result.summary["warnings"][0]
    assert result.summary["units"]["Short"]["rating"] == 0.9
    assert result.summary["units"]["Short"]["adjustment"] == pytest.approx(0.475)


def test_units_are_adjusted_against_the_mw_weighted_mean_and_others_not_at_all():
    case = Case(
        [50],
        units=[unit("A", 100, 0.2), unit("B", 300, 0.04), of("gone", unit("C", 0))],
        demand=[{"name": "DR", "mw": 10, "product": "firm"}],
        settings={"accreditation.class_ratings": {"units": 0.69, "demand": 0.7}},
    )
    result = simulator.accredit(case.study())
    assert column(result, "accredited_mw") == pytest.approx({"A": 60, "B": 216, "C": 0, "DR": 7})
    assert result.summary["ratings"]["gone"]["source"] == "none"


@pytest.mark.parametrize("solve", [False, True])
def test_a_class_rated_by_elcc_is_accredited_just_its_rating(solve):
    stores = [store("S", 20, 40, eford=0.1, class_hours=4), store("T", 10, 40, class_hours=4)]
    case = week(**{"accreditation.class_ratings": {"coal": 0.5}}).but(storage=stores)
    case = case.but(units=[*case.units, of("gas", unit("Poor", 15, 0.4))])
    result = simulator.accredit(case.study(), step_mw=10, solve=solve, jobs=1)
    ratings = simulator.elcc(case.study(), step_mw=10, solve=solve, jobs=1).summary["ratings"]
    totals = result.tables["units"].groupby("class")[["accredited_mw", "accredited_mw_std_error"]].sum()
    for name, row in (ratings | {"coal": ratings["coal"] | {"value": 0.5, "std_error": 0}}).items():
        expected = [row[key] * row["installed_mw"] for key in ("value", "std_error")]
        assert list(totals.loc[name]) == pytest.approx(expected)
    mw = column(result, "accredited_mw")
    # The shares are 9 to 10, but T cannot have more than its 10 MW.
    assert mw["T"] == pytest.approx(min((mw["S"] + mw["T"]) * 10 / 19, 10))


def test_variable_resources_share_their_class_total_by_output_in_the_windows():
    times = hours(2023)
    inside = times.month.isin([6, 7, 8]) & times.hour.isin([14, 15, 16, 17])
    output = steady(times, np.where(inside, 50, 3), np.where(inside, 30, 290)).assign(C=5.0)
    plants = [{"name": "A", "mw": 100}, {"name": "B", "mw": 300}, {"name": "C", "mw": 10, "class": "solar"}]
    result = accredit(output, plants=plants, class_ratings={"units": 1, "wind": 0.2, "solar": 0.4})
    assert column(result, "adjustment") == pytest.approx({"A": 2.5, "B": 0.5, "C": 1})
    assert column(result, "accredited_mw") == pytest.approx({"A": 50, "B": 30, "C": 4})
    assert windows(result, "pjm-summer") == [
        (f"{day:%F}", 15, 18) for day in pd.date_range("2023-06-01", periods=92)
    ]


@pytest.mark.parametrize(
    ("limit", "words", "mw"), [({"limit_mw": 70}, "limit_mw, which is 70", 70), ({}, "mw, which is 100", 100)]
)
def test_a_value_above_a_limit_is_cut_with_a_warning(limit, words, mw):
    plants = [{"name": "A", "mw": 100, **limit}, {"name": "B", "mw": 300}]
    with pytest.warns(StudyWarning, match=f"'A' would be accredited at 150 MW, but is capped at its {words}"):
        result = accredit(steady(hours(2023), 60, 20), plants=plants, class_ratings={"units": 1, "wind": 0.5})
    assert column(result, "accredited_mw") == pytest.approx({"A": mw, "B": 50})


@pytest.mark.parametrize(("terms", "weights"), [({}, [1, 1.02, 1.04]), ({"recency": 1}, [1, 2, 3])])
def test_recent_years_weigh_more(terms, weights):
    times, yearly = hours(2021, 2024), np.array([10.0, 20, 60])
    result = accredit(steady(times, yearly[times.year - 2021]), **terms)
    mean = yearly @ weights / sum(weights)
    assert column(result, "adjustment")["A"] == pytest.approx(4 * mean / (mean + 30))
    spread = result.summary["adjustments"]["A"]["pjm-summer_spread"]
    assert spread == pytest.approx(np.std(4 * yearly / (yearly + 30), ddof=1))


@pytest.mark.parametrize(
    ("first", "end", "settings", "years"),
    [
        ("2012-01-01", "2024-10-01", {}, range(2014, 2024)),
        ("2010-01-01", "2014-01-01", {}, [2012, 2013]),
        ("2021-01-01 01:00", "2023-12-31 23:00", {}, [2022]),
        (
            "2021-01-01",
            "2024-01-01",
            {"study.delivery_year": "2027/28", "load.source_peak_mw": 100},
            [2021, 2022],
        ),
    ],
)
def test_the_latest_ten_whole_years_from_2012_are_used(first, end, settings, years):
    times = hours(first, end)
    result = accredit(steady(times, times.year - 2000.0), recency=0, settings=settings)
    assert result.summary["windows_used"]["years"] == list(years)
    assert output_per_mw(result) == pytest.approx((np.mean(years) - 2000) / 100)


def test_a_delivery_year_runs_from_june_to_may():
    times = hours(2022, 2024)
    peaks = [("2022-05-31 23:00", 1, 900), ("2023-05-31 23:00", 1, 200), ("2023-06-01 00:00", 1, 900)]
    settings = {"study.delivery_year": "2027/28", "load.source_peak_mw": 100}
    result = accredit(
        steady(times), load=load_with(times, *peaks), windows={"count": 1, "hours": 1}, settings=settings
    )
    assert windows(result, "given") == [("2023-05-31", 24, 24)]


def test_the_backcast_fills_blanks_and_absent_columns_hour_by_hour():
    times = hours(2023)
    metered = np.select([times.hour == 14, times.hour == 15], [np.nan, 0], 40)
    result = accredit(pd.DataFrame({"a": metered}, times), steady(times, 80, 60))
    assert output_per_mw(result) == pytest.approx((80 + 0 + 40 + 40) / 400)
    assert column(result, "accredited_mw") == pytest.approx({"A": 32, "B": 48})


def test_only_a_gap_in_a_window_is_an_error_and_it_names_both_series():
    output = steady(hours(2023))
    output.loc["2023-07-04 13:00", "B"] = np.nan
    assert column(accredit(output), "adjustment") == pytest.approx({"A": 2, "B": 2 / 3})
    output.loc["2023-07-04 14:00", "B"] = np.nan
    for backcast in (None, output):
        with pytest.raises(InputError, match=r"'B' has neither.*\.output.*\.backcast.*2023-07-04"):
            accredit(output, backcast)


def test_each_day_gives_its_best_block_and_the_highest_days_win():
    times = hours(2023)
    load = load_with(
        times,
        ("2023-01-10 06:00", 3, 200),
        ("2023-01-10 17:00", 3, 190),  # The same day's second block.
        ("2023-02-01 12:00", 1, 300),  # The highest hour, in a block whose mean is lower.
        ("2023-07-20 15:00", 3, 180),
        ("2023-08-01 22:00", 4, 195),  # Midnight splits it.
    )
    result = accredit(steady(times, times.hour * 1.0), load=load, windows={"count": 2, "hours": 3})
    assert windows(result, "given") == [("2023-01-10", 7, 9), ("2023-07-20", 16, 18)]
    assert output_per_mw(result, "given") == pytest.approx((7 + 16) / 200)


def test_miso_peaks_are_the_peak_hours_of_eight_days():
    times = hours(2023)
    peaks = [(f"2023-{month:02}-15 {month + 5:02}:00", 1, 200 + month) for month in range(1, 13)]
    load = load_with(times, *peaks, ("2023-12-15 03:00", 1, 211.5))
    result = accredit(steady(times, times.hour * 1.0), load=load, windows="miso-peaks")
    assert windows(result, "miso-peaks") == [
        (f"2023-{month:02}-15", month + 6, month + 6) for month in range(5, 13)
    ]
    assert column(result, "adjustment")["A"] == pytest.approx(4 * 13.5 / 43.5)


@pytest.mark.parametrize(
    ("start", "length", "window", "mean_hour"),
    [
        ("2023-03-12 01:00", 2, ("2023-03-12", 2, 4), 2),
        ("2023-11-05 00:00", 4, ("2023-11-05", 1, 3), 1),
        ("2023-03-12 00:00", 24, ("2023-03-12", 1, 24), 274 / 23),
    ],
)
def test_windows_on_the_days_that_the_clock_changes(start, length, window, mean_hour):
    times = hours(2023)
    load = load_with(times, (start, length, 200))
    result = accredit(steady(times, times.hour * 1.0), load=load, windows={"count": 1, "hours": length})
    assert windows(result, "given") == [window]
    assert output_per_mw(result, "given") == pytest.approx(mean_hour / 100)


def test_model_windows_follow_the_runs_seasons_and_can_be_given_again():
    times = hours(2023)
    days = {"01-10": 150, "04-30": 160, "05-01": 170, "07-01": 200, "07-02": 210, "10-31": 220}
    series = {
        "output": steady(times, times.month * 5.0),
        "load": load_with(times, *[(f"2023-{day} 10:00", 3, mw) for day, mw in days.items()]),
    }
    # Events of 2, 2, 3 and 3 hours have a mean of 2.5, which rounds up. One is in November.
    short = [
        (f"2027-{day} 09:00", n, 200) for day, n in {"10-26": 2, "10-28": 2, "10-31": 3, "11-01": 3}.items()
    ]
    result = accredit(**series, short=short, windows="model")
    assert windows(result, "model") == [
        (f"2023-{day}", 11, 13) for day in ("04-30", "07-01", "07-02", "10-31")
    ]
    side_by_side = result.summary["adjustments"]["A"]
    assert side_by_side["model_adjustment"] == pytest.approx(4 * 35 / 65)
    assert {"pjm-summer_spread", "miso-peaks_spread", "model_spread"} <= side_by_side.keys()

    rule = {key: result.summary["windows_used"][key] for key in ("count", "hours", "winter_count")}
    assert accredit(**series, windows=rule).summary["units"] == result.summary["units"]
    unsplit = accredit(**series, windows={"count": 4, "hours": 3})
    assert [date[5:] for date, *_ in windows(unsplit, "given")] == ["05-01", "07-01", "07-02", "10-31"]


@pytest.mark.parametrize(
    ("run", "rule"),
    [
        ((2.5, 4.5, 0.5), (3, 5, 2)),
        ((2.49, 4.49, 0), (2, 4, 0)),
        ((0.1, 1, 0.6), (1, 1, 1)),
        ((3, 60, 1), (3, 24, 3)),
        ((700, 5, 0.5), (365, 5, 181)),
    ],
)
def test_a_runs_windows_are_rounded_half_up_within_limits(run, rule):
    assert rule_from_run(*run) == WindowRule(*rule)


@pytest.mark.parametrize(
    ("kind", "affected"),
    [("model", "the variable resources' adjustments"), ("pjm-summer", "only the performance windows")],
)
def test_noisy_windows_are_said_to_affect_the_adjustments_only_if_those_use_them(kind, affected):
    times = hours(2023)
    result = accredit(
        steady(times),
        load=load_with(times),
        short=[("2027-10-26 09:00", 2, 200)],
        settings={"load.uncertainty": 0.01},
        windows=kind,
    )
    (warning,) = [each for each in result.summary["warnings"] if "noise inflates" in each]
    assert f"This affects {affected}" in warning


def test_a_scaled_class_keeps_its_adjustments():
    result = accredit(steady(hours(2023)), settings={"scale.wind": 3})
    assert output_per_mw(result) == pytest.approx(0.3)
    assert column(result, "accredited_mw") == pytest.approx({"A": 120, "B": 120})


@pytest.mark.parametrize(
    ("output", "words"),
    [
        (steady(hours(2023), 0.0, 0.0), "had no output in the performance windows"),
        (steady(hours(2023), 0.3), "'A' never exceeds 1"),
        (steady(hours(2023), 30_000.0), "far above"),
        (steady(hours(2023)).assign(C=1.0), "'C' is not a variable resource"),
    ],
)
def test_a_doubtful_history_is_warned_of(output, words):
    with pytest.warns(StudyWarning, match=words):
        accredit(output)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, r"neither metered output nor a backcast.*accreditation.output.*accreditation.backcast"),
        ({"output": steady(hours(2011))}, "lacks a whole year from 2012"),
        ({"output": steady(hours(2023)), "years": [2022]}, "lacks the whole year 2022"),
        ({"output": steady(hours(2023)), "windows": "model"}, "accreditation.load is needed"),
        (
            {"output": steady(hours(2023)), "load": load_with(hours(2023)), "windows": "model"},
            "no performance windows, because no hour .* Use --solve",
        ),
        ({"class_ratings": {"wnid": 0.2}}, "no resource has the class 'wnid'.*'wind'"),
        ({"output": steady(hours(2023)), "class_ratings": {"units": 1}}, "No load is lost"),
    ],
)
def test_what_cannot_be_accredited_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        accredit(**given)
