"""What has been read already, so that many studies read a file that they share only once."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Item = TypeVar("Item")

_MOST_BYTES = 256e6


class Shelf:
    """Keeps all that the latest study used, and of the rest the most recent, up to a fixed size."""

    def __init__(self) -> None:
        self._items: OrderedDict[Hashable, tuple[Any, int, int]] = OrderedDict()
        self._bytes = self._study = 0

    def next_study(self) -> None:
        while self._bytes > _MOST_BYTES and next(iter(self._items.values()))[2] < self._study:
            self._bytes -= self._items.popitem(last=False)[1][1]
        self._study += 1

    def get(
        self, key: Hashable, read: Callable[[], Item], size: Callable[[Item], int] = lambda _: 200
    ) -> Item:
        if key in self._items:
            item, item_bytes, _ = self._items.pop(key)
        else:
            item = read()
            item_bytes = size(item)
            self._bytes += item_bytes
        self._items[key] = item, item_bytes, self._study
        return item
