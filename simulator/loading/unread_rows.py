"""The rows of a published table that the `where` of every table that reads it leaves out."""

from collections import defaultdict

from simulator.common.formatting import count, joined

LeftOut = dict[int, list[tuple[str, str]]]
"""By a row's position in the file, the header and the cell of each condition that the row does not meet."""

_MOST_VALUES = 20


class UnreadRows:
    def __init__(self) -> None:
        self._sources: dict[str, tuple[str, LeftOut]] = {}

    def record(self, source: str, place: str, left_out: LeftOut) -> None:
        """One table's reading of `source`, which is the same for all tables that read the same rows."""
        place, earlier = self._sources.get(source, (place, left_out))
        # The table that comes nearest to reading a row says best why none does.
        unread = {row: min(why, left_out[row], key=len) for row, why in earlier.items() if row in left_out}
        self._sources[source] = place, unread

    def notes(self) -> list[str]:
        return [_note(place, unread) for place, unread in self._sources.values() if unread]


def _note(place: str, unread: LeftOut) -> str:
    cells: dict[str, set[str]] = defaultdict(set)
    for (header, cell), *_ in unread.values():
        cells[header].add(cell)
    causes = ", or ".join(
        f"whose {header!r} is {_any_of(values)}" for header, values in sorted(cells.items())
    )
    return f"No table reads {count(len(unread), 'row')} of {place}, {causes}."


def _any_of(cells: set[str]) -> str:
    words = [repr(cell) if cell else "blank" for cell in sorted(cells)]
    if len(words) > _MOST_VALUES + 1:
        words[_MOST_VALUES:] = [f"one of {len(words) - _MOST_VALUES:,} other values"]
    return joined(words, "or")
