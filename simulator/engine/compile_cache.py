"""numba's cache of compiled code, made so that neither a damaged file nor a full disk can fail a run.

This builds on numba's internals, which is one reason why pyproject.toml bounds its version.
"""

import hashlib
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize

log = logging.getLogger(__name__)


class ForgivingCache(caching.FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved is not."""

    _cache_file: Any

    def __init__(self, function: Callable[..., Any], engine: str) -> None:
        """`engine` is a digest of the source that the code was compiled from."""
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_file, engine)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception as error:  # Unpickling a damaged file can raise anything.
            log.debug("The compile cache in %s is damaged (%r).", self.cache_path, error)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            log.debug("The compile cache in %s cannot be written (%r).", self.cache_path, error)


class _CheckedFiles:
    """Damaged machine code would crash the process, so each entry has a checksum.

    It also says what it was compiled for: numba writes its index first, so after a full disk that can point to
    the file of another entry.
    """

    def __init__(self, files: Any, engine: str) -> None:
        self._files, self._engine = files, engine

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((self._engine, key, data))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        if (entry := self._files.load(key)) is None:
            return None
        checksum, content = entry
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("its checksum is wrong")
        engine, own_key, data = pickle.loads(content)
        return data if (engine, own_key) == (self._engine, key) else None
