"""Whether a file is rasim's own: rasim wrote it, and it is unchanged. No other is ever deleted or overwritten.

A summary records the SHA-256 of each other file of its result. A file that no summary can vouch for (the summary
itself, a report, a replay) is signed instead: it ends with the SHA-256 of all that comes before.
"""

import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulator.common.safe_files import file_sha256, flush_folder
from simulator.results.folder import SUMMARY, is_plain_name
from simulator.results.formats import json_bytes

HASHES, SIGNATURE, STORED_AS = "sha256", "summary_sha256", "stored_as"
_SEAL_KEYS = (HASHES, SIGNATURE, STORED_AS)

_JSON_END = b"\n}\n"
_JSON_SIGNATURE = f',\n "{SIGNATURE}": "%b"'.encode() + _JSON_END
_SIGNATURE = b"\n<!-- rasim sha256 %b -->\n"
"""A comment in HTML. In NetCDF-4 it lies past the end of the data, where no reader looks."""


def owns(path: Path, summary: Mapping[str, Any] | None = None) -> bool:
    """`summary` is that of the result which the file may be part of."""
    try:
        if path.is_symlink() or not path.is_file():
            return False
        recorded = hashes(summary or {}).get(path.name)
        return file_sha256(path) == recorded if recorded else _is_signed(path)
    except OSError:
        return False


def hashes(summary: Mapping[str, Any]) -> dict[str, str]:
    """By file name. The first release recorded none."""
    recorded = summary.get(HASHES)
    return {k: v for k, v in recorded.items() if is_plain_name(k)} if isinstance(recorded, dict) else {}


def stored_name(summary: Mapping[str, Any], name: str) -> str:
    """Where a result has the file `name`, which differs only if an input of its study had that name."""
    renamed = summary.get(STORED_AS)
    return renamed[name] if isinstance(renamed, dict) and is_plain_name(renamed.get(name)) else name


def seal(folder: Path, summary: Mapping[str, Any], name: str = SUMMARY) -> None:
    """Complete a folder of newly written files with their summary, and flush them all to the disk."""
    recorded = {path.name: file_sha256(path) for path in sorted(folder.iterdir())}
    write_signed({**unsealed(summary), HASHES: recorded}, folder / name)
    flush_folder(folder)


def unsealed(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that describe one folder's files, and not the result."""
    return {key: value for key, value in summary.items() if key not in _SEAL_KEYS}


def seal_of(summary: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in summary.items() if key in _SEAL_KEYS}


def write_signed(summary: Mapping[str, Any], path: Path) -> None:
    body = json_bytes({key: value for key, value in summary.items() if key != SIGNATURE})
    body = body.removesuffix(_JSON_END)
    path.write_bytes(body + _JSON_SIGNATURE % hashlib.sha256(body).hexdigest().encode())


def sign(path: Path) -> None:
    """For an HTML or NetCDF-4 file that stands alone."""
    signature = _SIGNATURE % file_sha256(path).encode()
    with path.open("ab") as file:
        file.write(signature)


def _is_signed(path: Path) -> bool:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - 200, 0))
        tail = file.read()
        for form in (_JSON_SIGNATURE, _SIGNATURE):
            if found := re.search(re.escape(form) % rb"([0-9a-f]{64})" + rb"\Z", tail):
                file.seek(0)
                return hashlib.sha256(file.read(size - len(found[0]))).hexdigest().encode() == found[1]
    return False
