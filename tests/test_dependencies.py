"""The declared versions. `make lowest` runs the commands with the lowest of them."""

import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DECLARED = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}


def test_libraries_whose_private_parts_are_used_have_an_upper_bound():
    for name in ("numba", "joblib"):
        assert "<" in {bound.operator for bound in DECLARED[name]}, name


def test_versions_that_are_known_to_fail_are_excluded():
    for name, version in {"typer": "0.18", "filelock": "3.13.4", "python-calamine": "0.10"}.items():
        assert version not in DECLARED[name], name


def test_every_lower_bound_is_pinned_for_the_check():
    pins = subprocess.check_output([sys.executable, ROOT / ".ci" / "lowest.py", "pins"], text=True).split()
    lowest = {
        f"{name}=={each.version}" for name in DECLARED for each in DECLARED[name] if each.operator == ">="
    }
    assert set(pins) == lowest | {"tzdata"}
