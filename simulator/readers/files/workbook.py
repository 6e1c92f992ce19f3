"""From a workbook to cells."""

import io
import posixpath
import re
import zipfile
from functools import partial
from typing import Any
from xml.etree import ElementTree

from simulator.common.errors import InputError, suggest
from simulator.common.size_limits import MAX_SERIES_VALUES
from simulator.readers.files.cells import HEAD_ROWS, Cells, Grid, as_text, native_column
from simulator.readers.files.options import KeyNames

_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*(?<!/)>.*?<v>([^<]*)</v>', re.DOTALL)
_UNCALCULATED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: s="\d+")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def sheet_grids(data: bytes, place: str, sheet: str | None, keys: KeyNames) -> dict[str, Grid]:
    """The sheet asked for, or else each one that has cells, by name."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

    name = None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [found.name for found in book.sheets_metadata if found.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            wanted = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
            if not wanted:
                raise InputError(
                    f"{place}: {keys.name('sheet')} {sheet!r} is not in the workbook. {suggest(sheet, names)}"
                )
            names = wanted[:1]
        grids = {}
        for name in names:
            cells = book.get_sheet_by_name(name)
            if cells.end is None:
                continue
            if (cells.end[0] + 1) * (cells.end[1] + 1) > MAX_SERIES_VALUES:
                raise _too_many_cells(place, name)
            top = cells.to_python(skip_empty_area=False, nrows=HEAD_ROWS)
            head = [[as_text(value) for value in row] for row in top]
            grids[name] = Grid(f"{place}, sheet {name!r}", head, partial(_body, cells, data, name))
    except PasswordError:
        raise InputError(f"{place}: the workbook has a password. Save it again without one.") from None
    except CalamineError as error:
        if "cell limit" in str(error).lower():
            raise _too_many_cells(place, name) from None
        raise InputError(
            f"{place}: the file cannot be read as a workbook ({error}). Open it, and save it again as .xlsx."
        ) from None
    return grids


def _too_many_cells(place: str, sheet: str | None) -> InputError:
    return InputError(
        f"{place}{f', sheet {sheet!r}' if sheet else ''}: the range in use has too many cells, most likely "
        "because of a stray cell far from the table. Press Ctrl+End to find it, delete the rows and columns "
        "beyond the table, and save the workbook."
    )


def _body(cells: Any, data: bytes, name: str, start: int) -> list[Cells]:
    rows = cells.to_python(skip_empty_area=False)
    for row, column, text in _cells_without_value(data, name):
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    return [native_column(values) for values in zip(*rows[start:], strict=True)]


def _cells_without_value(data: bytes, name: str) -> list[tuple[int, int, str]]:
    """An .xlsx sheet's errors and formulas never calculated.

    calamine gives them as empty, and an empty cell would quietly take its column's default.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            sheet = next(found for found in sheets if found.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(found.attrib["Target"] for found in links if found.get("Id") == link)
            xml = archive.read(posixpath.join("/xl", target).lstrip("/"))
    except (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        return []
    found = _ERROR_CELL.findall(xml) if b' t="e"' in xml else []
    if b"<f>" in xml:
        found += [(letters, row, b"=" + formula) for letters, row, formula in _UNCALCULATED_CELL.findall(xml)]
    return [
        (int(row) - 1, sum((code - 64) * 26**at for at, code in enumerate(letters[::-1])) - 1, text.decode())
        for letters, row, text in found
    ]
