"""Whether a storage resource, a demand resource or a line is there in an hour: in service, and not on outage.

It has a unit's two-state chain, on a unit's random stream. The chain is followed only as far as the hours that are
asked about, so it costs nothing in a year with no shortfall.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.engine.kernel import inline
from simulator.engine.streams import Key, halves, log, mean_hours, named_key, number, substream, uniform
from simulator.system.table import NEVER, Table
from simulator.system.units import two_state_chain

PRESENCE = [
    ("first_hour", "i8"),
    ("end_hour", "i8"),
    ("key", "u8"),
    ("out_probability", "f8"),
    ("up_hours", "f8"),
    ("down_hours", "f8"),
    # The outage that is under way or comes next, which lasts from `fails` up to `back`.
    ("cycle", "i8"),
    ("fails", "i8"),
    ("back", "i8"),
]
"""Fields of a record."""


def set_presence(records: NDArray[Any], table: Table, purpose: str = "unit") -> None:
    """From a table with a row for each record."""
    records["first_hour"], records["end_hour"] = table["_first_hour"], table["_end_hour"]
    if (sampled := table["_is_sampled"]).any():
        rates = two_state_chain(table["eford"] * sampled, table["mttr_hours"])
        records["key"] = [named_key(purpose, name) for name in table["name"]]
        records["out_probability"] = rates.out
        records["up_hours"], records["down_hours"] = mean_hours(rates.fail), mean_hours(rates.repair)


@inline
def restart(record: Any) -> None:
    record.cycle, record.fails = 0, NEVER
    record.back = 0 if record.out_probability > 0 else NEVER


@inline
def is_in_service(record: Any, hour: int) -> bool:
    return record.first_hour <= hour < record.end_hour


@inline
def is_present(record: Any, year_key: Key, first: int, last: int) -> bool:
    """In all of the hours from `first` to `last`. Between restarts, `first` may never fall."""
    while record.back <= first:
        key = substream(year_key, record.key)
        record.cycle += 1
        up, down = halves(number(key, record.cycle))
        record.fails = int(min(record.back + 1.0 + np.floor(-log(up) * record.up_hours), NEVER))
        if record.cycle == 1 and uniform(number(key, 0)) < record.out_probability:
            record.fails = 0
        record.back = int(min(record.fails + 1.0 + np.floor(-log(down) * record.down_hours), NEVER))
    return record.first_hour <= first and last < min(record.end_hour, record.fails)
