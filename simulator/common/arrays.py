"""The array type that most of the package works in, and the runs in a mask."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first position and the length of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - edges[::2]).tolist(), strict=True))
