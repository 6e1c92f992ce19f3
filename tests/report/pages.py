"""Calling the command, and reading a report as its reader would."""

import io
from contextlib import redirect_stderr, redirect_stdout
from html.parser import HTMLParser
from typing import NamedTuple

import pytest

from simulator.cli import main

NAMES = ["<script>", "$x^2$", "_a", "=1+1"]
KINDS = [
    *("run", "no-loss", "solve", "elcc", "accredit", "limited-dr", "base-capacity"),
    *("batch", "case", "exact", "windows"),
]


class Ending(NamedTuple):
    status: int
    out: str
    err: str


def rasim(*arguments):
    with (
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as end,
    ):
        main([str(argument) for argument in arguments])
    return Ending(end.value.code or 0, out.getvalue(), err.getvalue())


class Page(HTMLParser):
    """`texts` has the pieces of text under each kind of tag. Those within figures are under "text".

    `prose` has the text outside figures and warnings, in the order in which it is read.
    """

    def __init__(self, path):
        super().__init__()
        self.texts, self.prose, self._tag = {}, "", None
        self.feed((path / "report.html" if path.is_dir() else path).read_text(encoding="utf-8"))
        self.words = " ".join(text for tag, texts in self.texts.items() if tag != "style" for text in texts)

    def handle_starttag(self, tag, attributes):
        self._tag = tag
        self.texts.setdefault(tag, [])

    def handle_data(self, data):
        if data.strip():
            self.texts[self._tag].append(data.strip())
            if self._tag not in ("style", "text", "li"):
                self.prose += f"{data.strip()} "
