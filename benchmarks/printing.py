"""Measurements as tables."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.measurements import Finding, Row
from benchmarks.record import Saved


def _print(*things: Any) -> None:
    console = Console(markup=False, highlight=False)
    # A log has no width of its own, and rich's default would fold the rows.
    if not console.is_terminal:
        console.width = 120
    console.print(*things)


def _figure(value: float) -> str:
    """Three significant digits, or all that stand before the point."""
    size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 2
    return f"{value:,.{max(0, 2 - size)}f}"


def _verdict(row: Row) -> str:
    if row.target is None:
        return ""
    return f"{row.target.side} {row.target.value:,g}: {'met' if row.met else 'MISSED'}"


def print_setting(setting: Mapping[str, Any], saved: Saved | None) -> None:
    _print("{processor}, {cores} cores, {system}".format(**setting["hardware"]))
    _print(", ".join(f"{package} {version}" for package, version in setting["versions"].items()))
    if setting["quick"]:
        _print("A quick run shows that the benchmark works. Its sizes are too small to quote its figures.")
    if saved:
        _print(f"Compared with the run of {saved.setting['date']}.")
        for key in ("quick", "hardware", "versions"):
            if saved.setting[key] != setting[key]:
                _print(f"That run differs in `{key}`: {saved.setting[key]}.")


def print_section(name: str, findings: Sequence[Finding], seconds: float, saved: Saved | None) -> None:
    _print(f"\n== {name} ({seconds:.0f} s) ==")
    for group, rows in groupby((row for row in findings if isinstance(row, Row)), lambda row: row.group):
        table = Table(group, box=box.SIMPLE_HEAD, pad_edge=False)
        for heading in ("Value", "Unit", *(("Saved", "Change") if saved else ()), "Target"):
            table.add_column(heading, justify="left" if heading in ("Unit", "Target") else "right")
        for row in rows:
            beside = _beside(row, saved.values.get((name, group, row.name, row.unit))) if saved else ()
            table.add_row(row.name, _figure(row.value), row.unit, *beside, _verdict(row))
        _print(table)
    for note in findings:
        if isinstance(note, str):
            _print(f"- {note}")


def _beside(row: Row, before: float | None) -> tuple[str, ...]:
    if before is None:
        return "", ""
    return _figure(before), f"{row.value / before - 1:+.0%}" if before else ""


def print_targets(rows: Sequence[Row]) -> None:
    if with_targets := [row for row in rows if row.target]:
        _print("\n== targets ==")
    for row in with_targets:
        label = f"{row.group}: {row.name}" if row.group else row.name
        _print(f"{label} is {_figure(row.value)} {row.unit}; {_verdict(row)}")
