"""What has been read already, so that many studies read a file that they share only once."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from simulator.common.errors import InputError

Item = TypeVar("Item")

_MOST_BYTES = 256e6


class NotCached(Exception):
    """A copy was asked for what only the original may read."""


class _CachedInput(NamedTuple):
    item: Any
    size_bytes: int
    last_study: int = 0
    stamps: tuple[tuple[Path, object], ...] = ()
    """Each file that it was read from, with the `_stamp` that the file had."""


class InputCache:
    """Keeps all that the latest study used, and of the rest the most recent, up to a fixed size."""

    def __init__(self, *, reads: bool = True) -> None:
        self._entries: OrderedDict[Hashable, _CachedInput] = OrderedDict()
        self._bytes = self._study = 0
        self._reads = reads
        self.used: list[Hashable] = []
        """The keys that the latest study asked for."""

    def next_study(self) -> None:
        while self._bytes > _MOST_BYTES and next(iter(self._entries.values())).last_study < self._study:
            self._bytes -= self._entries.popitem(last=False)[1].size_bytes
        self._study += 1
        self.used = []

    def get(
        self,
        key: Hashable,
        read: Callable[[], Item],
        files: Callable[[Item], Iterable[Path]],
        size: Callable[[Item], int] = lambda _: 200,
    ) -> Item:
        if key not in self._entries:
            if not self._reads:
                raise NotCached(key)
            try:
                item = read()
                entry = _CachedInput(
                    item, size(item), stamps=tuple((path, _stamp(path)) for path in files(item))
                )
            except InputError as error:  # A bad file, too, is read only once.
                entry = _CachedInput(InputError(error.errors), 200)
            self._entries[key] = entry
            self._bytes += entry.size_bytes
        entry = self._entries[key] = self._entries.pop(key)._replace(last_study=self._study)
        self.used.append(key)
        if isinstance(entry.item, InputError):
            raise InputError(entry.item.errors)
        return entry.item

    def holds(self, keys: Iterable[Hashable]) -> bool:
        return all(key in self._entries for key in keys)

    def copy(self, keys: Iterable[Hashable]) -> "InputCache":
        """These items, for another process. The copy never reads a file."""
        cache = InputCache(reads=False)
        cache._entries.update((key, self._entries[key]) for key in keys)
        return cache

    def unchanged(self) -> "InputCache":
        """A new cache with what the latest study used, less any file that has changed. A file that is gone has not."""
        cache = InputCache()
        for key in self.used:
            if all(_stamp(path) in (stamp, None) for path, stamp in self._entries[key].stamps):
                cache._entries[key] = self._entries[key]
        return cache


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
