"""The control: a system with no memory, evaluated beside each year on the same outages.

Its storage gives its full output in every hour, and its demand response has no limits on calls and no payback. Each
hour then stands alone, so its mean losses can be had exactly (`analytic/hourly_risk.py`).
"""

from typing import Any

from numpy.typing import NDArray

from simulator.engine.demand import NEGLIGIBLE_MW, able_mw
from simulator.engine.dispatch import Tight
from simulator.engine.kernel import as_int, inline, step
from simulator.engine.merit_order import DispatchRules
from simulator.engine.presence import is_in_service
from simulator.engine.series import NONE, value_at
from simulator.engine.supply import Hourly, Supply, margin_mw
from simulator.engine.totals import ALL_AREAS, peak_hour
from simulator.engine.weather import Weather, Year, day_of


@inline
def control_margin_mw(
    weather: Weather,
    rules: DispatchRules,
    hourly: Hourly,
    year: Year,
    hour: int,
    drawn: int,
    outage_mw: float,
) -> float:
    """`drawn` is the hour's historical day. With `NONE`, a combination that takes one is at its full output."""
    total_mw, demand = margin_mw(hourly, 0, hour, year.load_factor, outage_mw), rules.demand
    for i in range(len(rules.storage)):
        resource, per_mw = rules.storage[i], 1.0
        if resource.generation_mw > 0 and resource.profile != NONE:
            per_mw = value_at(weather.profiles, resource.profile, year.scenario, hour)
        elif resource.generation_mw > 0 and drawn != NONE:
            per_mw = weather.days.per_mw[drawn, weather.hours[hour].clock, resource.history]
        room_mw = max(resource.facility_mw - resource.generation_mw * per_mw, 0.0)
        total_mw += min(resource.discharge_mw, resource.mwh, room_mw) * _mean_presence(resource, hour)
    for i in range(len(demand.programs)):
        program, nominated_mw = demand.programs[i], 0.0
        for row in range(program.first_row, program.end_row):
            nominated_mw += demand.rows[row].mw * _mean_presence(demand.rows[row], hour)
        load_mw = hourly.load_mw[0, hour] * year.load_factor
        total_mw += min(able_mw(demand, program, nominated_mw, hour, load_mw), program.mwh)
    return total_mw


@inline
def _mean_presence(record: Any, hour: int) -> float:
    return (1 - record.out_probability) * is_in_service(record, hour)


@step
def log_control(
    weather: Weather,
    supply: Supply,
    rules: DispatchRules,
    hourly: Hourly,
    year: Year,
    draw: int,
    tight: Tight,
    count: int,
    log: NDArray[Any],
    logged: int,
) -> int:
    """Append the hours that the control loses, all of which may be short in the system. Returns the log's length."""
    for i in range(count):
        if tight.may_be_short[i]:
            hour = as_int(tight.hour[i])
            drawn = (
                day_of(weather, year.scenario, year.key, hour) if len(weather.days.per_mw) else as_int(NONE)
            )
            margin = control_margin_mw(weather, rules, hourly, year, hour, drawn, tight.outage_mw[i, 0])
            if margin < -NEGLIGIBLE_MW:
                entry, day = log[logged], as_int(weather.hours[hour].day)
                entry.scenario, entry.draw, entry.hour, entry.mw = year.scenario, draw, hour, -margin
                entry.is_peak = hour == peak_hour(
                    weather, supply, hourly, year, day, drawn, as_int(ALL_AREAS)
                )
                logged += 1
    return logged
