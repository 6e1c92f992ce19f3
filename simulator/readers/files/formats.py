"""Tells a file's format from its bytes, since extensions mislead, and opens it as a grid."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from simulator.common.errors import InputError, listing
from simulator.readers.files.cells import Grid, Head, frame_grid
from simulator.readers.files.delimited import text_grids
from simulator.readers.files.options import KeyNames
from simulator.readers.files.text import decode, read_bytes, too_large
from simulator.readers.files.workbook import sheet_grids

_ZIP, _GZIP, _XLS, _PARQUET = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def is_netcdf(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in _NETCDF
    except OSError:
        return False


def open_grid(
    path: Path,
    fit: Callable[[Head], int],
    *,
    sheet: str | None,
    encoding: str | None,
    keys: KeyNames,
    most_bytes: int,
    keep_text: bool,
) -> Grid:
    """The file's cells. `fit` scores how well rows hold the table sought, and picks separator and sheet."""
    place = str(path)
    data = _unpacked(read_bytes(path, most_bytes), place, most_bytes)
    if data.startswith((_ZIP, _XLS)):
        return _choose_sheet(sheet_grids(data, place, sheet, keys), fit, place, keys)
    if data.startswith(_PARQUET):
        grid = _parquet(data, place)
    else:
        fix = f"save it as UTF-8 or name its encoding, as in {keys.set('encoding', 'cp1250')}"
        text, warnings = decode(data, place, encoding, fix=fix)
        if not text or text.isspace():
            raise InputError(f"{place}: the file is empty. Export it again.")
        if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
            raise InputError(f"{place}: this is a web page or XML, not a table. Save it as CSV or .xlsx.")
        grids = text_grids(text, place, warnings, keep_text=keep_text)
        grid = grids[0] if len(grids) == 1 else max(grids, key=lambda grid: fit(grid.head))
    if sheet is not None:
        unused = f"{place}: the file is not a workbook, so {keys.set('sheet', sheet)} is not used."
        grid = replace(grid, warnings=(*grid.warnings, unused))
    return grid


def _choose_sheet(grids: dict[str, Grid], fit: Callable[[Head], int], place: str, keys: KeyNames) -> Grid:
    if not grids:
        raise InputError(f"{place}: the sheet is empty. Check that this is the right workbook and sheet.")
    scores = {name: fit(grid.head) for name, grid in grids.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"{place}: the table could be on any of the sheets {listing(best)}. "
            f"Name the one to read with {keys.name('sheet')}."
        )
    grid = grids[best[0]]
    if rivals := [name for name, score in scores.items() if score > 0 and name != best[0]]:
        warning = (
            f"{grid.place} is read, although the table could also be on {listing(rivals)}. To read another "
            f"sheet, set {keys.name('sheet')}."
        )
        return replace(grid, warnings=(warning,))
    return grid


def _unpacked(data: bytes, place: str, most_bytes: int) -> bytes:
    """The one file inside a .gz or .zip. Workbooks, which are zip files too, and all else pass through."""
    try:
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes + 1)
        elif data.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = [member for member in archive.infolist() if not member.is_dir()]
                if sum(member.file_size for member in members) > most_bytes:
                    raise too_large(place, most_bytes)
                names = [member.filename for member in members if not member.filename.startswith("__MACOSX")]
                if {"[Content_Types].xml", "mimetype"}.isdisjoint(names):
                    if len(names) != 1:
                        raise InputError(
                            f"{place}: the archive contains {len(names)} files, but rasim reads only an "
                            "archive of one file. Unpack it, and name the files to read."
                        )
                    data = archive.read(names[0])
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{place}: the file is damaged or cut short ({error}). Save or download it again."
        ) from None
    if len(data) > most_bytes:
        raise too_large(place, most_bytes)
    return data


def _parquet(data: bytes, place: str) -> Grid:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{place}: reading a Parquet file needs pyarrow. Install it with: pip install "
            "'ra-simulator[parquet]'"
        ) from None
    try:
        return frame_grid(pyarrow.parquet.ParquetFile(io.BytesIO(data)).read().to_pandas(), place)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{place}: the file cannot be read as Parquet ({error}). Export it again.") from None
