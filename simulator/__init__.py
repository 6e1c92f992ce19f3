"""Monte Carlo resource adequacy simulation by PJM's rules.

The names in `__all__` are the public interface. So are `simulator.demand` and `simulator.report`; the other
subpackages may change between versions.

Examples
--------
Estimate the loss-of-load expectation (LOLE) of the IEEE Reliability Test System, in days a year:

>>> import simulator
>>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
>>> result = simulator.run(study)
>>> round(result.summary["metrics"]["lole_days"]["value"], 3)
1.535
"""

import importlib
from typing import TYPE_CHECKING, Any

from simulator.version import __version__

if TYPE_CHECKING:
    from simulator.batch.batch import plan_batch, run_batch
    from simulator.common.errors import InputError, SaveError, StudyWarning
    from simulator.demand.limits.base_capacity import base_capacity
    from simulator.demand.limits.limited_dr import limited_dr
    from simulator.demand.settlement.demand_side import demand_side
    from simulator.loading.examples import init
    from simulator.loading.pras.importer import import_pras
    from simulator.loading.study import build_study, load_study
    from simulator.readers.hourly_file import read_series
    from simulator.report.page import write_report
    from simulator.results.reading import load_result
    from simulator.results.result import Result
    from simulator.studies.accredit.accredit import accredit
    from simulator.studies.check import check
    from simulator.studies.elcc.elcc import elcc
    from simulator.studies.exact import exact
    from simulator.studies.replay import replay
    from simulator.studies.run import run
    from simulator.studies.solve import solve
    from simulator.studies.windows import windows
    from simulator.system.study import Study

__all__ = [
    "InputError",
    "Result",
    "SaveError",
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
    "import_pras",
    "init",
    "limited_dr",
    "load_result",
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
    "batch.batch": ("plan_batch", "run_batch"),
    "common.errors": ("InputError", "SaveError", "StudyWarning"),
    "demand.limits.base_capacity": ("base_capacity",),
    "demand.limits.limited_dr": ("limited_dr",),
    "demand.settlement.demand_side": ("demand_side",),
    "loading.examples": ("init",),
    "loading.pras.importer": ("import_pras",),
    "loading.study": ("build_study", "load_study"),
    "readers.hourly_file": ("read_series",),
    "report.page": ("write_report",),
    "results.reading": ("load_result",),
    "results.result": ("Result",),
    "studies.accredit.accredit": ("accredit",),
    "studies.elcc.elcc": ("elcc",),
    **{f"studies.{name}": (name,) for name in ("check", "exact", "replay", "run", "solve", "windows")},
    "system.study": ("Study",),
}


def __getattr__(name: str) -> Any:
    if name in ("demand", "report"):
        return importlib.import_module(f"{__name__}.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
