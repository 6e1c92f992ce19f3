"""A program or a script that was written against a release keeps working."""

import pytest

import simulator
from tests.released.surface import commands, parameters, public_names

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(released, current):
    """Why a call that suited the released parameters might fail now, or mean something else."""
    now = {each["name"]: each for each in current}
    # A parameter that was required may get a default.
    found = [
        f"{each['name']} is gone or has changed"
        for each in released
        if each["name"] not in now
        or each != now[each["name"]] | ({} if each["default"] else {"default": None})
    ]
    old, new = ([each["name"] for each in some if each["kind"] in POSITIONAL] for some in (released, current))
    if new[: len(old)] != old:
        found.append(f"the order was {old} and is {new}")
    added = [each for each in current if each not in released and not each["kind"].startswith("VAR_")]
    return found + [f"{each['name']} is now required" for each in added if each["default"] is None]


@pytest.mark.parametrize(
    ("now", "is_broken"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=1, d=0, *, e=None, c=2: None, False),
        (lambda a=0, b=1, *, c=2: None, False),
        (lambda a, b, *, c=2: None, True),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, b=1: None, True),
        (lambda x, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_a_break_is_told_from_an_addition(now, is_broken):
    assert bool(breaks(parameters(lambda a, b=1, *, c=2: None), parameters(now))) == is_broken


def test_public_names_keep_their_parameters_and_members(recorded):
    current = public_names()
    for name, released in recorded("interface")["names"].items():
        now = current[name]
        assert breaks(released.get("parameters", []), now.get("parameters", [])) == [], name
        assert set(released.get("bases", [])) <= set(now.get("bases", [])), name
        for member, signature in released.get("members", {}).items():
            assert breaks(signature or [], now["members"][member] or []) == [], (name, member)


def test_commands_keep_their_arguments_and_flags(recorded):
    current = commands()
    for command, flags in recorded("interface")["commands"].items():
        for flag, released in flags.items():
            now = current[command][flag]
            assert set(released["choices"]) <= set(now["choices"]), (command, flag)
            assert now["required"] <= released["required"], (command, flag)
            same = ["takes_value", "repeats", *["default"] * (not released["required"])]
            assert [now[key] for key in same] == [released[key] for key in same], (command, flag)
        assert not [flag for flag, now in current[command].items() if flag not in flags and now["required"]]


@pytest.mark.usefixtures("released_files")
def test_what_public_functions_return_and_raise_keeps_its_attributes():
    series = simulator.read_series("load.csv")
    assert list(series.frame) == list(series.summary()["columns"]) == ["mild", "hot"]
    assert (series.place, series.warnings, series.locate(0)) == ("load.csv", (), "load.csv, row 2")
    assert series.notes
    with pytest.raises(simulator.InputError) as error:
        simulator.load_study("chains.toml", {"study.draws": 0, "study.seed": -1})
    assert len(error.value.faults) == 2
