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
    def gloss(self) -> str:
        """Its meaning, for the middle of a sentence."""
        return self.meaning[0].lower() + self.meaning[1:]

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
        Column("name", "A name that is unique in the study, ignoring letter case", "text"),
        Column("class", "The class with which the resource is scaled and rated", "text", default=table),
        Column(
            "candidate",
            "If true, the resource is rated by `elcc` and `accredit` but is not in the system",
            "flag",
            default="false",
        ),
    )


REFILL_PERIODS = ("day", "week", "month", "year")
_SERVICE = (
    Column(
        "in_service",
        "The first date on which the resource or line is in service, from 00:00",
        "date",
        default="",
    ),
    Column(
        "retired",
        "The first date on which the resource or line is no longer in service, from 00:00",
        "date",
        default="",
    ),
)
_SAMPLED = Column(
    "mttr_hours", "Mean time to repair, which is used with `outages.sampled`", unit="h", default=nan
)


def _storage(power: str) -> tuple[Column, ...]:
    return (
        Column("mwh", "Energy that the storage can deliver when full", unit="MWh", most=1e4 * MAX_MW),
        _rate(
            "eford",
            "Forced outage rate, which derates hourly output and charging unless outages are sampled",
            0.0,
        ),
        _SAMPLED,
        Column("charge_mw", "Maximum charging power", unit="MW", default_from=power),
        _rate("efficiency", "Round-trip efficiency: MWh stored for each MWh drawn", 0.85, least=0.01),
        _rate("initial_charge", "State of charge at the first hour, as a share of `mwh`", 1.0),
        _rate("self_discharge", "The share of stored energy that is lost at the start of every hour", 0.0),
    )


_PROFILE = Column("profile", "The `[profiles.NAME]` that gives the resource's hourly output per MW", "text")

RESOURCE_TABLES: dict[str, tuple[Column, ...]] = {
    "units": (
        *_identity("units"),
        Column("mw", "Capacity", unit="MW"),
        replace(_rate("eford", "Equivalent forced outage rate"), unless_historical=True),
        Column(
            "mttr_hours",
            "Mean time to repair, or the mean length of a forced outage",
            unit="h",
            unless_historical=True,
        ),
        Column("derate_mw", "Capacity that is lost in the derated state", unit="MW", default=nan),
        _rate("derate_rate", "Probability of the derated state", nan),
        Column("winter_mw", "Capacity in winter", unit="MW", default_from="mw"),
        Column(
            "maintenance_weeks",
            "Weeks of planned outage per year, unless the maintenance schedule covers the unit",
            unit="weeks",
            default=0.0,
            most=52,
        ),
        Column(
            "profile",
            "A `[profiles.NAME]` that multiplies the unit's rating in each hour",
            "text",
            default="",
        ),
        Column(
            "outage_profile",
            "A `[profiles.NAME]` that gives the unit's outage probability in each hour",
            "text",
            default="",
        ),
    ),
    "variable": (
        *_identity("variable"),
        Column("mw", "Installed capacity", unit="MW"),
        replace(_PROFILE, unless_historical=True),
        Column("limit_mw", "Interconnection limit", unit="MW", default=inf),
        _rate("summer_credit", "The share of `mw` that `rasim limits` counts as firm", nan),
        replace(
            _rate(
                "winter_credit",
                "The share of `mw` that `rasim limits` counts as firm in the peak week of winter",
            ),
            default_from="summer_credit",
        ),
    ),
    "storage": (
        *_identity("storage"),
        Column("mw", "Maximum discharging power", unit="MW"),
        *_storage("mw"),
        Column(
            "class_hours",
            "The duration of the resource's class, for `accredit`. By default it is read from a class name such "
            'as "6-hour storage"',
            unit="h",
            default=nan,
            least=0.01,
        ),
        Column(
            "refill",
            "The period at whose start the state of charge is reset to `mwh`",
            "text",
            default="",
            choices=REFILL_PERIODS,
        ),
        Column(
            "refill_profile",
            "A `[profiles.NAME]` that gives the state of charge after a refill, as a share of `mwh`",
            "text",
            default="",
        ),
    ),
    "combination": (
        *_identity("combination"),
        Column("mw", "The facility's limit on output", unit="MW"),
        Column("generation_mw", "Installed capacity of the facility's generator", unit="MW"),
        replace(
            _PROFILE,
            meaning=f"{_PROFILE.meaning}, or else a class whose output is drawn from historical days",
        ),
        Column("storage_mw", "Maximum discharging power of the facility's storage", unit="MW"),
        Column(
            "loop",
            "Whether the facility's storage can charge from the grid, which only an open loop can",
            "text",
            choices=("open", "closed"),
        ),
        *_storage("storage_mw"),
        Column(
            "withdrawal_mw", "Maximum power that an open loop can draw from the grid", unit="MW", default=inf
        ),
    ),
    "demand": (
        *_identity("demand"),
        Column("mw", "Nominated value", unit="MW"),
        Column(
            "product",
            "The demand product, which sets its windows and call limits",
            "text",
            default="capacity-performance",
        ),
        _rate("eford", "Forced outage rate, which derates the resource unless outages are sampled", 0.0),
        _SAMPLED,
        Column(
            "payback_hours",
            "If given, the resource shifts load, and must pay the energy back within this many hours",
            unit="h",
            default=nan,
            most=MAX_HOURS,
            is_whole=True,
        ),
        Column(
            "payback_mw", "Maximum power at which shifted load is paid back", unit="MW", default_from="mw"
        ),
        Column(
            "mwh",
            "Maximum shifted energy that can be waiting for payback",
            unit="MWh",
            default=inf,
            most=1e4 * MAX_MW,
        ),
    ),
}

