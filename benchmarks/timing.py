"""Timing on a machine that has other things to do."""

import math
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

Key = TypeVar("Key")


def best_seconds(tasks: Mapping[Key, Callable[[], object]], repeats: int) -> dict[Key, float]:
    """The shortest time of each task. They take turns, so that a busy spell does not fall on one alone."""
    best = dict.fromkeys(tasks, math.inf)
    for _ in range(repeats):
        for key, task in tasks.items():
            began = time.perf_counter()
            task()
            best[key] = min(best[key], time.perf_counter() - began)
    return best
