"""Sums per hour and per month, season, clock hour and year, and the event log.

Years are added one at a time and in order, so the sums have the same bits however a run was cut up.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import InputError
from simulator.common.size_limits import MAX_EVENTS
from simulator.engine.area_tally import AreaTally
from simulator.engine.kernel import kernel
from simulator.engine.totals import DAYS, ENERGY, EVENTS, HOURS, LOST_HOUR, YEAR_TOTALS, Record
from simulator.system.calendar import SEASONS, YEAR_HOURS, Calendar
from simulator.system.power_system import System

BINNED = YEAR_TOTALS[: ENERGY + 1]
"""The totals that are broken down. A day counts in the clock hour of its first unserved hour."""

EVENT = np.dtype(
    [
        ("scenario", "i4"),
        ("draw", "i4"),
        ("start", "i4"),
        ("hours", "i4"),
        ("mwh", "f8"),
        ("deepest_mw", "f8"),
    ]
)


def breakdowns(calendar: Calendar) -> dict[str, tuple[list[Any], NDArray[Any]]]:
    """Each way to break the totals down: its labels, and each hour's place among them."""
    axes: dict[str, tuple[list[Any], NDArray[Any]]] = {
        "season": (list(SEASONS), calendar.winter),
        "month": (list(range(1, 13)), calendar.month - 1),
        "clock_hour": (list(range(24)), calendar.clock_hour),
    }
    return axes | ({"calendar_year": calendar.years} if calendar.hours > YEAR_HOURS[-1] else {})


class Sums(NamedTuple):
    """Sums over draws. Each array has the scenario as its first axis."""

    hour_losses: NDArray[np.int32]
    hour_mwh: Floats
    hour_mwh_squared: Floats
    bin_totals: Floats
    """By (bin, `BINNED`), as is `bin_totals_squared`."""
    bin_totals_squared: Floats


class Tally:
    """All that a run keeps of its years."""

    def __init__(self, system: System, draws: int, *, with_control: bool = False) -> None:
        calendar, scenarios = system.calendar, len(system.load.names)
        self._day = calendar.day.copy()
        axes = breakdowns(calendar)
        ends = np.cumsum([0, *(len(labels) for labels, _ in axes.values())]).tolist()
        self.bins = dict(zip(axes, map(slice, ends, ends[1:]), strict=True))
        """Each axis's rows of `bin_totals`."""
        self._bins = np.stack([self.bins[axis].start + places for axis, (_, places) in axes.items()])
        by_hour, by_bin = (scenarios, calendar.hours), (scenarios, ends[-1], len(BINNED))
        self.sums = Sums(
            np.zeros(by_hour, np.int32),
            np.zeros(by_hour),
            np.zeros(by_hour),
            np.zeros(by_bin),
            np.zeros(by_bin),
        )
        self.totals = np.zeros((len(YEAR_TOTALS), scenarios, draws))
        self.unpaid_mwh = np.zeros((scenarios, draws))
        self.by_area = AreaTally(system, draws) if system.network else None
        self._events = [np.zeros(0, EVENT)]
        self._event_count = 0
        self._logs = [(np.zeros(0, LOST_HOUR),) * 2] if with_control else []

    @property
    def draws(self) -> int:
        return self.totals.shape[2]

    @property
    def by_name(self) -> dict[str, Floats]:
        """Each of `YEAR_TOTALS`, by (scenario, draw)."""
        return dict(zip(YEAR_TOTALS, self.totals, strict=True))

    def extend(self, draws: int) -> None:
        """Make room for this many draws in all."""
        self.totals, self.unpaid_mwh = (with_draws(each, draws) for each in (self.totals, self.unpaid_mwh))
        if self.by_area:
            self.by_area.totals = with_draws(self.by_area.totals, draws)

    def add(self, years: Record) -> None:
        self.totals[:, years.scenario, years.draw] = years.totals.T
        self.unpaid_mwh[years.scenario, years.draw] = years.unpaid_mwh
        events = np.zeros(int(years.totals[:, EVENTS].sum()), EVENT)
        self._event_count += len(years.hour) if self._logs else len(events)
        if self._event_count > MAX_EVENTS:
            raise InputError(
                f"The run passed the limit of {MAX_EVENTS:,} loss-of-load {'hours' if self._logs else 'events'}. Lower "
                "study.draws, because a system that loses load this often needs few draws. If you did not expect it "
                "to lose load so often, review its inputs with `rasim check`."
            )
        _add_years(years, self._day, self._bins, np.zeros_like(self.sums.bin_totals[0]), self.sums, events)
        self._events.append(events)
        if self.by_area:
            self.by_area.add(years)
        if self._logs:
            lost, hours = np.zeros(len(years.hour), LOST_HOUR), years.totals[:, HOURS].astype(np.int64)
            lost["scenario"], lost["draw"] = np.repeat(years.scenario, hours), np.repeat(years.draw, hours)
            lost["hour"], lost["mw"] = years.hour, years.mw
            self._logs.append((lost, years.control))

    def logs(self) -> list[NDArray[Any]]:
        """With a control: the hours that the system lost, and those that the control lost, by scenario and draw."""
        logs = [np.concatenate(pieces) for pieces in zip(*self._logs, strict=True)]
        return [log[np.argsort(log["scenario"], kind="stable")] for log in logs]

    def events(self) -> NDArray[Any]:
        """An array of `EVENT`, by scenario, draw and start."""
        events = np.concatenate(self._events)
        return events[np.argsort(events["scenario"], kind="stable")]


def with_draws(by_draw: Floats, draws: int) -> Floats:
    longer = np.zeros((*by_draw.shape[:-1], draws))
    longer[..., : by_draw.shape[-1]] = by_draw
    return longer


@kernel
def _add_years(
    years: Record,
    day: NDArray[np.int64],
    bins: NDArray[np.int64],
    year_bins: Floats,
    sums: Sums,
    events: NDArray[Any],
) -> None:
    last, count = 0, 0
    for year in range(len(years.draw)):
        first, last, scenario = last, last + int(years.totals[year, HOURS]), years.scenario[year]
        for i in range(first, last):
            hour, mw = years.hour[i], years.mw[i]
            sums.hour_losses[scenario, hour] += 1
            sums.hour_mwh[scenario, hour] += mw
            sums.hour_mwh_squared[scenario, hour] += mw * mw
            for axis in range(len(bins)):
                year_bins[bins[axis, hour], DAYS] += i == first or day[hour] != day[years.hour[i - 1]]
                year_bins[bins[axis, hour], HOURS] += 1
                year_bins[bins[axis, hour], ENERGY] += mw
            if i == first or hour != years.hour[i - 1] + 1:
                events[count].scenario, events[count].draw, events[count].start = (
                    scenario,
                    years.draw[year],
                    hour,
                )
                count += 1
            event = events[count - 1]
            event.hours += 1
            event.mwh += mw
            event.deepest_mw = max(event.deepest_mw, mw)
        for row in range(year_bins.shape[0]):
            for column in range(year_bins.shape[1]):
                sums.bin_totals[scenario, row, column] += year_bins[row, column]
                sums.bin_totals_squared[scenario, row, column] += year_bins[row, column] ** 2
                year_bins[row, column] = 0
