"""The example studies that ship with the program."""

import importlib.util
import os
import re
from os import PathLike
from pathlib import Path

from simulator.common.errors import InputError, listing, suggest

DEFAULT_EXAMPLE = "synthetic-pjm"

_COMMANDS = {
    "base-capacity": ("check", "limits base-capacity"),
    "demand-side": ("demand-side",),
    "demand-side-table": ("demand-side",),
    "limited-dr": ("check", "limits limited-dr"),
    "pjm-method": ("check", "elcc --solve"),
    "peak-and-storage": ("batch --dry-run", "batch"),
}

_INPUT = re.compile(r'"\.\./inputs/([^"]+)"')
_BASE_STUDY = re.compile(r'^study = "([^"]+)"', re.MULTILINE)


def _root() -> Path:
    """The folder that holds `scenarios` and `inputs`: the checkout, or the wheel's copy of them."""
    checkout = Path(__file__).parents[2]
    packaged = importlib.util.find_spec("simulator_examples")
    if (checkout / "pyproject.toml").exists() or packaged is None:
        return checkout
    return Path(next(iter(packaged.submodule_search_locations or ())))


def example_names() -> list[str]:
    return sorted(path.stem for path in (_root() / "scenarios").glob("*.toml"))


def example_commands(example: str) -> tuple[str, ...]:
    """The commands to try an example with. The last is the one that it is there to show."""
    return _COMMANDS.get(example, ("check", "run"))


def init(folder: str | PathLike[str], example: str = DEFAULT_EXAMPLE) -> Path:
    """Write a working, commented example study and its data into a folder.

    Parameters
    ----------
    folder : str or path-like
        The folder to write the files to. It is created if necessary, and existing files are never
        overwritten.
    example : str, default "synthetic-pjm"
        The name of the example. Each is meant for one function:

        - `run`: "synthetic-pjm", "rts79", "rts96" and "winter-factors"
        - `elcc`: "pjm-method"
        - `limited_dr`: "limited-dr"
        - `base_capacity`: "base-capacity"
        - `demand_side`: "demand-side" and "demand-side-table"
        - `run_batch`: "peak-and-storage"

    Returns
    -------
    pathlib.Path
        The path of `study.toml`, or of `batch.toml` if the example is a batch.

    Raises
    ------
    InputError
        If there is no such example, one of its files exists already, or the folder cannot be written.

    Examples
    --------
    >>> import simulator
    >>> path = simulator.init("rts", "rts79")
    >>> path.as_posix()
    'rts/study.toml'
    >>> sorted(file.name for file in path.parent.iterdir())
    ['load.csv', 'study.toml', 'units.csv', 'units_derated.csv']
    """
    if example not in example_names():
        raise InputError(f"There is no example {example!r}. {suggest(example, example_names())}")
    text = (_root() / "scenarios" / f"{example}.toml").read_text(encoding="utf-8")
    written = "study.toml"
    if base := _BASE_STUDY.search(text):  # A batch comes with the study that it starts from.
        batch_text, written = text.replace(base[0], 'study = "study.toml"'), "batch.toml"
        text = (_root() / "scenarios" / base[1]).read_text(encoding="utf-8")
    files = {Path(name).name: (_root() / "inputs" / name).read_bytes() for name in _INPUT.findall(text)}
    files["study.toml"] = _INPUT.sub(lambda found: f'"{Path(found[1]).name}"', text).encode()
    if base:
        files[written] = batch_text.encode()

    folder = Path(folder)
    try:
        taken = [name for name in files if os.path.lexists(folder / name)]
        if taken:
            raise InputError(f"{folder} already contains {listing(taken)}. Name a new or empty folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(
            f"{folder}: the folder cannot be written ({error.strerror}). Name another folder."
        ) from None
    return folder / written
