"""How a worker process starts. It is tied to its parent first, and only then loads the program."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings

from simulator.common.errors import StudyWarning


def begin(parent: int, speaks: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and ends its workers.
    warnings.simplefilter("ignore", StudyWarning)  # They come back in the summary.
    if speaks:
        logging.getLogger("simulator").addHandler(logging.StreamHandler())
        logging.getLogger("simulator").setLevel(logging.INFO)
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()
    # The libraries' objects last as long as the worker, and the pool may collect garbage every second.
    gc.disable()


def finish_loading(preload: object = None) -> None:
    """By the time that a worker runs this, receiving the call's arguments has imported their modules."""
    if not gc.isenabled():
        gc.freeze()
        gc.enable()


def _end_with_parent(parent: int) -> None:
    """A parent that is killed cannot end its workers, so they watch for that themselves."""
    if sys.platform == "win32":
        watched = multiprocessing.parent_process()
        if watched is None or watched.sentinel is None:
            return
        watched.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)
