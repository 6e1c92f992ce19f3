"""Limits on size. Each lies well above real studies, and input past one is refused at once."""

MAX_FILE_BYTES = 2 * 1024**3
MAX_STUDY_FILE_BYTES = 10 * 1024**2
MAX_TABLE_FILE_BYTES = 100 * 1024**2
MAX_TABLE_ROWS = 100_000
MAX_HOURS = 400 * 8766
MAX_SERIES_VALUES = 200_000_000
MAX_SCENARIOS = 10_000
MAX_SCENARIO_HOURS = 100_000_000
MAX_YEARS = 100_000_000
MAX_EVENTS = 50_000_000
MAX_AREAS = 200
MAX_AREA_YEARS = 50_000_000
MAX_JOBS = 1024
MAX_CASES = 100_000
MAX_UNIT_PERIODS = 50_000_000
MAX_CHAIN_HOURS = 50_000_000
MAX_MW = 1e8
"""Of any one figure or fleet: outages are summed as 64-bit integers, which hold 8e9 MW."""

STATED = {
    "Size of a study file, in MB": MAX_STUDY_FILE_BYTES / 1024**2,
    "Size of a table file, in MB": MAX_TABLE_FILE_BYTES / 1024**2,
    "Size of a series file, in MB": MAX_FILE_BYTES / 1024**2,
    "Rows in a table": MAX_TABLE_ROWS,
    "Hours in a series": MAX_HOURS,
    "Values in a series": MAX_SERIES_VALUES,
    "Scenarios": MAX_SCENARIOS,
    "Scenarios multiplied by hours": MAX_SCENARIO_HOURS,
    "Simulated years (scenarios multiplied by draws)": MAX_YEARS,
    "Areas": MAX_AREAS,
    "Areas multiplied by simulated years": MAX_AREA_YEARS,
    "Loss-of-load events in a run": MAX_EVENTS,
    "Units multiplied by the number of times that the capacity on maintenance changes": MAX_UNIT_PERIODS,
    "Hours multiplied by the distinct pairs of `mttr_hours` and a temperature curve or "
    "`outage_profile`": MAX_CHAIN_HOURS,
    "Cases in a batch": MAX_CASES,
    "Parallel jobs (`--jobs`)": MAX_JOBS,
    "Size of a load or a fleet, in MW": MAX_MW,
}
