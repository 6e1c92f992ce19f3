"""The plain method, compiled: a draw for every unit in every hour. It shares no code with rasim.

It shows how much of rasim's speed comes from its method, and how much just from being compiled. So it is
no straw man: the loop over units has no branch and no serial generator, and the compiler vectorises it.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from benchmarks.agreement import NEGLIGIBLE_MW
from benchmarks.cases import EFFICIENCY, Case, Floats
from benchmarks.contenders import Simulate

Words = NDArray[np.uint64]


@njit(inline="always")
def _rotated(word: np.uint64, bits: int) -> np.uint64:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@njit(cache=True, fastmath=True)
def _sample_year(states: Words, mw: Floats, chances: Words, available_mw: Floats) -> None:
    """Each unit has a stream of xoroshiro128+ (Blackman and Vigna), whose two words are in `states`.

    `chances` are those of being out, in 2**63: at the start, after an hour up, and after an hour out.
    """
    first, second = states[0].copy(), states[1].copy()
    chance, after_up, after_out = chances[0].copy(), chances[1], chances[2]
    for hour in range(len(available_mw)):
        total_mw = 0.0
        for unit in range(len(mw)):
            word, mixed = first[unit], first[unit] ^ second[unit]
            is_out = (word + second[unit]) >> np.uint64(1) < chance[unit]
            first[unit] = _rotated(word, 24) ^ mixed ^ (mixed << np.uint64(16))
            second[unit] = _rotated(mixed, 37)
            # A mask, since the compiler turns a choice between two arrays into a slow gather.
            mask = np.uint64(0) - np.uint64(is_out)
            chance[unit] = (after_out[unit] & mask) | (after_up[unit] & ~mask)
            total_mw += mw[unit] * (not is_out)
        available_mw[hour] = total_mw


@njit(cache=True)
def _dispatch_year(margins_mw: Floats, storage_mw: Floats, storage_mwh: Floats, efficiency: float) -> Floats:
    stored_mwh, wanted_mw = storage_mwh.copy(), np.zeros(len(storage_mw))
    days, hours, unserved_mwh, last_day = 0.0, 0.0, 0.0, -1
    for hour, margin_mw in enumerate(margins_mw):
        if margin_mw < 0:
            for i in range(len(storage_mw)):
                given_mw = min(-margin_mw, storage_mw[i], stored_mwh[i])
                stored_mwh[i] -= given_mw
                margin_mw += given_mw
            if margin_mw < -NEGLIGIBLE_MW:
                days += hour // 24 != last_day
                hours, unserved_mwh, last_day = hours + 1, unserved_mwh - margin_mw, hour // 24
        else:
            total_mw = 0.0
            for i in range(len(storage_mw)):
                wanted_mw[i] = min(storage_mw[i], (storage_mwh[i] - stored_mwh[i]) / efficiency)
                total_mw += wanted_mw[i]
            if total_mw > 0:
                for i in range(len(storage_mw)):
                    stored_mwh[i] += wanted_mw[i] * min(1.0, margin_mw / total_mw) * efficiency
    return np.array([days, hours, unserved_mwh])


def prepare(case: Case) -> Simulate:
    repair = 1 / case.mttr_hours
    failure = repair * case.eford / (1 - case.eford)
    chances = (np.array([case.eford, failure, 1 - repair]) * 2.0**63).astype(np.uint64)
    storage_mw, storage_mwh = np.array(case.storage, float).reshape(-1, 2).T.copy()

    def simulate(years: int, seed: int, jobs: int) -> Floats:
        sample, available_mw = np.empty((years, 3)), np.empty(len(case.load_mw))
        rng = np.random.default_rng(seed)
        for year in range(years):
            states = rng.integers(2**64, size=(2, len(case.mw)), dtype=np.uint64)
            _sample_year(states, case.mw, chances, available_mw)
            sample[year] = _dispatch_year(available_mw - case.load_mw, storage_mw, storage_mwh, EFFICIENCY)
        return sample

    return simulate
