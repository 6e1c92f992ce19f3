"""The simulators that are timed. Each has a module here whose `prepare(case)` returns a `Simulate`.

`prepare` is the set-up that a user pays once, and is not timed.
"""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.cases import Case, Floats

Simulate = Callable[[int, int, int], Floats]
"""From `(years, seed, jobs)` to a sample. `jobs` is 1 unless the contender is `threaded`."""


@dataclass(frozen=True)
class Contender:
    name: str
    module: str
    needs: str
    """The package that must be installed."""
    note: str
    years: Callable[[Case], int]
    """A timed batch for one core: long enough to spread its fixed costs, and of about a second."""
    threaded: bool = False
    has_storage: bool = True
    independent_hours: bool = False

    @property
    def installed(self) -> bool:
        return importlib.util.find_spec(self.needs) is not None


RASIM = Contender(
    "rasim",
    "rasim",
    needs="simulator",
    note="rasim is timed over the whole of simulator.run, with its metrics, event log and hourly sums. The "
    "others give three totals a year. Building a system and compiling are left out for all.",
    years=lambda case: 12_000_000 // (len(case.mw) + 100),
    threaded=True,
)
GEN_ADEQUACY = Contender(
    "gen-adequacy",
    "gen_adequacy",
    needs="gen_adequacy",
    note="gen-adequacy has rasim's outage model and no storage, so it sits out the systems with storage. "
    "Identical units are grouped.",
    years=lambda case: 80_000 // (len(case.mw) + 20),
    has_storage=False,
)
ASSETRA = Contender(
    "assetra",
    "assetra",
    needs="assetra",
    note="assetra draws each hour independently, so its outages do not last. That leaves LOLH and EUE "
    "without storage as they are, but changes LOLE and what storage can do; for those it is checked against "
    "rasim with repair times that make hours independent too. It charges storage resources one after "
    "another where rasim shares a small surplus, which matters too rarely to show here. Its chunk size is "
    "lowered from the default, which makes it faster and smaller.",
    years=lambda case: 4 + 6000 // (len(case.mw) + 60 * len(case.storage)),
    independent_hours=True,
)
HOURLY_LOOP = Contender(
    "hourly loop",
    "hourly_loop",
    needs="numba",
    note="The hourly loop is compiled, has rasim's outage and storage rules, and draws for every unit in "
    "every hour.",
    years=lambda case: 140_000 // (len(case.mw) + 20),
)
PEERS = (HOURLY_LOOP, GEN_ADEQUACY, ASSETRA)
