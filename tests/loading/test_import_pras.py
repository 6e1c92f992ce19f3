"""Imported studies give the answers that PRAS's rules do, worked out here by hand or by enumeration."""

import csv
import itertools
import json
import warnings

import h5py
import numpy as np
import pytest

import simulator
from simulator.cli import main
from simulator.loading.pras import importer, outages
from tests.pras_files import (
    NO_LIMIT,
    demand_response,
    generator,
    generator_storage,
    interface,
    line,
    storage,
    write_pras,
)


class Imported:
    """A study that must load with no warnings."""

    def __init__(self, file, folder):
        with warnings.catch_warnings(record=True, action="always", category=simulator.StudyWarning) as caught:
            self.path = simulator.import_pras(file, folder)
        self.notes = "\n".join(str(each.message) for each in caught)
        with warnings.catch_warnings(action="error", category=simulator.StudyWarning):
            self.study = simulator.load_study(self.path)

    def rows(self, table):
        with (self.path.parent / f"{table}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def run(self, draws=2):
        study = self.study.with_settings({"study.draws": draws, "output.hourly": 0})
        return simulator.run(study, jobs=1).summary

    def eue(self):
        return self.run()["metrics"]["eue_mwh"]["value"]


@pytest.fixture
def imported(tmp_path):
    return lambda *given, **groups: Imported(
        write_pras(tmp_path / "x.pras", *given, **groups), tmp_path / "study"
    )


def enumerated(load, generators):
    """LOLH and EUE, from the transition matrices of PRAS's chains and every combination of states."""
    hours, states = len(load), []
    for each in generators:
        fail, repair = (np.broadcast_to(each[f"{key}probability"], hours) for key in ("failure", "repair"))
        chances = [np.array([fail[0], repair[0]]) / (fail[0] + repair[0])]  # Down, up.
        for t in range(1, hours):
            chances.append(chances[-1] @ [[1 - repair[t], repair[t]], [fail[t], 1 - fail[t]]])
        states.append(np.array(chances).T)
    lolh = eue = 0.0
    for up in itertools.product((0, 1), repeat=len(generators)):
        chance = np.prod([state[is_up] for state, is_up in zip(states, up, strict=True)], axis=0)
        mw = sum(is_up * np.array(each["capacity"]) for each, is_up in zip(generators, up, strict=True))
        short = np.maximum(np.array(load) - mw, 0)
        lolh, eue = lolh + chance @ (short > 0), eue + chance @ short
    return {"lolh_hours": lolh, "eue_mwh": eue}


@pytest.mark.parametrize(
    ("fail", "repair", "says"),
    [
        (0.1, 0.4, ""),
        (1.0, 0.3, ""),
        (1.0, 1.0, ""),
        (0.2, 0.0, ""),
        (0.0, 0.3, ""),
        ([0.0, 0.5, 0.9, 0.0, 0.0, 0.1], 0.25, ""),
        ([0.0, 1.0, 1.0, 0.0, 0.3, 1.0], 1.0, ""),
        ([0.1, 0.1, 1.0, 1.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0, 0.5, 0.5], "lengths of outages differ"),
        ([0.1, 0.9, 1.0, 0.0, 0.0, 0.1], [0.9, 0.9, 0.02, 1.0, 1.0, 0.5], "lengths of outages differ"),
        ([0.0, 0.2, 0.2, 0.5, 0.0, 0.1], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0], "never end"),
    ],
)
def test_generators_follow_the_chain(imported, fail, repair, says):
    load = [25, 28, 27, 24, 30, 22]
    generators = [
        generator("G", [10, 10, 9, 10, 7, 10], fail, repair),
        generator("H", 15, 0.1, 0.9),
        generator("W", [7, 3, 5, 0, 11, 6], category="wind"),
    ]
    found = imported({"A": load}, generators=generators)
    assert says in found.notes if says else not found.notes
    exact, sampled = simulator.exact(found.study).summary["metrics"], found.run(20_000)["metrics"]
    for name, value in enumerated(load, generators).items():
        assert exact[name]["value"] == pytest.approx(value)
        assert sampled[name]["value"] == pytest.approx(value, abs=4 * sampled[name]["std_error"] + 1e-9)


