"""What is installed from a wheel works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder


def test_init_check_and_the_report_work_from_a_wheel(tmp_path):
    wheel = next(
        WheelBuilder(str(Path(__file__).parents[1])).build(directory=str(tmp_path), versions=["standard"])
    )
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    root = python("-c", "from simulator.loading.examples import _root; print(_root())")
    assert Path(root.strip()).is_relative_to(tmp_path / "site")
    assert (tmp_path / "site" / "simulator" / "py.typed").exists()
    python("-m", "simulator", "init", "first")
    assert json.loads(python("-m", "simulator", "check", "first/study.toml", "--json"))["peak_mw"] > 100_000
    python("-m", "simulator", "init", "limits", "--example", "base-capacity")
    python("-m", "simulator", "limits", "base-capacity", "limits/study.toml", "--out", "out")
    assert "@media print" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
