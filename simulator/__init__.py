"""Monte Carlo resource adequacy simulation by PJM's rules.

>>> study = simulator.load_study("study.toml", {"study.draws": 1000})
>>> simulator.run(study).summary["metrics"]["lole_days"]

The names in `__all__` are the public interface. So are `simulator.demand` and `simulator.report`; the other
subpackages may change between versions.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simulator.version import __version__

if TYPE_CHECKING:
    from simulator.accreditation.accredit import accredit
    from simulator.accreditation.elcc import elcc
    from simulator.accreditation.solve import solve
    from simulator.analytic.exact import exact
    from simulator.batch.batch import plan_batch, run_batch
    from simulator.demand.accounts import demand_side
    from simulator.demand.base import base_capacity
    from simulator.demand.limited import limited_dr
    from simulator.readers.examples import init
    from simulator.readers.hourly_file import read_series
    from simulator.readers.overview import check
    from simulator.readers.study import build_study, load_study
    from simulator.report.page import write_report
    from simulator.results.hourly import replay
    from simulator.results.result import Result, windows
    from simulator.results.run import run
    from simulator.system.faults import InputError, StudyWarning
    from simulator.system.study import Study

__all__ = [
    "InputError",
    "Result",
    "Study",
    "StudyWarning",
    "__version__",
    "accredit",
    "base_capacity",
    "build_study",
    "check",
    "demand_side",
    "elcc",
    "exact",
    "init",
    "limited_dr",
    "load_study",
    "plan_batch",
    "read_series",
    "replay",
    "run",
    "run_batch",
    "solve",
    "windows",
    "write_report",
]

# Each name is imported on first use, so that `rasim --help` does not wait for numba, pandas and xarray.
_HOMES = {
    "accreditation.accredit": ("accredit",),
    "accreditation.elcc": ("elcc",),
    "accreditation.solve": ("solve",),
    "analytic.exact": ("exact",),
    "batch.batch": ("plan_batch", "run_batch"),
    "demand.accounts": ("demand_side",),
    "demand.base": ("base_capacity",),
    "demand.limited": ("limited_dr",),
    "readers.examples": ("init",),
    "readers.hourly_file": ("read_series",),
    "readers.overview": ("check",),
    "readers.study": ("build_study", "load_study"),
    "report.page": ("write_report",),
    "results.hourly": ("replay",),
    "results.result": ("Result", "windows"),
    "results.run": ("run",),
    "system.faults": ("InputError", "StudyWarning"),
    "system.study": ("Study",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
