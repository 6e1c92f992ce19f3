"""Files as operators publish them. They are not the project's to carry, so they lie beside it."""

import json
from pathlib import Path

import pytest

from simulator.readers.series import SeriesOptions, read_series

SHARED = Path(__file__).resolve().parents[3].parent / "shared"
CASE = SHARED / "cases" / "series-exports"
EASTERN = "America/New_York"

pytestmark = pytest.mark.skipif(not CASE.is_dir(), reason="the published exports in ../shared are absent")


def export(name, *, keep_gaps=False, **options):
    options = SeriesOptions(file=name, **options)
    return read_series(options, SHARED / "data" / "exports", timezone=EASTERN, keep_gaps=keep_gaps)


def test_expected_summaries():
    checks = json.loads((CASE / "expected.json").read_text())["checks"]
    assert checks
    for check in checks:
        _, file, *words = check["command"]
        options = {
            flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)
        }
        if "where" in options:
            options["where"] = dict([options["where"].split("=")])
        summary = read_series(SeriesOptions(file=file, **options), CASE).summary()
        for path, expected in check["expect"].items():
            found = summary
            for name in path.split("."):
                found = found[name]
            if isinstance(expected, str):
                assert found.startswith(expected), (file, path)
            else:
                assert found == (expected["value"] if isinstance(expected, dict) else expected), (file, path)


def test_raw_demand_has_its_spikes_named_and_can_be_fixed():
    options = {"column": "demand (MW)", "timezone": "UTC", "stamp": "ending", "fill_gaps_hours": 48}
    spikes = [w for w in export("PJM_demand_raw_2015_2020.csv", **options).warnings if "spike" in w]
    assert len(spikes) == 3
    assert "'417669' at 2019-12-11 19:00 UTC" in spikes[0]
    assert "'155276' at 2019-12-12 21:00 UTC" in spikes[2]
    fixed = export("PJM_demand_raw_2015_2020.csv", valid_range=(1, 200_000), **options)
    assert fixed.frame["demand (MW)"].max() == 155_276


def test_cleaned_demand_has_no_warnings():
    series = export("PJM_demand_cleaned_2015_2020.csv", column="cleaned demand (MW)", timezone="UTC")
    assert (len(series.frame), series.warnings) == (43_848, ())


def test_solar_becomes_a_profile_that_stays_dark_at_night():
    installed = {"file": "pjm_vre_capacity_monthly_2021_2025.csv", "where": {"tech": "solar"}}
    series = export(
        "pjm_load_wind_solar_2021_2025.csv", column="solar_mw", fill_gaps_hours=25, divide_by=installed
    )
    profile = series.frame["solar_mw"]
    assert profile.iloc[0] == 9 / 4825
    assert 0.7 < profile.max() < 0.8
    assert profile["2023-11-05T07:00Z"] < 0.01 < 0.2 < profile["2023-11-05T17:00Z"]


def test_philadelphia_lacks_only_half_of_1945():
    series = export("GHCN_USW00013739_philadelphia_daily.csv", unit="F", keep_gaps=True)
    temperature = series.frame["temperature"]
    assert set(temperature.index[temperature.isna()].year) == {1945}
    assert temperature["1940-07-01T19:00Z"] == pytest.approx(24.4)


@pytest.mark.parametrize("name", ["load", "wind", "solar", "temperature"])
def test_ordinary_series_raise_no_warning(name):
    series = read_series(SeriesOptions(file=f"{name}.csv"), SHARED / "data" / "pjm")
    assert (list(series.frame), series.warnings) == (["2021", "2022", "2023", "2024"], ())
