"""`limits.irm` and the reserve margin of `solve` have different bases."""

import re
from pathlib import Path

import pytest

import simulator

SCENARIOS = Path(__file__).parents[3] / "scenarios"


@pytest.mark.parametrize(
    ("example", "limit"), [("base-capacity", "base_capacity"), ("limited-dr", "limited_dr")]
)
def test_a_margin_copied_from_solve_is_named_with_the_one_that_matches(example, limit):
    settings = {"study.draws": 50, "output.hourly": 0, "accreditation.cbot": 0.01}
    study, find = simulator.load_study(SCENARIOS / f"{example}.toml", settings), getattr(simulator, limit)
    solved = simulator.solve(study).summary
    warning = find(study.with_settings({"limits.irm": solved["irm"]})).summary["warnings"][0]
    assert "`rasim solve`" in warning
    matching, at_target = (
        find(study.with_settings({"limits.irm": float(irm)})).summary
        for irm in re.findall(r"limits\.irm = (\d\.\d+)", warning)
    )
    assert matching["peak_mw"] == pytest.approx(solved["peak_mw"], rel=1e-4)
    unset = find(study.with_settings({"limits.irm": None})).summary
    assert at_target["peak_mw"] == pytest.approx(unset["peak_mw"], rel=1e-4)
    assert not [each for each in at_target["warnings"] if "irm" in each]
