"""A TOML file with its overrides, checked against a model, with errors that name the line."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from simulator.common.errors import InputError, suggest
from simulator.common.names import find
from simulator.readers.files import read_text

Model = TypeVar("Model", bound=BaseModel)
Overrides = Mapping[str, Any] | Iterable[str]
"""Values by dotted key, or `dotted.key=value` strings as `--set` takes them."""

_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^.]+?))\s*(?:\.|$)""")
_TOML_WORDS = {
    "Input should be a valid dictionary": "must be a table of keys",
    "Input should be a valid tuple": "must be a list",
    "Input should be a valid string": "must be text in quotes",
    "Input should be a valid integer": "must be a whole number, with no quotes",
    "Input should be a valid number": "must be a number, with no quotes",
}


@dataclass
class Document:
    """Nested keys, and where each came from."""

    place: str
    values: dict[str, Any]
    text: str = ""
    warnings: list[str] = field(default_factory=list)
    _overridden: list[tuple[str, ...]] = field(default_factory=list)

    def override(self, overrides: Overrides | None) -> None:
        """Set keys as if they stood in the file. A value of None takes the key out."""
        for key, value in parse_overrides(overrides).items():
            *tables, last = parts = split_key(key)
            if not tables and isinstance(value, Mapping) and isinstance(self.values.get(last), dict):
                # A whole section keeps the keys that are not named, so {"study": {"draws": 5}} loses no year.
                self.override({f'{last}."{name}"': item for name, item in value.items()})
                continue
            table = self.values
            for name in tables:
                name = find(name, table) or name
                if isinstance(table.get(name), str) and last in ("file", "sheet", "decimal", "encoding"):
                    table[name] = {"file": table[name]}
                table = table.setdefault(name, {})
                if not isinstance(table, dict):
                    raise InputError(
                        f"Override {key}: {name} is a single value, not a table of keys. Set {name} itself."
                    )
            table.pop(find(last, table) or last, None)
            if value is not None:
                table[last] = plain(value)
            self._overridden.append(tuple(part.lower() for part in parts))

    def validate(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(_respell(self.values, model))
        except ValidationError as error:
            raise InputError(self._word(problem, model) for problem in error.errors()) from None

    def locate(self, *key: str | int) -> str:
        """Where a key was set, and its dotted name."""
        names = tuple(part.lower() for part in key if isinstance(part, str))
        dotted = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
        if any(names[: len(given)] == given[: len(names)] for given in self._overridden):
            return f"{self.place}, override {dotted}"
        line = _line_of(self.text, names)
        return f"{self.place}, line {line}, {dotted}" if line else f"{self.place}, {dotted}"

    def _word(self, problem: Mapping[str, Any], model: type[BaseModel]) -> str:
        key = problem["loc"]
        place = self.locate(*key) if key else self.place
        if problem["type"] == "extra_forbidden":
            return f"{place}: this is an unknown key. {_suggest_key(key, model)}"
        if problem["type"] == "missing":
            return f"{place}: this key is required. Add it."
        message = problem["msg"].removeprefix("Value error, ")
        message = next((words for start, words in _TOML_WORDS.items() if message.startswith(start)), message)
        message = re.sub(r"^(Input|List|Tuple|String) should", "must", message)
        value = repr(problem["input"])
        value = value if len(value) <= 60 else f"{value[:57]}..."
        # A check of a whole table may write its own subject. Any other message is about the value.
        is_of_table = isinstance(problem["input"], dict) and problem["type"] == "value_error"
        if is_of_table and message.startswith(("must ", "is ", "has ")):
            message = f"this table {message}"
        elif not (is_of_table or message.startswith(value)):
            message = f"{value} {message.replace(' after validation', '')}"
        return f"{place}: {message}{'' if message.endswith(('.', '?')) else '.'}"


def read_document(path: Path) -> Document:
    text, warnings = read_text(path)
    try:
        return Document(str(path), tomllib.loads(text), text, warnings)
    except RecursionError:
        raise InputError(
            f"{path}: the brackets are nested too deeply. Check that this is the right file."
        ) from None
    except ValueError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        raise InputError(
            f'{path}: the file is not valid TOML. The parser reports "{error}" for {line.strip()[:80]!r}. '
            f"{_toml_fix(line)}"
        ) from None


def _toml_fix(line: str) -> str:
    if "\\" in line:
        return "Write paths with forward slashes, or in 'single quotes'."
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return 'Replace the curly quotes with straight ones (").'
    if re.search("[\u00a0\u2007\u202f]", line):
        return "The line contains a no-break space, as pasted text often does. Type the spaces again."
    if re.search(r"=\s*[\d.]*\d,\d", line):
        return "Write numbers with a decimal point and no thousands separator."
    return "Write each key once, as key = value, with text in quotes."


def parse_overrides(overrides: Overrides | None) -> dict[str, Any]:
    if overrides is None or isinstance(overrides, Mapping):
        return dict(overrides or {})
    parsed = {}
    for setting in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"Override {setting!r} has no value. Write it as dotted.key=value.")
        try:
            parsed[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            parsed[key] = text.strip()
    return parsed


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. A part that holds a dot goes in quotes."""
    parts = ["".join(groups) for groups in _KEY_PART.findall(key.strip())]
    if not parts:
        raise InputError(f"Override {key!r} names no key. Write it as dotted.key=value.")
    return parts


def plain(value: Any) -> Any:
    """A copy in TOML's own types, so that paths, tuples and numpy's numbers work as settings."""
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The model within a field's type, be it optional, in a list or in a table of named entries."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


def has_named_entries(annotation: Any) -> bool:
    """Whether the type is a table of entries that the user names, be it optional or not."""
    choices = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    return any(get_origin(choice) is dict for choice in choices)


def _respell(value: Any, annotation: Any) -> Any:
    """With keys in the model's own letter case."""
    model = section_of(annotation)
    if isinstance(value, list):
        return [_respell(item, annotation) for item in value]
    if model is None or not isinstance(value, dict):
        return value
    if has_named_entries(annotation):
        return {name: _respell(item, model) for name, item in value.items()}
    respelled: dict[str, Any] = {}
    for name, item in value.items():
        known = find(name, model.model_fields)
        if known is None or known in respelled or (known != name and known in value):
            respelled[name] = item
        else:
            respelled[known] = _respell(item, model.model_fields[known].annotation)
    return respelled


def _suggest_key(key: Sequence[str | int], model: type[BaseModel]) -> str:
    section = model
    parts = (part for part in key[:-1] if isinstance(part, str))
    for part in parts:
        if part in section.model_fields:
            annotation = section.model_fields[part].annotation
            section = section_of(annotation) or section
            if has_named_entries(annotation):
                next(parts, None)
    homes = [
        f"[{name}.NAME]" if has_named_entries(declared.annotation) else f"[{name}]"
        for name, declared in model.model_fields.items()
        if key[-1] in getattr(section_of(declared.annotation), "model_fields", ())
    ]
    if 1 <= len(homes) <= 2:
        return f"The key belongs under {' or '.join(homes)}."
    return suggest(str(key[-1]), list(section.model_fields))


def _line_of(text: str, key: tuple[str, ...]) -> int | None:
    """The line that sets the most of `key`. tomllib keeps no positions, so this reads headers and keys."""
    table: list[str] = []
    best_depth, best_line = 0, None
    for number, line in enumerate(text.lower().split("\n"), start=1):
        if header := re.match(r"\s*\[\[?([^\],]*[^\s\],.][^\],]*)\]", line):
            table = found = split_key(header[1])
        elif assignment := re.match(r"\s*([^#=\s.{][^=]*)=", line):
            found = table + split_key(assignment[1])
        else:
            continue
        depth = min(len(found), len(key))
        if tuple(found[:depth]) == key[:depth] and depth > best_depth:
            best_depth, best_line = depth, number
    return best_line
