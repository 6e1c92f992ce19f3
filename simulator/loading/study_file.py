"""Reads a study file, and says what was named instead if it is not one."""

from contextlib import suppress
from pathlib import Path

from simulator.common.errors import InputError
from simulator.readers.document import Document, read_document

_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".nc", ".gz", ".zip")


def read_study_file(path: Path) -> Document:
    try:
        return read_document(path)
    except InputError:
        with suppress(OSError):
            if mistake := _mistake(path):
                raise InputError(f"{path}: {mistake}") from None
        raise


def _mistake(path: Path) -> str | None:
    if (inside := path / "study.toml").is_file():
        return f"this is a folder, not a study file. Did you mean {inside}?"
    suffix = path.suffix.lower() if path.is_file() else None
    if suffix == ".pras":
        return (
            "this is a PRAS file, not a study file. Convert it into a study with `rasim import FILE.pras DIR`, "
            "and then use DIR/study.toml."
        )
    if suffix in _DATA_SUFFIXES:
        return (
            "this is a data file, not a study file. Name the study's TOML file, such as study.toml, which lists "
            "the data files. To write an example of one, run `rasim init DIR`."
        )
    return None
