"""Winter factors from the registrations of demand resources."""

import numpy as np
from numpy.typing import ArrayLike

from simulator.common.arrays import Floats


def winter_factors(mean_load_mw: ArrayLike, winter_fsl_mw: ArrayLike, nominated_mw: ArrayLike) -> Floats:
    """F in each clock hour: the MW that the registrations can shed, for each MW nominated.

    `mean_load_mw` is metered winter load by (clock hour, registration), and the others are by registration.
    The aggregate, not each registration, is kept from going below 0.

    Source: PJM Manual 20A, section 2.3.
    """
    capability_mw = np.asarray(mean_load_mw, float).sum(axis=1) - np.asarray(winter_fsl_mw, float).sum()
    return np.maximum(capability_mw, 0.0) / np.asarray(nominated_mw, float).sum()
