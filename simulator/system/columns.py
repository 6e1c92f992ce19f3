"""The columns of every table: type, unit, default and meaning. Checks and the manual follow from these."""

from dataclasses import dataclass, replace
from math import inf, nan
from typing import Literal

from simulator.common.size_limits import MAX_HOURS, MAX_MW, MAX_TABLE_ROWS


@dataclass(frozen=True)
class Column:
    """A column is required unless it has a `default`, or takes the value of the column `default_from`."""

    name: str
    meaning: str
    kind: Literal["text", "date", "flag", "number", "rate"] = "number"
    unit: str = ""
    default: float | str | None = None
    default_from: str | None = None
    least: float = 0.0
    most: float = MAX_MW
    choices: tuple[str, ...] = ()
    is_whole: bool = False
    unless_historical: bool = False
    """Whether a row of a class that takes historical days may leave it out, though others may not."""

    @property
    def required(self) -> bool:
        return self.default is None and self.default_from is None

    @property
    def scales(self) -> bool:
        """Whether `[scale]` multiplies it."""
        return self.unit in ("MW", "MWh")

    def as_optional(self) -> "Column":
        """In a study with historical days."""
        return replace(self, default="" if self.kind == "text" else nan) if self.unless_historical else self


def _rate(name: str, meaning: str, default: float | None = None, least: float = 0.0) -> Column:
    return Column(name, meaning, "rate", "fraction", default, least=least, most=1.0)


def _identity(table: str) -> tuple[Column, ...]:
    return (
        Column("name", "Unique in the study, whatever the letter case", "text"),
        Column("class", "The group that it is scaled and rated with", "text", default=table),
        Column("candidate", "Not in the system, but rated by `elcc` and `accredit`", "flag", default="false"),
    )


REFILL_PERIODS = ("day", "week", "month", "year")
_SERVICE = (
    Column("in_service", "It is there from 00:00 on this date", "date", default=""),
    Column("retired", "It is gone from 00:00 on this date", "date", default=""),
)
_SAMPLED = Column(
    "mttr_hours", "Mean length of a forced outage, for `outages.sampled`", unit="h", default=nan
)


def _storage(power: str) -> tuple[Column, ...]:
    return (
        Column("mwh", "Energy that it can deliver when full", unit="MWh", most=1e4 * MAX_MW),
        _rate("eford", "Lowers the limits on hourly output and recharge, unless outages are sampled", 0.0),
        _SAMPLED,
        Column("charge_mw", "Limit on charging", unit="MW", default_from=power),
        _rate("efficiency", "Round-trip efficiency: MWh stored for each MWh drawn", 0.85, least=0.01),
        _rate("initial_charge", "State of charge at the first hour, as a share of `mwh`", 1.0),
        _rate("self_discharge", "The share of stored energy that is lost at the start of every hour", 0.0),
    )


_PROFILE = Column("profile", "The `[profiles.NAME]` that gives its hourly output per MW", "text")

RESOURCE_TABLES: dict[str, tuple[Column, ...]] = {
    "units": (
        *_identity("units"),
        Column("mw", "Capacity", unit="MW"),
        replace(_rate("eford", "Equivalent forced outage rate"), unless_historical=True),
        Column("mttr_hours", "Mean length of a forced outage", unit="h", unless_historical=True),
        Column("derate_mw", "Capacity that it lacks in its derated state", unit="MW", default=nan),
        _rate("derate_rate", "Probability of the derated state", nan),
        Column("winter_mw", "Capacity in winter", unit="MW", default_from="mw"),
        Column(
            "maintenance_weeks", "Planned outage a year, unless scheduled", unit="weeks", default=0.0, most=52
        ),
        Column("profile", "A `[profiles.NAME]` that multiplies its rating in each hour", "text", default=""),
        Column("outage_profile", "One that is its probability of being out in each hour", "text", default=""),
    ),
    "variable": (
        *_identity("variable"),
        Column("mw", "Installed capacity", unit="MW"),
        replace(_PROFILE, unless_historical=True),
        Column("limit_mw", "Interconnection limit", unit="MW", default=inf),
        _rate("summer_credit", "The share of `mw` that `limits` counts as firm", nan),
        replace(_rate("winter_credit", "The same, in the peak week of winter"), default_from="summer_credit"),
    ),
    "storage": (
        *_identity("storage"),
        Column("mw", "Limit on discharging", unit="MW"),
        *_storage("mw"),
        Column(
            "class_hours",
            'Its class\'s duration, for `accredit`. Default: that in its name, as in "6-hour storage"',
            unit="h",
            default=nan,
            least=0.01,
        ),
        Column(
            "refill",
            "Its state of charge is set to `mwh` at the start of each such period",
            "text",
            default="",
            choices=REFILL_PERIODS,
        ),
        Column(
            "refill_profile",
            "A `[profiles.NAME]` of the share of `mwh` that a refill sets",
            "text",
            default="",
        ),
    ),
    "combination": (
        *_identity("combination"),
        Column("mw", "The facility's limit on output", unit="MW"),
        Column("generation_mw", "Installed capacity of its generator", unit="MW"),
        replace(_PROFILE, meaning=f"{_PROFILE.meaning}, or else a class that takes historical days"),
        Column("storage_mw", "Limit on discharging", unit="MW"),
        Column("loop", "Only an open loop may charge from the grid", "text", choices=("open", "closed")),
        *_storage("storage_mw"),
        Column("withdrawal_mw", "An open loop's limit on charging from the grid", unit="MW", default=inf),
    ),
    "demand": (
        *_identity("demand"),
        Column("mw", "Nominated value", unit="MW"),
        Column("product", "Sets its window and call limits", "text", default="capacity-performance"),
        _rate("eford", "Lowers what it can give, unless outages are sampled", 0.0),
        _SAMPLED,
        Column(
            "payback_hours",
            "Makes it shift load, which must be repaid within this many hours",
            unit="h",
            default=nan,
            most=MAX_HOURS,
            is_whole=True,
        ),
        Column("payback_mw", "Limit on repayment", unit="MW", default_from="mw"),
        Column("mwh", "The most that it may owe", unit="MWh", default=inf, most=1e4 * MAX_MW),
    ),
}

