"""NetCDF files that are cut short, too large, or mark their own valid values."""

import netCDF4
import numpy as np
import pytest

from simulator.common.errors import InputError
from simulator.readers.series import SeriesOptions, netcdf_file, read_series

CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]


def write(path, values, kind="f8", form="NETCDF4", unlimited=False, **attributes):
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.title = "Made up"
        file.createDimension("time", None if unlimited else len(values))
        time = file.createVariable("time", "i4", ("time",))
        time.units, time[:] = "hours since 2027-01-01", np.arange(len(values))
        load = file.createVariable("load", kind, ("time",))
        load[:] = values
        load.setncatts(attributes)
    return path


def read(path, **options):
    return (
        read_series(SeriesOptions(file=path.name, **options), path.parent, keep_gaps=True)
        .frame["load"]
        .tolist()
    )


@pytest.mark.parametrize("form", [*CLASSIC, "NETCDF4"])
@pytest.mark.parametrize("unlimited", [False, True])
@pytest.mark.parametrize("kind", ["f8", "i2"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, form, unlimited, kind):
    path = write(tmp_path / "load.nc", [1, 2, 3], kind, form, unlimited)
    assert read(path) == [1, 2, 3]
    whole = path.read_bytes()
    for size in (len(whole) - 3, len(whole) // 2, 9):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="Download or write it again"):
            read(path)


@pytest.mark.parametrize("form", [CLASSIC[0], "NETCDF4"])
@pytest.mark.parametrize("is_large", [False, True])
def test_the_library_never_sees_the_path(tmp_path, monkeypatch, form, is_large):
    path = write(tmp_path / "load.nc", [5] * 3000, form=form).rename(tmp_path / "zatížení 负荷.nc")
    monkeypatch.setattr(netcdf_file, "_MOST_COPIED_BYTES", 0 if is_large else 10**6)
    assert read(path) == [5] * 3000


@pytest.mark.parametrize(
    ("kind", "attributes", "expected"),
    [
        ("f4", {"valid_min": 0.0}, [np.nan, 0, 100, 101]),
        ("f4", {"valid_max": 100.0}, [-1, 0, 100, np.nan]),
        ("i2", {"valid_range": np.int16([0, 100])}, [np.nan, 0, 100, np.nan]),
        (
            "i2",
            {"valid_range": np.int16([0, 100]), "scale_factor": 0.1, "add_offset": 5.0},
            [np.nan, 5, 15, np.nan],
        ),
        ("i2", {"valid_range": [5.0, 15.0], "scale_factor": 0.1, "add_offset": 5.0}, [np.nan, 5, 15, np.nan]),
        ("i2", {"valid_max": np.int16(100), "scale_factor": -1.0}, [1, 0, -100, np.nan]),
    ],
)
def test_values_outside_the_valid_range_are_gaps(tmp_path, kind, attributes, expected):
    np.testing.assert_allclose(
        read(write(tmp_path / "load.nc", [-1, 0, 100, 101], kind, **attributes)), expected
    )


def test_the_limit_is_on_all_variables_together(tmp_path):
    path = write(tmp_path / "load.nc", [5] * 1000)
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("site", 50_000)
        for at in range(5):
            file.createVariable(f"v{at}", "f8", ("time", "site"), zlib=True)
    with pytest.raises(InputError, match=r"6 variables exceed the limit.*--column"):
        read(path)
    assert read(path, column="load") == [5] * 1000
