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
    "MB in a study file": MAX_STUDY_FILE_BYTES / 1024**2,
    "MB in a table's file": MAX_TABLE_FILE_BYTES / 1024**2,
    "MB in a series' file": MAX_FILE_BYTES / 1024**2,
    "Rows in a table": MAX_TABLE_ROWS,
    "Hours in a series": MAX_HOURS,
    "Values in a series": MAX_SERIES_VALUES,
    "Scenarios": MAX_SCENARIOS,
    "Scenarios times hours": MAX_SCENARIO_HOURS,
    "Scenarios times draws": MAX_YEARS,
    "Areas": MAX_AREAS,
    "Areas times scenarios times draws": MAX_AREA_YEARS,
    "Loss-of-load events in a run": MAX_EVENTS,
    "Units times changes of maintenance": MAX_UNIT_PERIODS,
    "Pairs of a temperature curve or an `outage_profile` and `mttr_hours`, times hours": MAX_CHAIN_HOURS,
    "Cases in a batch": MAX_CASES,
    "Jobs": MAX_JOBS,
    "MW of a load or a fleet": MAX_MW,
}
