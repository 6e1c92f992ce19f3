# mypy: disable-error-code="import-not-found, import-untyped"
"""gen-adequacy, by Simon Tindemans: it draws how long each unit stays up or down, in Python."""

from collections import Counter

import numpy as np
from gen_adequacy import Generator, SingleNodeSystem

from benchmarks.agreement import year_totals
from benchmarks.cases import Case, Floats
from benchmarks.contenders import Simulate


def prepare(case: Case) -> Simulate:
    alike = Counter(zip(case.mw.tolist(), case.eford.tolist(), case.mttr_hours.tolist(), strict=True))
    # Its mean time between failures is a whole cycle, up and down.
    generators = [Generator(mw, 1 - eford, mttr / eford, count) for (mw, eford, mttr), count in alike.items()]
    system = SingleNodeSystem(generators, case.load_mw)

    def simulate(years: int, seed: int, jobs: int) -> Floats:
        # It draws one number at a time, which numpy's older generator does faster than the newer.
        rng = np.random.RandomState(seed)
        # A year at a time: longer traces are slower, as their arrays no longer reuse the same memory.
        margins_mw = (system.generation_trace(rng=rng) - case.load_mw for _ in range(years))
        return np.concatenate([year_totals(margin_mw[None]) for margin_mw in margins_mw])

    return simulate