def test_probabilities_that_are_both_zero_keep_a_unit_out(imported):
    found = imported({"A": [10, 10]}, generators=[generator("G", 9, 0.0, 0.0), generator("H", 4)])
    assert "'G': the failure and repair probabilities both start at 0" in found.notes
    assert found.eue() == 12


def test_outage_profiles_past_the_limit_become_their_mean(imported, monkeypatch):
    monkeypatch.setattr(outages, "MAX_CHAIN_HOURS", 2)
    found = imported({"A": [9, 9]}, generators=[generator("G", 9, [0, 0.2]), generator("H", 9, [0, 0.4])])
    assert "'H': an outage_profile would exceed the limit" in found.notes
    assert [(row["eford"], row["outage_profile"]) for row in found.rows("units")][1] == ("0.2", "")


def test_a_planned_outage_of_a_unit_is_no_false_zero(imported):
    mw = np.repeat([50, 0, 50], [100, 10, 100])
    assert not imported({"A": [40] * 210}, generators=[generator("G", mw, 0.1, 0.5)]).study.warnings


def test_the_output_of_a_variable_resource_is_still_checked(imported):
    with pytest.raises(simulator.StudyWarning, match="false zero"):
        imported({"A": [40] * 210}, generators=[generator("G", np.repeat([50, 0, 50], [100, 10, 100]))])


def test_several_resources_with_one_note_are_named_in_the_plural(imported):
    idle = [demand_response(name, 0, 9, 1, -1) for name in "DE"]
    assert imported({"A": [40, 40]}, generators=[generator("G", 50)], demandresponses=idle).notes == (
        "demand responses 'D', 'E': the resources are left out, because they have no capacity in any hour."
    )


def test_dates_shared_profiles_and_rows_with_no_capacity(imported):
    day, sun = np.repeat([0, 1, 0], [2, 24, 4]), np.arange(30) % 5
    generators = [
        generator("New", 10 * day),
        generator("Never", 0),
        generator("P", sun),
        generator("Q", 3 * sun),
    ]
    start = {"start_timestamp": "2030-01-01T22:00:00+05:30"}
    found = imported(
        {"A": [40] * 30},
        start,
        generators=generators,
        demandresponses=[demand_response("D", 2 * day, 9, 1, -1)],
    )
    for [row] in (found.rows("units"), found.rows("demand")):
        assert (row["in_service"], row["retired"]) == ("2030-01-02", "2030-01-03")
    assert [row["profile"] for row in found.rows("variable")] == ["P", "P"]
    assert (
        found.notes == "generators 'Never': the resource is left out, because it has no capacity in any hour."
    )
    assert found.notes in found.path.read_text()
    assert found.eue() == pytest.approx((40 - 12 * day - 4 * sun).sum())


@pytest.mark.parametrize(
    ("changes", "given", "says"),
    [
        ({}, 40, ""),
        (
            {"chargeefficiency": 0.5, "dischargeefficiency": 0.8, "carryoverefficiency": 0.9},
            40 * 0.5 * 0.9 * 0.8,
            "",
        ),
        ({"energycapacity": 20, "dischargeefficiency": 0.5}, 10, ""),
        ({"initialsoc": 0.25, "carryoverefficiency": 0.5}, (20 * 0.5 + 40) * 0.5, ""),
        ({"chargecapacity": NO_LIMIT, "energycapacity": NO_LIMIT}, 40, ""),
        ({"dischargecapacity": NO_LIMIT}, 40, "dischargecapacity has no limit"),
        ({"failureprobability": 0.5, "repairprobability": 0.0}, 0, ""),
        ({"chargeefficiency": 0.0}, 0, "never charges"),
        ({"dischargecapacity": [10, 30]}, 20, "dischargecapacity varies in time"),
    ],
)
def test_storage(imported, changes, given, says):
    found = imported(
        {"A": [60, 200]}, generators=[generator("G", 100)], storages=[storage("S", 70, 80, **changes)]
    )
    assert says in found.notes if says else not found.notes
    assert found.eue() == pytest.approx(100 - given)


