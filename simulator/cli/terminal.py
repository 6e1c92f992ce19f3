"""Standard output holds the answer. Progress, notices and warnings go to standard error."""

import json
import logging
import sys
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator.common.errors import StudyWarning

if TYPE_CHECKING:
    from simulator.common.progress import Progress

Summary = Mapping[str, Any]

_QUIET_SECONDS = 5


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def quoted(path: Path) -> str:
    """As it is typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def print_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns hold text, and the others figures. Cells are shown as typed."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    print(f"\n{title}" if title else "")
    Console(width=None if sys.stdout.isatty() else 200).print(table)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def messages_to_stderr() -> Iterator[None]:
    """Show the package's warnings and notices as plain lines."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A name that the console cannot show must not end a run.
            stream.reconfigure(errors="replace")
    logger, notices = logging.getLogger("simulator"), _Notices()
    logger.setLevel(logging.INFO)
    logger.addHandler(notices)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", StudyWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(notices)


@contextmanager
def progress_display() -> Iterator["Progress"]:
    """A bar on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bars:
        tasks: dict[str, Any] = {}

        def update(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total)

        yield update


class _ProgressLines:
    def __init__(self) -> None:
        self._began: dict[str, tuple[float, int]] = {}
        self._done: dict[str, int] = {}
        self._last_said = 0.0

    def __call__(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        if done < self._done.get(task, done + 1):  # It is new, or has begun again.
            self._began[task] = now, done
        self._done[task] = done
        began, done_then = self._began[task]
        if now - max(began, self._last_said) >= _QUIET_SECONDS and done > done_then:
            self._last_said = now
            left = (now - began) * (total - done) / (done - done_then)
            say(f"{task}: {done:,} of {total:,} ({done / total:.0%}), about {left:,.0f} s left")
