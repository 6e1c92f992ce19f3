"""The HTML report, and its figures for notebooks. The names in `__all__` are public.

Each figure function takes a `Result` or a result folder, and returns a matplotlib `Figure`. If there is nothing
to draw, as when no load was lost, the figure shows a sentence that says so. A result of the wrong kind raises
`InputError`.

Examples
--------
>>> import simulator
>>> from simulator import report
>>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
>>> result = simulator.run(study, out="results")
>>> report.risk_heat_map(result).savefig("risk.png", dpi=200)
>>> report.write_report("results").as_posix()
'results/report.html'
"""

from simulator.report.charts.accreditation import (
    accredited_capacity,
    adjustments,
    class_ratings,
    search_curve,
)
from simulator.report.charts.batch import case_differences, cases_by_key
from simulator.report.charts.convergence import convergence
from simulator.report.charts.events import event_sizes, unserved_energy_tail, worst_event
from simulator.report.charts.limits import limit_curve
from simulator.report.charts.network import network
from simulator.report.charts.risk import adequacy, risk_by_season, risk_by_weather_year, risk_heat_map
from simulator.report.charts.windows import window_calendar, window_thresholds
from simulator.report.page import write_report

__all__ = [
    "accredited_capacity",
    "adequacy",
    "adjustments",
    "case_differences",
    "cases_by_key",
    "class_ratings",
    "convergence",
    "event_sizes",
    "limit_curve",
    "network",
    "risk_by_season",
    "risk_by_weather_year",
    "risk_heat_map",
    "search_curve",
    "unserved_energy_tail",
    "window_calendar",
    "window_thresholds",
    "worst_event",
    "write_report",
]
