"""`rasim limits` and `rasim demand-side`, as their examples' hints give them."""

import json
import shlex
from pathlib import Path

import pytest

# The examples' own fleet takes seconds to convolve, and is run whole beside the other examples.
SMALL = "name,mw,eford,mttr_hours\n" + "".join(f"U{i},{300 + 10 * i},0.05,24\n" for i in range(12))


@pytest.mark.parametrize(
    ("example", "command", "printed"),
    [
        ("limited-dr", "limited-dr", "MW of UCAP"),
        ("base-capacity", "base-capacity", "peak winter week"),
        ("demand-side", "demand-side", "3,240"),
        ("demand-side-table", "demand-side", "Cold store"),
    ],
)
def test_the_hint_of_init_works(rasim, tmp_path, monkeypatch, example, command, printed):
    monkeypatch.chdir(tmp_path)
    hint = shlex.split(rasim("init", ".", "--example", example).out.splitlines()[-1], posix=False)[1:]
    Path("units.csv").write_text(SMALL, encoding="utf-8")
    common = ["--out", "out", "--draws", 5, "--seed", 2, "--jobs", 1, "--no-report"]
    assert printed in rasim(*hint, *common).out
    summary = rasim(*hint, *common, "--json").json
    assert summary == json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert summary["command"] == command
    assert sorted(summary["files"]) == sorted(path.name for path in Path("out").iterdir())


def test_a_study_without_limits_is_told_all_that_it_lacks(rasim, study):
    ending = rasim("limits", "limited-dr", study)
    assert (ending.status, ending.out) == (2, "")
    for key in ("summer_credit", "operating_reserve_mw", "history", "years", "fpr", "dr_factor"):
        assert key in ending.err


def test_a_study_is_no_demand_side_file(rasim, study):
    ending = rasim("demand-side", study)
    assert ending.status == 2
    assert "is a study" in ending.err
