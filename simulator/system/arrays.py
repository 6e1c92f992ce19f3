"""The name of the array type that most of the package works in."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
