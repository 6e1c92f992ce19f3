"""A compact summary of an object, as text for a terminal and as HTML for a notebook."""

import html
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

_MOST_ROWS, _MOST_WARNINGS = 20, 3


class Overview(NamedTuple):
    """A title, and then lines of text and tables of text."""

    title: str
    parts: Sequence[str | pd.DataFrame]

    def text(self) -> str:
        shown = (part if isinstance(part, str) else f"\n{part.to_string()}\n" for part in self._shortened())
        return "\n".join([self.title, *shown]).replace("\n\n\n", "\n\n").rstrip()

    def html(self) -> str:
        shown = (
            f"<div>{html.escape(part)}</div>"
            if isinstance(part, str)
            else part.to_html(border=0, escape=True)
            for part in self._shortened()
        )
        # These classes keep a notebook from typesetting what lies between two dollar signs in a name.
        opening = f'<div class="tex2jax_ignore mathjax_ignore"><strong>{html.escape(self.title)}</strong>'
        return "\n".join([opening, *shown, "</div>"])

    def _shortened(self) -> Iterator[str | pd.DataFrame]:
        for part in self.parts:
            if isinstance(part, str):
                yield part
            elif len(part):
                yield part.head(_MOST_ROWS).rename_axis(index=None, columns=part.index.name)
                if len(part) > _MOST_ROWS:
                    yield f"The first {_MOST_ROWS} of {len(part):,} rows are shown."


def first_warnings(warnings: Sequence[str]) -> list[str]:
    shown = [f"Warning: {each}" for each in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        shown.append(f"The first {_MOST_WARNINGS} of {len(warnings):,} warnings are shown.")
    return shown
