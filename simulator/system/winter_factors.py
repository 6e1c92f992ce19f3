"""Winter factors from the registrations of demand resources."""

import numpy as np
from numpy.typing import ArrayLike

from simulator.common.arrays import Floats


def winter_factors(mean_load_mw: ArrayLike, winter_fsl_mw: ArrayLike, nominated_mw: ArrayLike) -> Floats:
    """Calculate the winter factor F of demand resources in each clock hour, from their registrations.

    F is the load reduction that the registrations can deliver per nominated MW. In each clock hour, it is
    their total mean load minus their total winter Firm Service Level, divided by their total nominated MW. A
    negative total is set to 0, but an individual registration can contribute a negative amount.

    Parameters
    ----------
    mean_load_mw : array-like
        Mean metered winter load in MW, with a row for each clock hour and a column for each registration.
    winter_fsl_mw : array-like
        Each registration's winter Firm Service Level, in MW.
    nominated_mw : array-like
        Each registration's nominated value, in MW.

    Returns
    -------
    numpy.ndarray
        F in each clock hour, in MW per nominated MW.

    References
    ----------
    Source: PJM Manual 20A, section 2.3.

    Examples
    --------
    Two registrations in three clock hours:

    >>> from simulator import demand
    >>> mean_load_mw = [[8, 3], [16, 3], [20, 6]]
    >>> demand.winter_factors(mean_load_mw, winter_fsl_mw=[5, 9], nominated_mw=[6, 4]).tolist()
    [0.0, 0.5, 1.2]
    """
    capability_mw = np.asarray(mean_load_mw, float).sum(axis=1) - np.asarray(winter_fsl_mw, float).sum()
    return np.maximum(capability_mw, 0.0) / np.asarray(nominated_mw, float).sum()
