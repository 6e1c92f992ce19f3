"""How the engine's functions are compiled, and where the compiled code is kept."""

import gc
import hashlib
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import event

from simulator.engine.compile_cache import ForgivingCache
from simulator.engine.link_only import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

as_int: Any = np.int64
"""For an argument of a kernel, which would otherwise be compiled again for a literal or a narrower type."""

log = logging.getLogger(__name__)


def _cache_folder() -> str:
    """A folder of the user's own, named for the engine's source.

    numba checks only the file that defines a function, so after a change to a function that it calls it
    would run stale code. Here any change to the engine starts a new cache, and the install may be read-only.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rasim", appauthor=False)
    return str(Path(root) / f"engine-{digest.hexdigest()[:16]}")


_CACHE_FOLDER = _cache_folder()
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
"""A kernel allocates nothing, so it is spared reference counting. Fast-math stays off: a seed must give the
same bits on every processor. `_nrt` is private to numba, so pyproject.toml bounds numba's version."""
_CALLED_OPTIONS = _OPTIONS | {
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": LinkOnlyCompiler,
}


def kernel(function: Function) -> Function:
    """Compile `function`, to be called from Python, and keep the code."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return compiled
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        compiled._cache = ForgivingCache(function, Path(_CACHE_FOLDER).name)
    except (RuntimeError, OSError):
        log.debug("No folder can be written, so %s is compiled on every start.", function.__name__)
    finally:
        numba.config.CACHE_DIR = users_choice
    return compiled


def inline(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it: that would double the wait."""
    return numba.njit(forceinline=True, **_CALLED_OPTIONS)(function)


def step(function: Function) -> Function:
    """Likewise, for a large part of a kernel that is better left a function of its own."""
    return numba.njit(**_CALLED_OPTIONS)(function)


class _WhileCompiling(event.Listener):
    """Says once why the first run is slow, and pauses the garbage collector, which would add a tenth to the wait.

    numba compiles under one lock, so the calls nest and never cross.
    """

    has_said, depth, was_collecting = False, 0, False

    def on_start(self, started: Any) -> None:
        if not self.depth and not started.data["dispatcher"].py_func.__module__.startswith("simulator."):
            return
        if not self.has_said:
            self.has_said = True
            log.info("Compiling the engine for this machine. Later runs start without this wait.")
        if not self.depth:
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, ended: Any) -> None:
        if self.depth == 1 and self.was_collecting:
            gc.enable()
        self.depth = max(self.depth - 1, 0)


event.register("numba:compile", _WhileCompiling())
