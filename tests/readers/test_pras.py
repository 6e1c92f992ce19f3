"""Bad .pras files are refused by name."""

import subprocess
import sys

import h5py
import numpy as np
import pytest

from simulator import InputError
from simulator.readers.pras import read_pras
from tests.pras_files import NO_LIMIT, generator, interface, line, storage, write_pras


@pytest.fixture
def path(tmp_path):
    ties = {"interfaces": [interface()], "lines": [line("L", 5, 5)]}
    return write_pras(tmp_path / "x.pras", {"A": [1, 2], "B": [3, 4]}, generators=[generator("G", 9)], **ties)


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_pras(path)
    assert all(error.startswith(str(path)) for error in caught.value.errors)
    return str(caught.value)


def core(*cells, fields=("name", "category", "region")):
    return np.array([cells], [(field, "S128") for field in fields])


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"pras_dataversion": "v0.10.0"}, "upgrade rasim"),
        ({"pras_dataversion": "v0.4.0"}, "from 0.5 to 0.9"),
        ({"pras_dataversion": None}, "not a PRAS system"),
        ({"power_unit": None}, "power_unit: the attribute is missing"),
        ({"energy_unit": "MW"}, "'MWh'"),
        ({"timestep_length": 5, "timestep_unit": "min"}, "5-minute steps"),
        ({"timestep_unit": "d"}, "1-day steps"),
        ({"timestep_count": 10**9}, "exceeds the limit"),
        ({"timestep_count": 3}, "/regions/load: the dataset's shape is (2, 2)"),
        ({"n_slices": 2}, "n_slices"),
        ({"start_timestamp": "2030-01-01T00:00:00"}, "offset from UTC"),
    ],
)
def test_bad_attributes(path, changes, says):
    with h5py.File(path, "r+") as file:
        for key, value in changes.items():
            file.attrs.pop(key, None)
            if value is not None:
                file.attrs[key] = value
    assert says in refusal(path)


@pytest.mark.parametrize(
    ("name", "value", "says"),
    [
        ("regions", None, "/regions: the group is missing"),
        ("generators", None, "/generators: the group is missing"),
        ("interfaces", None, "/interfaces: the group is missing"),
        ("generators/capacity", None, "/generators/capacity: the dataset is missing"),
        ("generators/capacity", [[1, 2]], "need (2, 1)"),
        ("generators/capacity", [[b"a"], [b"b"]], "does not contain numbers"),
        ("generators/capacity", [[1], [-2]], "row 1 ('G'), step 2: the negative value -2"),
        ("regions/load", [[1, 1], [1, np.nan]], "row 2 ('B'), step 2: NaN"),
        ("regions/load", [[1, NO_LIMIT], [1, 1]], "The load must be from 0"),
        ("lines/repairprobability", [[1.5], [1]], "from 0 to 1"),
        ("generators/_core", core("G", "gas", "Z"), "field region: 'Z' is not a region"),
        ("generators/_core", core("G", fields=["name"]), "no text field 'category'"),
        ("interfaces/_core", core("A", "A", fields=["region_from", "region_to"]), "to itself"),
        ("regions/_core", np.array([("A",), ("A",)], [("name", "S64")]), "2 regions are named 'A'"),
        ("generators", [1], "should be a group"),
        ("generators", h5py.ExternalLink("other.pras", "/generators"), "links are not followed"),
        ("regions/load", h5py.SoftLink("/generators/capacity"), "links are not followed"),
    ],
)
def test_bad_contents(path, name, value, says):
    with h5py.File(path, "r+") as file:
        del file[name]
        if value is not None:
            file[name] = value
    assert says in refusal(path)


def test_data_in_another_file_is_not_read(path):
    path.with_suffix(".bin").write_bytes(bytes(32))
    with h5py.File(path, "r+") as file:
        del file["regions/load"]
        file.create_dataset("regions/load", (2, 2), "i8", external=[(str(path.with_suffix(".bin")), 0, 32)])
    assert "links are not followed" in refusal(path)


@pytest.mark.parametrize(
    ("group", "rows", "hours", "says"),
    [
        ("regions", 201, 2, "201 regions exceed"),
        ("generators", 10**10, 2, "rows exceed"),
        ("generators", 10**5, 10**6, "steps exceed"),
    ],
)
def test_sizes_are_refused_from_shapes_alone(path, group, rows, hours, says):
    with h5py.File(path, "r+") as file:
        file.attrs["timestep_count"] = hours
        del file[f"{group}/_core"]
        file.create_dataset(f"{group}/_core", (rows,), core("", "", "").dtype, chunks=(100,))
    assert says in refusal(path)


def test_files_that_are_not_whole(path):
    path.write_bytes(path.read_bytes()[:3000])
    assert "truncated or damaged" in refusal(path)
    path.write_text("name,mw\n")
    assert "not an HDF5 file" in refusal(path)
    path.unlink()
    assert "no such file" in refusal(path)


@pytest.mark.parametrize(
    ("power", "mw", "energy", "mwh"), [("kW", 0.009, "TWh", 4e6), ("GW", 9e3, "kWh", 0.004)]
)
def test_units_are_converted_and_no_limit_is_infinite(path, power, mw, energy, mwh):
    attributes = {"power_unit": power, "energy_unit": energy, "timestep_length": 60, "timestep_unit": "min"}
    write_pras(
        path, {"A": [9]}, attributes, storages=[storage("S", 9, 4, chargecapacity=np.uint32(NO_LIMIT))]
    )
    row = read_pras(path).groups["storages"].row(0)
    assert [row[f"{key}capacity"][0] for key in ("discharge", "energy", "charge")] == [mw, mwh, np.inf]


@pytest.mark.parametrize("order", ["h5py, netCDF4", "netCDF4, h5py"])
def test_both_copies_of_hdf5_work_in_one_process(path, order):
    program = f"""import {order}
with h5py.File("x.pras") as source, netCDF4.Dataset("x.nc", "w") as copy:
    copy.createDimension("t", 2)
    copy.createVariable("load", "f8", ["t"], zlib=True)[:] = source["regions/load"][:, 1]
with netCDF4.Dataset("x.nc") as copy:
    print(copy["load"][:].tolist())"""
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=path.parent, text=True) == "[3.0, 4.0]\n"
    )
