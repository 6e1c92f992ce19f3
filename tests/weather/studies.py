"""Small studies with weather, and ways to look at them."""

import numpy as np
import pandas as pd
import pytest

import simulator

EASTERN = "America/New_York"
CURVES, HISTORY, SCHEDULE = "outages.temperature_curves", "outages.history", "maintenance.schedule"


def hours(start, end, zone="UTC"):
    """From local `start` up to local `end`."""
    return pd.date_range(start, end, freq="h", tz=zone, inclusive="left")


def curve(name, *points):
    return [{"class": name, "temperature_c": degrees, "eford": rate} for degrees, rate in points]


def build(times, load, units, data=(), settings=(), **tables):
    """In the zone of `times`. Series are values, or a dict of them by column; tables are lists of rows."""

    def series(values):
        if isinstance(values, pd.DataFrame | pd.Series):
            return values
        return pd.DataFrame(values if isinstance(values, dict) else {"base": values}, times, dtype=float)

    return simulator.build_study(
        series(load),
        units=pd.DataFrame(units),
        profiles={name: series(values) for name, values in tables.pop("profiles", {}).items()},
        data={
            key: pd.DataFrame(item) if key in (CURVES, SCHEDULE) else series(item)
            for key, item in dict(data).items()
        },
        settings={"study.timezone": str(times.tz), "study.draws": 2, **dict(settings)},
        **{kind: pd.DataFrame(rows) for kind, rows in tables.items()},
    )


def state(study, name, draw=0, scenario=None):
    """One hourly state of one year."""
    return simulator.replay(study, scenario or study.system.load.names[0], draw)[name].to_numpy()


def refusal(make, *arguments, **keywords):
    with pytest.raises(simulator.InputError) as error:
        make(*arguments, **keywords)
    return str(error.value)


def assert_agrees(sampled, expected, names=("lolh_hours", "eue_mwh", "lole_peak_hour_days")):
    """Within four standard errors, which must be small enough for that to mean something."""
    for name in names:
        estimate = sampled.summary["metrics"][name]
        value = expected[name] if isinstance(expected, dict) else expected.summary["metrics"][name]["value"]
        assert estimate["std_error"] < 0.02 * value, name
        assert abs(estimate["value"] - value) < 4 * estimate["std_error"], name


def assert_same_years(one, other):
    assert one.dataset["year_eue_mwh"].std() > 0
    for name in ("year_eue_mwh", "year_lole_peak_hour_days", "lolp", "event_start"):
        np.testing.assert_array_equal(one.dataset[name], other.dataset[name])