_ICAP = Column(
    "icap_mw", "What it counts for in the reserve margin and the pool factor", unit="MW", default_from="mw"
)
_COUNT = Column(
    "count",
    "That many identical, independent rows, named `<name> #1` and so on",
    unit="rows",
    default=nan,
    most=MAX_TABLE_ROWS,
    is_whole=True,
)
_AREA = Column("area", "One of the study's `[areas]`, if it has any", "text", default="")
RESOURCE_TABLES = {
    kind: (*columns, _ICAP, _COUNT, *_SERVICE, _AREA) for kind, columns in RESOURCE_TABLES.items()
}

_ENDS = (
    Column("from", "An area", "text"),
    Column("to", "Another area", "text"),
    Column("mw", "Limit on the flow from the first to the second", unit="MW"),
    Column("backward_mw", "Limit on the flow the other way", unit="MW", default_from="mw"),
)

TABLES = {
    **RESOURCE_TABLES,
    "network.lines": (
        Column("name", "Unique among the lines", "text"),
        *_ENDS,
        _rate("eford", "The probability that it is out", 0.0),
        Column(
            "mttr_hours", "Mean length of an outage, which a line that can fail needs", unit="h", default=nan
        ),
        Column("profile", "A `[profiles.NAME]` that multiplies both limits in each hour", "text", default=""),
        *_SERVICE,
    ),
    "network.interfaces": _ENDS,
    "temperature_curves": (
        Column("class", "A class of units", "text"),
        Column("temperature_c", "Air temperature", unit="degrees C", least=-90, most=60),
        _rate("eford", "The chance that a unit of the class is out at that temperature"),
    ),
    "maintenance": (
        Column("unit", "A unit's name. Its row needs `start` and `end`", "text", default=""),
        Column("start", "Its first day out, or the time at which it goes out", "date", default=""),
        Column("end", "Its last day out, or the time at which it is back", "date", default=""),
        Column("class", "A class of units. Its row needs `week` and `mw`", "text", default=""),
        Column(
            "week", "A 7-day block, from 1 at the calendar's first day", unit="week", default=nan, least=1
        ),
        Column(
            "mw",
            "The class's capacity that is out in that week, or the unit's if it is only partly out",
            unit="MW",
            default=nan,
        ),
    ),
    "demand_response.registrations": (
        Column("name", "Its column in `[demand_response.metered]`", "text"),
        Column("nominated_mw", "Nominated value", unit="MW"),
        Column("winter_fsl_mw", "Winter Firm Service Level", unit="MW"),
    ),
    "limits.years": (
        Column("year", "A calendar year of the history", unit="year", least=1800, most=2200),
        Column("forecast_peak_mw", "The peak that was forecast for it", unit="MW", least=0.001),
        Column("weather_normalized_peak_mw", "Days above this are tested", unit="MW", least=0.001),
    ),
    "limits.capacity_table": (
        Column("week", "From 1. Blank: each week with no rows of its own", unit="week", default=nan, least=1),
        Column("available_mw", "A level of available capacity", unit="MW"),
        _rate("cumulative_probability", "The chance that no more than this is available"),
        Column(
            "ratings",
            "Winter rows serve only for the peak week of winter",
            "text",
            default="summer",
            choices=("summer", "winter"),
        ),
    ),
    "limits.weekly_load_model": (
        Column("week", "A 7-day block, from 1 at the calendar's first day", unit="week", least=1),
        Column("mean_pu", "Mean of a weekday's peak", unit="per unit of the 50/50 peak", most=3),
        Column("sd_pu", "Its standard deviation", unit="per unit of the 50/50 peak", most=1),
    ),
}