@pytest.mark.parametrize(
    ("inflow", "injection", "withdrawal", "given"),
    [
        ([12, 3], 50, 0, 15),
        ([12, 3], 9, 0, 9),
        ([12, 3], NO_LIMIT, 5, 20),
        (0, 50, NO_LIMIT, 30),
        (4, 50, 0, 8),
    ],
)
def test_generator_storage(imported, inflow, injection, withdrawal, given):
    hydro = generator_storage("H", 30, 80, inflow, injection, withdrawal)
    found = imported({"A": [60, 200]}, generators=[generator("G", 100)], generatorstorages=[hydro])
    assert not found.notes
    assert found.eue() == pytest.approx(100 - given)


@pytest.mark.parametrize(
    ("row", "eue", "says"),
    [
        (demand_response("D", 10, 99, 1), 10, ""),
        (demand_response("D", 10, 99, 2), 0, ""),
        (demand_response("D", 10, 99, 0), 0, ""),
        (demand_response("D", 10, NO_LIMIT, 2, paybackcapacity=3), 7, ""),
        (demand_response("D", 10, 6, 1, -1.0), 4, ""),
        (demand_response("D", 10, 99, 1, -0.99), 0, ""),
        (demand_response("D", 10, 99, 1, 0.05), 10, "borrowedenergyinterest is not kept"),
        (demand_response("D", 10, 99, 2, paybackefficiency=0.9), 0, "paybackefficiency is not kept"),
    ],
)
def test_demand_response(imported, row, eue, says):
    found = imported({"A": [110, 100, 80, 80]}, generators=[generator("G", 100)], demandresponses=[row])
    assert says in found.notes if says else not found.notes
    assert found.eue() == pytest.approx(eue)


@pytest.mark.parametrize(
    ("limits", "lines", "carried", "says"),
    [
        (interface(), [line("L", 3, 8, ends="BA")], 8 + 8 + 3, ""),
        (interface(2, 5, "BA"), [line("L", 9, 9)], 5 + 5 + 2, ""),
        (
            interface(),
            [line("L", NO_LIMIT, NO_LIMIT), line("l", NO_LIMIT, 1)],
            60,
            "'l': the name is already in use",
        ),
        (interface(), [line("L", [2, 4, 6], [1, 2, 3])], 2 + 4 + 3, ""),
        (interface(), [line("L", [2, 4, 6], [9, 2, 1])], 2 + 4 + 1, "a line of its own"),
        (
            interface([3, 11, 1], 7),
            [line("L", 6, 6), line("M", 6, 6, ends="BA")],
            3 + 11 + 7,
            "a line of its own",
        ),
        (interface([3, NO_LIMIT, 1], [3, NO_LIMIT, 1]), [line("L", 6, 6)], 3 + 6 + 1, ""),
        (
            interface([4, 12, 4], 12),
            [line("L", 6, 6), line("M", 6, 6, 1.0, 0.0)],
            2 + 6 + 6,
            "less flow than PRAS",
        ),
    ],
)
def test_ties(imported, limits, lines, carried, says):
    generators = [generator("G", [50, 50, 0]), generator("H", [0, 0, 50], region="B")]
    found = imported(
        {"A": [0, 0, 20], "B": [20, 20, 0]}, generators=generators, interfaces=[limits], lines=lines
    )
    assert says in found.notes if says else not found.notes
    assert found.eue() == pytest.approx(60 - carried)


def test_rates_that_vary_are_named_where_they_cannot_be_kept(imported):
    found = imported(
        {"A": [1, 1], "B": [1, 1]},
        storages=[storage("S", 5, 5, failureprobability=[0, 0.2])],
        interfaces=[interface()],
        lines=[line("L", 5, 5, [0, 0.4])],
    )
    for row in ("storages 'S'", "lines 'L'"):
        assert f"{row}: the failure or repair probability varies" in found.notes
    assert [found.rows(table)[0]["eford"] for table in ("storage", "lines")] == ["0.1", "0.2"]


