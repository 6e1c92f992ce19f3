"""Keeping Ctrl-C from a worker that is still starting, which would answer it with a traceback."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker


@contextmanager
def deaf_children() -> Iterator[None]:
    """A process that is started within this never hears Ctrl-C. This one hears it afterwards."""
    with ExitStack() as stack:
        stack.enter_context(_postponed())
        if sys.platform == "win32":
            ignore_ctrl_c = ctypes.windll.kernel32.SetConsoleCtrlHandler  # Children inherit the setting.
            ignore_ctrl_c(None, True)
            stack.callback(ignore_ctrl_c, None, False)
        else:
            resource_tracker.ensure_running()  # Now, since starting it unblocks the signal.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


@contextmanager
def _postponed() -> Iterator[None]:
    """A worker whose parent stops halfway through starting it prints a traceback too."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    heard: list[int] = []
    signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(signal.SIGINT, None)
