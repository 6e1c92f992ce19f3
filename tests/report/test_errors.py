"""How a figure is shown beside its sampling error and its weather error."""

import pytest

from simulator.common.formatting import (
    advised_draws,
    fixed_error,
    high_rating_note,
    solved_range,
    supported_value,
    undetected_note,
    weather_error,
    with_both_errors,
)

SOLVE = {
    "solved_for": "peak",
    "peak_mw": 158_331.6,
    "peak_mw_std_error": 13.0,
    "peak_mw_weather_std_error": 912.0,
    "irm": 0.156434,
    "irm_std_error": 0.000094,
    "irm_weather_std_error": 0.0067,
}


@pytest.mark.parametrize(
    ("sampling", "weather", "shown"),
    [(0.0094, 0.67, "15.64"), (0.67, 0.0094, "15.64"), (0.0094, None, "15.6434"), (None, 2.1, "15.6")],
)
def test_the_larger_error_sets_the_digits(sampling, weather, shown):
    assert supported_value({"value": 15.6434, "std_error": sampling, "weather_std_error": weather}) == shown


def test_each_error_is_named():
    assert with_both_errors(SOLVE, "irm", 100, "%") == "15.64 % (sampling error 0.0094, weather error 0.67)"


def test_the_range_allows_for_both_errors():
    assert solved_range(SOLVE).endswith(
        "the peak is 156,500 to 160,200 MW and the reserve margin is 14.3 to 17.0%."
    )
    firm = {"solved_for": "firm", "firm_mw": 5.0, "firm_mw_std_error": 3.0}
    assert solved_range(firm) == ""
    assert solved_range(firm | {"firm_mw_weather_std_error": 4.0}).endswith("is -5 to 15 MW.")


def test_a_weather_error_that_is_rounding_noise_is_shown_as_not_detected():
    assert (
        weather_error({"value": 0.0074, "std_error": 0.0074, "weather_std_error": 1.7e-10}) == "not detected"
    )


@pytest.mark.parametrize(("sampling", "shown"), [(0.1, "not detected"), (None, "not detected"), (0.0, "0")])
def test_a_weather_error_reads_as_zero_only_if_no_sampling_could_hide_it(sampling, shown):
    assert weather_error({"value": 3.0, "std_error": sampling, "weather_std_error": 0.0}) == shown
    assert len(undetected_note(["0.1", shown])) == (shown != "0")


def test_a_small_error_does_not_read_as_zero():
    assert [fixed_error(each, 4) for each in (4e-5, 6e-5, 0.0, None)] == ["<0.0001", "0.0001", "0", "-"]


def test_advice_on_draws_is_rounded_up_to_two_digits():
    draws = (6.2, 99.5, 101, 20 / 0.01 + 1e-12, 33_333.3)
    assert list(map(advised_draws, draws)) == ["7", "100", "110", "2,000", "34,000"]


def test_only_a_rating_above_one_is_explained():
    assert high_rating_note([("firm", 1 + 1e-12), ("failed", None)], False) == []
    (alone,), (in_areas,) = (high_rating_note([("DR", 1.1), ("gas", 0.9)], each) for each in (False, True))
    assert alone.startswith("The rating is above 1 for 'DR'. ")
    assert "its ties" in in_areas
    assert "its ties" not in alone
