"""Winter factors from registrations."""

import numpy as np
import pandas as pd
import pytest

import simulator

REGISTRATIONS = pd.DataFrame({"name": ["A", "B"], "nominated_mw": [6, 4], "winter_fsl_mw": [5, 9]})


def metered(start="2026-04-29"):
    """Two days of April and two of May, on New York's clock. B is always below its level."""
    hours = pd.date_range(start, periods=96, freq="h", tz="America/New_York")
    return pd.DataFrame(
        {"a": hours.hour + np.repeat([0, 2, 50, 50], 24), "B": 3}, hours.tz_convert("UTC"), dtype=float
    )


def study(load, registrations=REGISTRATIONS, **settings):
    data = {"demand_response.registrations": registrations, "demand_response.metered": load}
    return simulator.build_study(
        pd.Series(115.0, pd.date_range("2028-01-10", periods=24, freq="h"), name="load"),
        units=pd.DataFrame([{"name": "U", "mw": 100, "eford": 0, "mttr_hours": 1}]),
        demand=pd.DataFrame([{"name": "DR", "mw": 10}]),
        data=data,
        settings={"study.timezone": "America/New_York", "study.draws": 1, **settings},
    )


def test_a_run_uses_the_aggregate_of_the_winter_days():
    factors = np.maximum(np.arange(24) + 1 + 3 - 14, 0) / 10
    derived = study(metered())
    assert derived.system.winter_factors == pytest.approx(factors)
    assert simulator.run(derived).dataset["eue_mwh"].values[0] == pytest.approx(15 - 10 * factors)


def test_a_gap_leaves_the_mean_of_the_other_days():
    load = metered()
    load.iloc[20, 0] = np.nan
    assert study(load).system.winter_factors[20] == pytest.approx((22 + 3 - 14) / 10)


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"load": None}, "need both"),
        ({"load": metered(), "registrations": None}, "need both"),
        ({"load": metered(), "demand_response.winter_factors": [1] * 24}, "is given too"),
        ({"load": metered("2026-07-01")}, "no day from November to April"),
        ({"load": metered().iloc[:12]}, "hour beginning 12:00"),
        ({"load": metered()[["a"]]}, "no column is named for 'B'"),
        ({"load": metered() * 1000}, "kW"),
        ({"load": metered(), "registrations": REGISTRATIONS.assign(nominated_mw=0)}, "no MW are nominated"),
        ({"load": metered(), "registrations": REGISTRATIONS.assign(name="A")}, "also the name at .*row 0"),
    ],
)
def test_bad_input_is_named(arguments, problem):
    with pytest.raises(simulator.InputError, match=problem):
        study(**arguments)
