"""The names in a result folder, and how its summary is recognised."""

import json
from pathlib import Path
from typing import Any

from simulator.common.errors import InputError
from simulator.results.provenance import RESULT_FORMAT

SUMMARY, DATASET = "summary.json", "results.nc"
BATCH_SUMMARY, BATCH_DATASET, BATCH_TABLE = "batch.json", "batch.nc", "batch.csv"
REPORT = "report.html"
"""Made from a result once that is in place, so no summary lists it. It goes when its result does."""


def read_document(path: Path) -> dict[str, Any]:
    """Empty if the file is missing, or holds no JSON object."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return document if isinstance(document, dict) else {}


def read_summary(folder: Path, name: str = SUMMARY) -> dict[str, Any] | None:
    """The summary of the result in `folder`, or None if it holds no result."""
    summary = read_document(folder / name)
    command, files = summary.get("command"), summary.get("files")
    if "format" not in summary or not isinstance(command, str) or not isinstance(files, list):
        return None
    if name == BATCH_SUMMARY and command != "batch":
        return None
    if summary["format"] != RESULT_FORMAT:
        raise InputError(
            f"{folder / name}: the result is in format {summary['format']}, which this version of rasim "
            "cannot read. Upgrade rasim."
        )
    return summary if all(map(is_plain_name, [command, *files])) else None


def is_plain_name(name: object) -> bool:
    """Whether it can only mean something within a folder. A summary may come from anyone."""
    return isinstance(name, str) and name.strip(".") != "" and not set(name) & set("/\\:\0")
