"""The standard error from the choice of weather years."""

import numpy as np
import pytest

import simulator
from benchmarks.weather_error import PEAKS, calibration
from simulator.results.weather_error import Contributions
from tests.builders import Case, unit


def test_sampling_noise_is_not_counted_as_spread_between_weather_years():
    random, weights, means = np.random.default_rng(0), np.array([0.4, 0.3, 0.2, 0.1]), np.array([0, 3, 6, 9])
    samples = means[:, None] + random.normal(0, 3, (1500, 4, 5))
    squares = np.array([Contributions.of(sample, weights, list("abcd")).spread for sample in samples]) ** 2
    # Left in, the noise would add 1.26 to the true 9.
    assert abs(squares.mean() - 9) < 4 * squares.std() / np.sqrt(len(squares)) < 0.6


def eue(shortfalls, **settings):
    load = {f"year {i}": [100 + mw] for i, mw in enumerate(shortfalls)}
    return simulator.run(Case(load, units=[unit("A", 100)], settings=settings).study()).metrics.loc["eue_mwh"]


def test_with_no_sampling_it_is_the_textbook_error_of_a_mean():
    shortfalls = [0, 2, 3, 11]
    assert eue(shortfalls)["weather_std_error"] == pytest.approx(np.std(shortfalls, ddof=1) / 2)


def test_it_takes_three_years_that_have_weight():
    assert np.isnan(eue([1, 2])["weather_std_error"])
    assert np.isnan(eue([1, 2, 3], **{"load.weights": {"year 0": 0}})["weather_std_error"])


def test_rotations_of_a_year_count_as_one():
    years = np.repeat([[0.0], [2], [2], [4], [9], [11]], 2, axis=1)
    found = Contributions.of(years, np.full(6, 1 / 6), ["a", "a", "b", "b", "c", "c"])
    assert found.std_error == pytest.approx(np.std([1, 3, 10], ddof=1) / np.sqrt(3))
    assert found.most_influential() == ("c", pytest.approx(2 - 14 / 3))


def test_it_matches_the_real_spread_over_sets_of_weather():
    ratios = calibration(PEAKS["alike (normal, 1%)"], 25, known_peak=True)["rms"]
    # The spread of 25 sets is itself good to 14%.
    assert ratios.between(0.65, 1.5).all(), ratios
