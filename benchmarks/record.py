"""A run as JSON: its figures, and the hardware and versions that they hold for."""

import json
import platform
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measurements import Finding, Options, Row

FORMAT = 1
PACKAGES = ("ra-simulator", "numba", "numpy", "pandas", "xarray", "assetra", "gen-adequacy")


class Saved(NamedTuple):
    setting: dict[str, Any]
    values: dict[tuple[str, str, str, str], float]
    """By section, group, name and unit."""


def setting(options: Options) -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "quick": options.quick,
        "hardware": {
            "processor": _processor(),
            "cores": options.cores,
            "system": f"{platform.system()} {platform.machine()}",
        },
        "versions": versions,
    }


def _processor() -> str:
    """`platform.processor` names the model only on Windows."""
    with suppress(OSError, IndexError, subprocess.CalledProcessError):
        if sys.platform == "linux":
            return Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip("\t :")
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    return platform.processor() or platform.machine()


def save(path: Path, setting: Mapping[str, Any], measured: Mapping[str, Sequence[Finding]]) -> None:
    sections = {
        name: {
            "rows": [asdict(row) | {"met": row.met} for row in findings if isinstance(row, Row)],
            "notes": [note for note in findings if isinstance(note, str)],
        }
        for name, findings in measured.items()
    }
    text = json.dumps({"format": FORMAT, **setting, "sections": sections}, indent=2)
    path.write_text(text + "\n", encoding="utf-8")


def load(path: Path) -> Saved:
    """Raises `ValueError` for a file that `save` did not write."""
    try:
        run = json.loads(path.read_text(encoding="utf-8"))
        values = {
            (name, row["group"], row["name"], row["unit"]): float(row["value"])
            for name, section in run["sections"].items()
            for row in section["rows"]
        }
        return Saved({key: run[key] for key in ("date", "quick", "hardware", "versions")}, values)
    except OSError as error:
        raise ValueError(f"{path} cannot be read ({error.strerror}).") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{path} is not a file that --json wrote.") from None
