"""What a file says about its time: which column, which zone, and which end of the hour."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from simulator.readers.series import SeriesOptions, read_series, series_from_memory

EASTERN = "America/New_York"
UTC = pd.date_range("2021-11-06 04:00", periods=73, freq="h", tz="UTC")
HOUR = pd.Timedelta(hours=1)


def lines(header, spelling, zone=EASTERN, times=UTC):
    def line(at, utc):
        local = utc.tz_convert(zone)
        ends = {"ue": utc + HOUR, "e": (utc + HOUR).tz_convert(zone)}
        return spelling.format(u=utc, t=local, he=local.hour + 1, v=at, **ends)

    return [header, *(line(at, utc) for at, utc in enumerate(times))]


U, T = "{u:%Y-%m-%d %H:%M}", "{t:%Y-%m-%d %H:%M}"
UE, E = "{ue:%Y-%m-%d %H:%M}", "{e:%Y-%m-%d %H:%M}"
FILES = {
    "pair after a range": (lines("MTU,mw", f"{T} - {E} (CET/CEST),{{v}}", "CET"), {}, "CET"),
    "pair after a time": (lines("time,mw", f"{T} (EST/EDT),{{v}}"), {}, EASTERN),
    "abbreviation after a range": (lines("time,mw", f"{T} - {E} ({{t:%Z}}),{{v}}"), {}, EASTERN),
    "UTC after a range": (lines("time,mw", f"{U} - {UE} (UTC),{{v}}"), {"study_zone": EASTERN}, None),
    "offset after a range": (lines("time,mw", f"{T} - {E} (UTC+01:00),{{v}}", "CET"), {}, "UTC+01:00"),
    "name after a time": (lines("time,mw", f"{T} America/New_York,{{v}}"), {}, EASTERN),
    "abbreviations": (lines("time,mw", f"{T} {{t:%Z}},{{v}}", "US/Pacific"), {}, "America/Los_Angeles"),
    "zone column": (lines("time,tz,mw", f"{T},{{t:%Z}},{{v}}"), {}, EASTERN),
    "zone column in words": (lines("time,Time zone,mw", f"{T},Eastern,{{v}}"), {}, EASTERN),
    "header": (lines("time_ept,mw", f"{T},{{v}}"), {}, EASTERN),
    "key": (lines("time,mw", f"{T},{{v}}"), {"timezone": EASTERN}, EASTERN),
    "offsets of a known zone": (lines("time,mw", "{t},{v}"), {}, EASTERN),
    "one offset": (lines("time,mw", "{t},{v}", "Asia/Tokyo"), {}, "UTC+09:00"),
    "only UTC": (lines("time_utc,mw", f"{U},{{v}}"), {}, None),
    "nothing stated": (lines("time,mw", f"{T},{{v}}"), {"study_zone": EASTERN}, None),
    "start and end": (lines("time_utc,interval_end,mw", f"{U},{UE},{{v}}"), {}, None),
    "local beside UTC": (lines("local time,time_utc,mw", f"{T},{U},{{v}}"), {}, EASTERN),
    "UTC not called so": (lines("time,local_time,mw", f"{U},{T},{{v}}"), {"study_zone": EASTERN}, EASTERN),
    "the same, local first": (lines("local_time,time,mw", f"{T},{U},{{v}}"), {}, EASTERN),
    "local not called so": (lines("HourUTC,HourNY,mw", f"{U},{T},{{v}}"), {}, EASTERN),
    "and the key": (lines("local time,time_utc,mw", f"{T},{U},{{v}}"), {"timezone": EASTERN}, EASTERN),
    "local is asked for": (lines("time,time_utc,mw", f"{T},{U},{{v}}"), {"time_column": "time"}, EASTERN),
    "local says ending": (lines("UTC time,Local hour ending,mw", f"{UE},{E},{{v}}"), {}, EASTERN),
    "hours say ending": (
        lines("UTC time,Local date,Hour,Local time,mw", f"{UE},{{t:%Y-%m-%d}},{{he}},{E},{{v}}"),
        {},
        EASTERN,
    ),
    "hours ending beside beginnings": (
        lines("UTC time,Date,HE (EPT),mw", f"{U},{{t:%Y-%m-%d}},{{he}},{{v}}"),
        {},
        EASTERN,
    ),
    "sunrise": (
        lines("Sunrise,Date,HE,mw", "{t:%Y-%m-%d} 06:31,{t:%Y-%m-%d},{he},{v}"),
        {"timezone": EASTERN},
        EASTERN,
    ),
    "time of issue": (
        lines("issued_utc,when,mw", f"{{t:%Y-%m-%d}} 10:00,{T},{{v}}"),
        {"timezone": EASTERN},
        EASTERN,
    ),
    "once a day": (
        lines("Time UTC,when,mw", f"{{t:%Y-%m-%d}} 10:07,{T},{{v}}"),
        {"timezone": EASTERN},
        EASTERN,
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_times_and_zone(read, name):
    text, options, zone = FILES[name]
    series = read(text, **options)
    assert list(series.frame.index) == list(UTC)
    assert series.frame["mw"].tolist() == list(range(73))
    assert (series.zone, series.has_unnamed_zone, series.warnings) == (zone, False, ())


def test_a_local_time_with_no_known_name(read):
    times = pd.date_range("2021-04-03", periods=48, freq="h", tz="UTC")
    series = read(lines("time,mw", "{t},{v}", "America/Santiago", times))
    assert (series.zone, series.has_unnamed_zone) == (None, True)


@pytest.mark.parametrize(("zone", "named"), [("Europe/Oslo", "Europe/Oslo"), ("UTC", None)])
def test_an_index_names_its_zone(zone, named):
    data = pd.Series(1.0, UTC.tz_convert(zone))
    assert series_from_memory(data, SeriesOptions(), timezone="UTC", key="load").zone == named


def test_columns_that_contradict_each_other_are_named(read):
    series = read(lines("time_ept,time_utc,mw", f"{T},{U},{{v}}", "America/Chicago"))
    assert "does not fit the zone America/New_York" in series.warnings[0]
    assert (series.zone, series.has_unnamed_zone) == (None, True)


def test_an_unknown_zone_after_a_range_is_named(read):
    assert "'ist' is not a known time zone" in read(lines("time,mw", f"{U} - {UE} (IST),{{v}}")).warnings[0]


def test_a_sparse_column_is_not_the_time(read):
    text = lines("DATE,mw,EndDateUTC", f"{U},{{v}},")
    text[1] += "1/13/2021 3:36"
    series = read(text)
    assert list(series.frame.index) == list(UTC)
    assert "EndDate" not in str(series.summary())


def twenty_four_rows_a_day(made_up):
    """A year by the clock, with `made_up` added to the mean that stands in the skipped hour."""
    times = pd.date_range("2021-01-01", "2022-01-01", freq="h", tz=EASTERN, inclusive="left")
    load = pd.Series((9000 + 2000 * np.cos(np.arange(8760) * np.pi / 12)).round(), times)
    load["2021-11-07 01:00-05:00"] = load["2021-11-07 01:00-04:00"]
    rows = {(f"{time:%Y-%m-%d}", time.hour + 1): mw for time, mw in load.items()}
    day = "2021-03-14"
    rows[day, 3] = rows[day, 2]
    rows[day, 2] = round((rows[day, 1] + rows[day, 3]) / 2) + made_up
    return ["Date,Hr_End,mw", *(f"{day},{hour},{mw}" for (day, hour), mw in sorted(rows.items()))], load


def test_a_year_of_24_row_days(read):
    text, load = twenty_four_rows_a_day(0)
    series = read(text, timezone=EASTERN)
    assert series.frame["mw"].tolist() == load.tolist()
    assert "made-up hour" in series.warnings[0]
    assert "used for both hours" in series.warnings[1]


def test_a_measured_value_in_the_skipped_hour_is_still_refused(refusal):
    assert "UTC-05:00" in refusal(twenty_four_rows_a_day(7)[0], timezone=EASTERN)


@pytest.mark.parametrize(
    ("header", "title", "row"),
    [
        ("Date,HE,mw", '"{t:%B %d, %Y}"', "{t:%Y-%m-%d},{he},{v}"),
        ("Date,HE,mw", "{t:%A}\n{t:%Y-%m-%d}", "{t:%Y-%m-%d},{he},{v}"),
        ("Date,HE,mw", "{t:%Y-%m-%d},,", ",{he},{v}"),
        ("time,mw", "{t:%Y-%m-%d},", "{t:%Y-%m-%d %H:%M},{v}"),
        ("Hour,mw", "Market day: {t:%m/%d/%Y}", "{he},{v}"),
        ("", "{t:%Y-%m-%d}\nHour,mw", "{he},{v}"),
    ],
)
def test_a_title_for_each_day(read, header, title, row):
    times, text = pd.date_range("2027-07-14", periods=48, freq="h"), [header]
    for at, time in enumerate(times):
        text += [title.format(t=time)] * (time.hour == 0) + [row.format(t=time, he=time.hour + 1, v=at)]
    frame = read(text).frame
    assert list(frame.index) == list(times.tz_localize("UTC"))
    assert frame.to_dict("list") == {"mw": list(range(48))}


@pytest.mark.parametrize(("title", "header"), [("Hourly load", ""), ("Year", "when"), ("Time", "when")])
def test_a_one_cell_title_in_a_workbook(tmp_path, title, header):
    book = openpyxl.Workbook()
    for row in ([title], [header, "mw"], *([f"2027-07-01 0{hour}:00", hour] for hour in range(3))):
        book.active.append(row)
    book.save(tmp_path / "load.xlsx")
    assert read_series(SeriesOptions(file="load.xlsx"), tmp_path).frame.to_dict("list") == {"mw": [0, 1, 2]}


def test_a_column_that_comes_twice_with_the_same_values(read):
    text = "time,type,mw,type,mw\n2027-07-01 00:00,a,1,a,1\n2027-07-01 00:00,b,2,b,2"
    assert read(text, where={"type": "b"}).frame.to_dict("list") == {"mw": [2]}
