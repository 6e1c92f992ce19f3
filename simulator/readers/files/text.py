"""From a path to text, whatever its encoding and line endings."""

import codecs
import stat
from pathlib import Path

from simulator.common.errors import InputError, suggest
from simulator.common.size_limits import MAX_STUDY_FILE_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_BYTES = bytes(sorted(set(range(32)) - set(b"\t\n\r\f\x1a")))


def read_text(path: Path) -> tuple[str, list[str]]:
    """A study file's text, with `\\n` line endings, and any warnings."""
    return decode(read_bytes(path, MAX_STUDY_FILE_BYTES), str(path), fix="save it as UTF-8")


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """The file's content, or an InputError that says why it cannot be had."""
    if "\0" in str(path):
        raise InputError(
            f"{str(path)!r} is not a valid file name, because it contains a NUL character. Type the name "
            "again."
        )
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if status.st_size <= most_bytes:
            with path.open("rb") as file:
                # A pipe or a device has no size, and may never end.
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(most_bytes + 1)
            if len(data) <= most_bytes:
                return data
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(no_such_file(path)) from None
    except OSError as error:
        fix = "Check its permissions, and close it in other programs."
        raise InputError(f"{path}: the file cannot be read ({error.strerror}). {fix}") from None
    raise too_large(str(path), most_bytes)


def too_large(place: str, most_bytes: int) -> InputError:
    return InputError(
        f"{place}: the file is larger than the limit of {most_bytes / 1024**2:,.0f} MB. Check that it is "
        "the right file."
    )


def no_such_file(path: Path) -> str:
    """The error for a missing file, with the nearest name in its folder."""
    try:
        names = sorted(entry.name for entry in path.parent.iterdir() if not entry.name.startswith("."))
    except OSError:
        return (
            f"{path}: there is no such file, because the folder {path.parent} does not exist. Check the path."
        )
    return f"{path}: there is no such file. {suggest(path.name, names) if names else 'Its folder is empty.'}"


def decode(data: bytes, place: str, encoding: str | None = None, *, fix: str) -> tuple[str, list[str]]:
    """Text and warnings. `fix` says what to do about a code page that was guessed wrongly."""
    # What the bytes mark wins over the key, which may be meant for other files of a glob.
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    stated = stated or _unmarked_wide(data) or encoding
    head = data[:4096].rstrip(b"\0")
    if stated is None and len(head.translate(None, _CONTROL_BYTES)) < 0.98 * len(head):
        raise InputError(
            f"{place}: this is not a text file, or it is damaged. Check that it is the right file. If it is, export "
            "a new copy as UTF-8 text."
        )
    warnings = []
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"{place}: {stated!r} is not a text encoding. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if stated:
            raise InputError(
                f"{place}, line {line}: this is not {stated} text. To fix this, {fix}."
            ) from None
        text = _as_windows_text(data)
        shown = text.split("\n", line)[line - 1].strip()[:60]
        warnings.append(
            f"{place}: the file is not UTF-8, so it is read as Windows-1252, in which line {line} reads "
            f"{shown!r}. If that looks wrong, {fix}."
        )
    # Files that were joined keep a mark for each part, and DOS tools end theirs with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{place}, line {line}: this line contains a NUL character, so the file is damaged. Export it "
            "again."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, warnings


def _as_windows_text(data: bytes) -> str:
    """What is UTF-8 stays so, since a file that was edited in an older program holds both encodings."""
    # Five bytes are unassigned. Escaping them keeps different names different.
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)}
    return data.decode("utf-8", errors="surrogateescape").translate(strays)


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of its ASCII characters fall."""
    head = data[:4096]
    if b"\0" not in head or len(head) < 4:
        return None
    zeros = "".join("0" if head[at::4].count(0) > 0.6 * len(head[at::4]) else "x" for at in range(4))
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)
