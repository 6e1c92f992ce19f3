"""Detrending, on a history whose true growth is known."""

import numpy as np
import pandas as pd
import pytest

import simulator
from tests.builders import unit
from tests.weather.studies import build, hours, refusal, state

TIMES = hours("2016-01-01", "2023-01-01")
TRUE = {str(year): 1.01 ** (2022 - year) for year in range(2016, 2023)}
LOCKDOWN = [["2020-03-15", "2020-06-30"]]


def study(*, lockdown=False, **weather):
    seasons = 1 + 0.3 * np.cos(2 * np.pi * (TIMES.day_of_year - 15) / 365.25) ** 2
    load = pd.Series(1000 * seasons * 1.01 ** (TIMES.year - 2022), TIMES)
    if lockdown:
        load["2020-03-15":"2020-06-30"] *= 0.88
    settings = {"study.year": 2030, "weather": {"rotations": 0, **weather}}
    return build(TIMES, load, [unit("A", 1500)], settings=settings)


def factors(made):
    return simulator.check(made)["weather_factors"]


def test_calendar_years_are_laid_on_the_studys_year_at_the_latest_level():
    made = study()
    assert factors(made) == pytest.approx(TRUE, rel=2e-3)
    assert not made.warnings
    assert made.system.calendar.time[[0, -1]].strftime("%F %H").tolist() == ["2030-01-01 00", "2030-12-31 23"]
    np.testing.assert_allclose(
        *(state(made, "load_mw", scenario=year) for year in ("2017", "2022")), rtol=2e-3
    )


def test_a_year_may_begin_in_any_month():
    made = study().with_settings({"study.first_month": 4})
    assert made.system.load.names == tuple(str(year) for year in range(2016, 2022))
    assert f"{made.system.calendar.time[-1]:%F}" == "2031-03-31"


def test_a_lockdown_is_named_and_its_dates_can_be_excluded():
    (warning,) = study(lockdown=True).warnings
    assert all(words in warning for words in ("load of 2020", "weather.exclude", "weather.factors"))
    excluded = study(lockdown=True, exclude=LOCKDOWN)
    assert factors(excluded) == pytest.approx(TRUE, rel=3e-3)
    assert not excluded.warnings


def test_a_given_factor_is_used_as_it_is():
    made = study(lockdown=True, factors={"2020": 1.02})
    assert factors(made) == pytest.approx(TRUE, rel=2e-3)
    assert factors(made)["2020"] == 1.02
    assert not made.warnings


@pytest.mark.parametrize(
    ("weather", "words"),
    [
        ({"exclude": [["2020-06-30", "2020-03-15"]]}, "[first day, last day]"),
        ({"exclude": [["March", "2020-03-15"]]}, "is not a date"),
        ({"exclude": [["2019-01-01", "2019-12-31"]]}, "set a factor for that year"),
        ({"factors": {"last": 1.0}}, "Name each weather year"),
        ({"factors": {"2020": 0}}, "weather.factors"),
    ],
)
def test_bad_keys_are_refused(weather, words):
    assert words in refusal(study, **weather)


@pytest.mark.parametrize("weather", [{"exclude": [["1999-01-01", "1999-02-01"]]}, {"factors": {"1999": 1.1}}])
def test_keys_that_touch_no_year_get_a_warning(weather):
    (warning,) = study(**weather).warnings
    assert f"weather.{next(iter(weather))}" in warning
