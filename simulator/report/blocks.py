"""What a page is built of. All hold plain text, which the template escapes. A bare string is a paragraph."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.figure import Figure

from simulator.report.verdict import Verdict


class Tile(NamedTuple):
    label: str
    value: str
    unit: str = ""
    note: str = ""
    """It may have several lines."""


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Picture(NamedTuple):
    title: str
    figure: Figure
    caption: str


class TableBlock(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1
    """This many columns hold text, and the rest figures."""
    caption: str = ""
    is_literal: bool = False
    """Keys and hashes, in a fixed-width type."""


class Warnings(NamedTuple):
    title: str
    items: Sequence[str]


Block = str | Verdict | Tiles | Picture | TableBlock | Warnings


@dataclass
class PageSection:
    title: str
    blocks: Iterable[Block]

    def __post_init__(self) -> None:
        self.blocks = list(self.blocks)


def first_of(total: int, shown: int, things: str, file: str) -> str:
    """A caption for a list that may have been cut short."""
    return (
        f"Only {shown:,} of the {total:,} {things} are shown. {file} lists them all." if total > shown else ""
    )


def cut_short(items: Sequence[str], shown: int, things: str, file: str) -> list[str]:
    """The first items, and then a note if there are more."""
    return [*items[:shown], *filter(None, [first_of(len(items), shown, things, file)])]
