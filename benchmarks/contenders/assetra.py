# mypy: disable-error-code="import-not-found, import-untyped"
"""assetra: it draws for every unit and hour with numpy, and dispatches storage in Python."""

import itertools
import warnings

import numpy as np
import xarray as xr
from assetra import units
from assetra.simulation import ProbabilisticSimulation
from assetra.system import EnergySystemBuilder

from benchmarks.agreement import year_totals
from benchmarks.cases import EFFICIENCY, Case, Floats
from benchmarks.contenders import Simulate

CHUNK_DRAWS = 1_000_000
"""By default it makes 100 million draws at a time, which takes gigabytes and is slower."""
YEARS_A_RUN = 200
"""It holds several arrays by (year, hour), so larger runs only take more memory."""


def prepare(case: Case) -> Simulate:
    units.MAX_CHUNK_SIZE = CHUNK_DRAWS
    # The xarray that it pins says this of every date range of a newer pandas.
    warnings.filterwarnings("ignore", "Converting non-nanosecond precision")
    time, builder, ids = case.time, EnergySystemBuilder(), itertools.count()
    ones = xr.DataArray(np.ones(len(time)), coords={"time": time})

    builder.add_unit(units.DemandUnit(next(ids), ones * case.load_mw))
    alike: dict[tuple[float, float], tuple[xr.DataArray, xr.DataArray]] = {}
    for mw, eford in zip(case.mw.tolist(), case.eford.tolist(), strict=True):
        if (mw, eford) not in alike:
            alike[mw, eford] = ones * mw, ones * eford
        builder.add_unit(units.StochasticUnit(next(ids), mw, *alike[mw, eford]))
    for mw, mwh in case.storage:
        # Half of its losses fall on discharging, so it needs more energy capacity to deliver the same.
        builder.add_unit(units.StorageUnit(next(ids), mw, mw, mw, mwh / EFFICIENCY**0.5, EFFICIENCY))
    system = builder.build()

    def simulate(years: int, seed: int, jobs: int) -> Floats:
        np.random.seed(seed)  # noqa: NPY002 (it draws from numpy's global generator)
        samples = []
        for first in range(0, years, YEARS_A_RUN):
            simulation = ProbabilisticSimulation(time[0], time[-1], min(YEARS_A_RUN, years - first))
            simulation.assign_energy_system(system)
            simulation.run()
            # Its own metrics are means over the years, which would give no standard error.
            samples.append(year_totals(simulation.net_hourly_capacity_matrix.values))
        return np.concatenate(samples)

    return simulate
