"""How bad input is reported: every error at once, each with its place and its fix."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

SHOWN_PER_CAUSE = 10


class InputError(ValueError):
    """Raised for input that cannot be used.

    Parameters
    ----------
    faults : str or iterable of str
        One error message, or several messages.

    Attributes
    ----------
    errors : list of str
        One message for each error that was found in the input.
    faults : list of str
        The same list as `errors`.

    Examples
    --------
    >>> import simulator
    >>> try:
    ...     simulator.init("rts", "rts-79")
    ... except simulator.InputError as error:
    ...     print(error.errors)
    ["There is no example 'rts-79'. Did you mean 'rts79'?"]
    """

    def __init__(self, faults: str | Iterable[str]) -> None:
        self.errors = self.faults = [faults] if isinstance(faults, str) else list(faults)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(self.errors)


class SaveError(OSError):
    """Raised when the work is finished, but its result could not be written anywhere.

    Parameters
    ----------
    message : str
        The description of the error.
    result : Result
        The finished result.

    Attributes
    ----------
    result : Result
        The finished result, which `Result.save` can write to another place.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"))
    >>> try:
    ...     result = simulator.exact(study, out="results")
    ... except simulator.SaveError as error:
    ...     result = error.result
    >>> result.summary["command"]
    'exact'
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class StudyWarning(UserWarning):
    """The category of warnings about problems that do not stop a calculation but may affect its results.

    Examples
    --------
    Turn these warnings into errors, here for a run with too few draws:

    >>> import warnings
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 100})
    >>> with warnings.catch_warnings(action="error", category=simulator.StudyWarning):
    ...     try:
    ...         result = simulator.run(study)
    ...     except simulator.StudyWarning as warning:
    ...         print("draws" in str(warning))
    True
    """


class Problems:
    """Gathers errors and warnings, so that one pass over the input reports them all."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def add(self, error: str) -> None:
        self.errors.append(error)

    def add_many(self, errors: Iterable[str], count: int, place: str) -> None:
        """Add the first few of `count` errors of one cause, and say how many more there are."""
        self.errors.extend(error for _, error in zip(range(SHOWN_PER_CAUSE), errors, strict=False))
        if count > SHOWN_PER_CAUSE:
            self.add(f"{place}: the list above leaves out {count - SHOWN_PER_CAUSE:,} more like these.")

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Keep the errors of a step that fails, and go on to the next step."""
        try:
            yield
        except InputError as error:
            self.errors.extend(error.errors)

    def stop_if_any(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))


def suggest(word: str, known: Sequence[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists them."""
    folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    if nearest:
        return f"Did you mean {folded[nearest[0]]!r}?"
    if not known:
        return "There are none to choose from."
    return f"Choose from {listing(known)}."


def listing(names: Sequence[object], most: int = 12) -> str:
    """Names for a message, quoted, and cut short when there are many."""
    shown = ", ".join(repr(str(name)) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


IS_MUTED = ContextVar("is_muted", default=False)
"""Whether `emit` is silent in this thread. A warnings filter would hold for every thread of the process."""


def emit(messages: Iterable[str]) -> None:
    """Raise each message as a `StudyWarning`, attributed to whoever called the public function."""
    package, level = str(Path(__file__).parents[1]), 1
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for message in () if IS_MUTED.get() else messages:
        warnings.warn(message, StudyWarning, stacklevel=level)
