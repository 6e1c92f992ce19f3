"""Several files, other formats, and data in memory."""

import datetime as dt
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from simulator.common.errors import InputError
from simulator.readers.series import SeriesOptions, read_series, series_from_memory

EASTERN = "America/New_York"
TIMES = pd.date_range("2021-11-07 04:00", periods=4, freq="h", tz="UTC")
FRAME = pd.DataFrame({2021: [1.0, 2, 3, 4], 2022: [5, 6, 7, 8]}, index=TIMES)
ARRAY = xr.DataArray(FRAME.to_numpy().T, coords={"scenario": [2021, 2022], "time": TIMES.tz_localize(None)})


def read(folder, file, **options):
    return read_series(SeriesOptions(file=file, **options), folder, timezone=EASTERN, key="load")


def from_memory(data, **options):
    return series_from_memory(data, SeriesOptions(**options), timezone=EASTERN, key="load")


def assert_is_frame(series):
    assert list(series.frame.index) == list(TIMES)
    assert series.frame.to_dict("list") == {"2021": [1, 2, 3, 4], "2022": [5, 6, 7, 8]}
    assert set(series.frame.dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.tz_convert("Asia/Kolkata"),
        FRAME.tz_convert(EASTERN).tz_localize(None),
        FRAME.iloc[::-1].reset_index(names="when"),
        FRAME.reset_index().astype(str),
        FRAME.convert_dtypes(),
        ARRAY.assign_coords(time=TIMES.tz_convert(EASTERN).tz_localize(None)),
        FRAME.tz_convert(EASTERN).tz_localize(None).reset_index(names="time").to_xarray(),
    ],
)
def test_memory(data):
    assert_is_frame(from_memory(data))


def test_memory_is_left_as_it_was():
    data = pd.Series([1000, np.nan, 3000, 4000], index=TIMES)
    series = from_memory(data, unit="kW", fill_gaps_hours=1, divide_by=2)
    assert series.frame["value"].tolist() == [0.5, 1, 1.5, 2]
    np.testing.assert_array_equal(data, [1000, np.nan, 3000, 4000])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([1, 2], "a list has no times"),
        (pd.Series([1, 2]), "no column contains dates"),
        (FRAME.iloc[:0], "no rows"),
        (FRAME.drop(TIMES[1]), "load.fill_gaps_hours = 1"),
        (FRAME.set_axis([*TIMES[:3], pd.NaT]), "row 4"),
        (xr.DataArray([1, 2]), "no coordinate of times"),
        (ARRAY.expand_dims(zone=["a", "b"]), 'load.where = { zone = "..." }'),
    ],
)
def test_bad_memory(data, words):
    with pytest.raises(InputError) as caught:
        from_memory(data)
    assert words in str(caught.value)


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_netcdf_times_are_utc_and_units_are_used(tmp_path):
    load = (ARRAY * 1000).expand_dims(zone=["a", "b"]).assign_attrs(units="kW")
    xr.Dataset({"load": load, "other": ARRAY}).to_netcdf(tmp_path / "load.nc")
    assert_is_frame(read(tmp_path, "load.nc", column="load", where={"zone": "b"}))


def test_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    FRAME.rename(columns=str).to_parquet(tmp_path / "load.parquet")
    assert_is_frame(read(tmp_path, "load.parquet"))


@pytest.mark.parametrize("name", ["load.csv.gz", "load.zip"])
def test_compressed(tmp_path, name):
    FRAME.to_csv(tmp_path / name)
    assert_is_frame(read(tmp_path, name))


@pytest.mark.parametrize("apart", [False, True])
def test_workbook(tmp_path, apart):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this workbook"])
    sheet = book.create_sheet("Hourly")
    sheet.append(["System load"])
    sheet.append([*(["Date", "Time"] if apart else ["Time"]), 2021, 2022])
    for hour, values in zip((0, 1, 1, 2), FRAME.to_numpy().tolist(), strict=True):
        time = dt.datetime(2021, 11, 7, hour)
        sheet.append([*([time.date(), time.time()] if apart else [time]), *values])
    book.save(tmp_path / "load.xlsx")
    series = read(tmp_path, "load.xlsx")
    assert_is_frame(series)
    assert series.locate(0).endswith("load.xlsx, sheet 'Hourly', row 3")


def test_glob_joins_files_whose_headers_and_column_order_differ(tmp_path):
    FRAME.iloc[2:].to_csv(tmp_path / "a.csv", index_label="Time")
    FRAME.iloc[:3, ::-1].to_csv(tmp_path / "b.csv", sep=";", index_label="timestamp")
    series = read(tmp_path, "*.csv")
    assert_is_frame(series)
    assert series.locate(0).endswith("b.csv, row 2")
    assert "overlap" in series.warnings[0]


def test_overlapping_files_must_agree(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv")
    (FRAME + 1).to_csv(tmp_path / "b.csv")
    with pytest.raises(InputError, match=r"b\.csv, row 2 .* repeats the hour of .*a\.csv, row 2"):
        read(tmp_path, ["a.csv", "b.csv"])


def test_one_file_settles_date_order_for_all(tmp_path):
    (tmp_path / "a.csv").write_text("time,mw\n12/01/2024 23:00,1")
    (tmp_path / "b.csv").write_text("time,mw\n13/01/2024 00:00,2")
    assert read(tmp_path, "?.csv").summary()["first"].startswith("2024-01-13T04:00")


def test_csv_needs_no_optional_library(tmp_path):
    FRAME.to_csv(tmp_path / "load.csv")
    script = (
        "import sys; sys.modules.update(pyarrow=None, python_calamine=None)\n"
        "from simulator.readers.series import SeriesOptions, read_series\n"
        "print(len(read_series(SeriesOptions(file='load.csv'), sys.argv[1]).frame))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=False
    )
    assert (done.stdout.strip(), done.stderr) == ("4", "")