_ICAP = Column(
    "icap_mw",
    "Installed capacity (ICAP) that counts toward the reserve margin and the pool factor",
    unit="MW",
    default_from="mw",
)
_COUNT = Column(
    "count",
    "The number of identical, independent resources in the row, named `<name> #1` and so on",
    unit="rows",
    default=nan,
    most=MAX_TABLE_ROWS,
    is_whole=True,
)
_AREA = Column("area", "The area that the resource is in, if the study has `[areas]`", "text", default="")
RESOURCE_TABLES = {
    kind: (*columns, _ICAP, _COUNT, *_SERVICE, _AREA) for kind, columns in RESOURCE_TABLES.items()
}

_ENDS = (
    Column("from", "The area at one end", "text"),
    Column("to", "The area at the other end", "text"),
    Column("mw", "Limit on the flow from the `from` area to the `to` area", unit="MW"),
    Column("backward_mw", "Limit on the flow in the opposite direction", unit="MW", default_from="mw"),
)

TABLES = {
    **RESOURCE_TABLES,
    "network.lines": (
        Column("name", "A name that is unique among the lines", "text"),
        *_ENDS,
        _rate("eford", "The probability that the line is on outage", 0.0),
        Column(
            "mttr_hours",
            "Mean time to repair, which is required if `eford` is above 0",
            unit="h",
            default=nan,
        ),
        Column("profile", "A `[profiles.NAME]` that multiplies both limits in each hour", "text", default=""),
        *_SERVICE,
    ),
    "network.interfaces": _ENDS,
    "temperature_curves": (
        Column("class", "A class of units", "text"),
        Column("temperature_c", "Air temperature", unit="degrees C", least=-90, most=60),
        _rate("eford", "The probability that a unit of the class is on outage at that temperature"),
    ),
    "maintenance": (
        Column(
            "unit",
            "The name of a unit. A row that names a unit also needs `start` and `end`",
            "text",
            default="",
        ),
        Column("start", "The first day of the outage, or the time at which it begins", "date", default=""),
        Column("end", "The last day of the outage, or the time at which it ends", "date", default=""),
        Column(
            "class",
            "A class of units. A row that names a class and no unit also needs `week` and `mw`",
            "text",
            default="",
        ),
        Column(
            "week",
            "The week number, counted from 1 in 7-day blocks from the calendar's first day",
            unit="week",
            default=nan,
            least=1,
        ),
        Column(
            "mw",
            "The capacity of the class that is out in that week, or the capacity lost in a unit's "
            "partial outage",
            unit="MW",
            default=nan,
        ),
    ),
    "demand_response.registrations": (
        Column("name", "The name of the registration's column in `[demand_response.metered]`", "text"),
        Column("nominated_mw", "Nominated value", unit="MW"),
        Column("winter_fsl_mw", "Winter Firm Service Level", unit="MW"),
    ),
    "limits.years": (
        Column("year", "A calendar year of the history", unit="year", least=1800, most=2200),
        Column("forecast_peak_mw", "The peak load that was forecast for that year", unit="MW", least=0.001),
        Column(
            "weather_normalized_peak_mw",
            "The weather-normalized peak load, above which a day is tested",
            unit="MW",
            least=0.001,
        ),
    ),
    "limits.capacity_table": (
        Column(
            "week",
            "The week number, from 1. A row with no week applies to every week that has no rows of its own",
            unit="week",
            default=nan,
            least=1,
        ),
        Column("available_mw", "A level of available capacity", unit="MW"),
        _rate("cumulative_probability", "The probability that no more than `available_mw` is available"),
        Column(
            "ratings",
            "The season of the ratings. Winter rows are used only for the peak week of winter",
            "text",
            default="summer",
            choices=("summer", "winter"),
        ),
    ),
    "limits.weekly_load_model": (
        Column(
            "week",
            "The week number, counted from 1 in 7-day blocks from the calendar's first day",
            unit="week",
            least=1,
        ),
        Column("mean_pu", "Mean of the weekday peak loads", unit="per unit of the 50/50 peak", most=3),
        Column(
            "sd_pu", "Standard deviation of the weekday peak loads", unit="per unit of the 50/50 peak", most=1
        ),
    ),
}
