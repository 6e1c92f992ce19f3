import numpy as np
import pytest
from scipy import stats

from simulator.report.intervals import risk_interval
from simulator.report.verdict import judge


def run(value, error, **more):
    metrics = {"lole_days": {"value": value, "std_error": error}}
    return {
        "command": "run",
        "scenarios": 1,
        "draws": 1000,
        "hours": 8760,
        "years_with_loss": 90,
        "metrics": metrics,
    } | more


def no_loss(bound, **more):
    return run(0.0, None, years_with_loss=0, chance_of_loss_upper_bound=bound, **more)


@pytest.mark.parametrize(
    ("summary", "state", "words"),
    [
        (run(0.07, 0.01), "meets", "0.050 to 0.090"),
        (run(0.13, 0.01), "fails", "customary"),
        (run(0.09, 0.01), "unsure", "at least 3,900 draws"),
        (run(0.11, 0.01), "unsure", "either side"),
        (run(0.1, 0.01), "unsure", "at the target"),
        (run(0.01, None, draws=1), "unsure", "one draw"),
        (run(1 / 40, 1 / 40, years_with_loss=1), "unsure", "either side"),
        (run(0.01, 0.001, hours=744), "unsure", "in 744 hours cannot be scaled"),
        (run(0.3, 0.01, hours=744), "fails", "whole year's allowance"),
        (run(0.15, 0.01, hours=2 * 8766), "meets", "0.2 days in this calendar's 2 years"),
        (no_loss(0.003), "meets", "over 33 days"),
        (no_loss(0.06), "unsure", "below 6%"),
        (no_loss(0.003, hours=48), "unsure", "No load was lost in 1,000 simulated periods"),
        (no_loss(1.0, is_random=False), "meets", "is 0 days"),
        (run(0.2, 0.01, solved_for="peak", metric="lole_days", target=0.2), "solved", "target of 0.2 days"),
        (
            run(0.9, 0.01, solved_for="firm", metric="lole_days", target=0.1, area="C"),
            "solved",
            "the whole system, to which that target does not apply",
        ),
    ],
)
def test_the_verdict(summary, state, words):
    verdict = judge(summary)
    assert verdict.state == state
    assert words in verdict.reason


@pytest.mark.parametrize(
    ("value", "weather", "state", "is_flagged"),
    [(0.08, 0.03, "meets", True), (0.12, 0.03, "fails", True), (0.08, 0.005, "meets", False)],
)
def test_a_verdict_says_when_other_weather_could_reverse_it(value, weather, state, is_flagged):
    summary = run(value, 0.002)
    summary["metrics"]["lole_days"]["weather_std_error"] = weather
    verdict = judge(summary)
    assert (verdict.state, "could reverse it" in verdict.reason) == (state, is_flagged)


@pytest.mark.parametrize("count", [1, 2, 5, 29])
def test_few_losses_get_a_poisson_counts_interval(count):
    ends = risk_interval(run(count / 100, np.sqrt(count) / 100, years_with_loss=count), "lole_days")
    assert np.array(ends) * 100 == pytest.approx(
        stats.gamma.ppf([0.025, 0.975], [count, count + 1]), abs=0.03
    )


@pytest.mark.parametrize("draws", [30, 60, 150])
def test_luck_seldom_passes_a_system_that_just_fails(draws):
    runs = np.random.default_rng(1).poisson(0.101, (1000, draws))
    summaries = [
        run(years.mean(), stats.sem(years), years_with_loss=np.count_nonzero(years))
        if years.any()
        else no_loss(3 / draws)
        for years in runs
    ]
    assert np.mean([judge(summary).state == "meets" for summary in summaries]) < 0.03