def test_awkward_names_stay_text(imported):
    regions = [
        'N. "x", \\y',
        "time",
        "TIME",
        "=A1",
        "5 GW",
        "a\n[b]\x7f",
        "Zürich 🔌",
        "",
        "001",
        "1.0",
        "NA",
    ]
    names = ["G", "g", "G (2)", "=1+1", 'a,"b";c|d', "x\r\ny", "", "007", "nan", "#1", "Total"]
    generators = [
        generator(name, [i + 1, 1], region=region, category="@x" if i else "-")
        for i, (name, region) in enumerate(zip(names, regions, strict=True))
    ]
    ends = list(itertools.pairwise(regions))
    found = imported(
        {region: [20 + i, 1] for i, region in enumerate(regions)},
        {"author": "me\n[weather]"},
        generators=generators,
        storages=[storage("G", 1, 1, region="time")],
        interfaces=[interface(ends=pair) for pair in ends],
        lines=[line("-", 0, 0, ends=pair) for pair in ends],
    )
    rows = found.rows("units") + found.rows("variable") + found.rows("storage")
    assert [row["name"] for row in rows] == [
        *(
            "G",
            "g (3)",
            "G (2)",
            "'=1+1",
            'a,"b";c|d',
            "x y",
            "unnamed",
            "007",
            "nan",
            "#1",
            "Total_",
            "G (4)",
        )
    ]
    assert {row["class"] for row in rows} == {"generators", "'@x", "battery"}
    areas = found.run()["areas"]
    assert set(areas) == {
        regions[0],
        "time",
        "TIME (2)",
        "=A1",
        "5 GW",
        "a [b]",
        regions[6],
        "unnamed",
        *regions[8:],
    }
    assert [area["metrics"]["eue_mwh"]["value"] for area in areas.values()] == pytest.approx(
        [19] * len(regions)
    )
    assert "# - author: me [weather]" in found.path.read_text(encoding="utf-8")


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_pras(tmp_path / "x.pras", {"A": [5]}, generators=[generator("G", 9)])


def test_the_command_says_what_was_written_and_what_was_not(file, capsys):
    def rasim(*arguments):
        with pytest.raises(SystemExit) as end:
            main(["import", "x.pras", *arguments])
        return end.value.code or 0, "".join(capsys.readouterr())

    with h5py.File(file, "r+") as opened:
        opened["generators/cost"] = [1]
    status, text = rasim("one")
    assert status == 0
    assert all(
        each in text
        for each in ("units.csv", "'/generators/cost': this data is not read", "lolh_hours", "rasim run one")
    )
    printed = json.loads(rasim("two", "--json")[1])
    assert sorted(printed["files"]) == sorted(path.name for path in (file.parent / "two").iterdir())
    assert len(printed["not_kept"]) == 1
    assert rasim("two")[0] == rasim("x.pras")[0] == rasim("x.pras/in")[0] == 2


def test_nothing_is_overwritten(file):
    (folder := file.parent / "mine").mkdir()
    (folder / "units.csv").write_text("mine")
    with pytest.raises(simulator.InputError, match="new or empty folder"):
        simulator.import_pras(file, folder)
    assert [path.read_text() for path in folder.iterdir()] == ["mine"]


def test_a_study_that_would_not_load_leaves_nothing(file):
    write_pras(file, {"A": [5]}, generators=[generator("G", 9 * 10**7), generator("H", 9 * 10**7)])
    with pytest.raises(simulator.InputError, match=r"x\.pras: .* past the limit"):
        simulator.import_pras(file, "deep/er")
    assert list(file.parent.iterdir()) == [file]


def test_an_interrupt_leaves_an_empty_folder_as_it_was(file, monkeypatch):
    def interrupted(_):
        yield "load.csv", b""
        raise KeyboardInterrupt

    monkeypatch.setattr(importer, "study_files", interrupted)
    (folder := file.parent / "empty").mkdir()
    with pytest.raises(KeyboardInterrupt):
        simulator.import_pras(file, folder)
    assert list(folder.iterdir()) == []


def test_a_published_system_keeps_its_capacity(shared, tmp_path):
    found = Imported(shared / "data" / "pras" / "nem12.pras", tmp_path)
    with h5py.File(shared / "data" / "pras" / "nem12.pras") as file:
        expected = file["generators/capacity"][()].max(axis=0).sum()
    assert sum(float(row["mw"]) for row in found.rows("units") + found.rows("variable")) == expected
    assert len(found.run()["areas"]) == 12
