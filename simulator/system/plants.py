"""Output that follows the weather: that of variable resources, and the direct output of combinations."""

from typing import NamedTuple

from simulator.system.power_system import System
from simulator.system.resources import ClassPart, parts_of, working_share


class Plant(NamedTuple):
    """Gives the lesser of `mw` times its output per MW and `limit_mw`, from `first_hour` up to `end_hour`."""

    part: ClassPart
    area: int
    source: str
    """A profile, or if `is_historical` a class that takes historical days."""
    is_historical: bool
    is_direct: bool
    """Whether it is the generator of a combination."""
    first_hour: int
    end_hour: int
    mw: float
    limit_mw: float


def plants_of(system: System) -> list[Plant]:
    """Rows that are alike, and that never reach their limits, are one plant."""
    variable, combination = system.resources.variable, system.resources.combination
    historical, plants = system.historical_classes, dict[object, Plant]()
    for table, mw, limit_mw in (
        (variable, variable["mw"], variable["limit_mw"]),
        (combination, combination["generation_mw"], combination["mw"] * working_share(combination)),
    ):
        is_direct = table is combination
        columns = (table[name].tolist() for name in ("profile", "_area", "_first_hour", "_end_hour"))
        for row, (part, profile, area, *hours) in enumerate(zip(parts_of(table), *columns, strict=True)):
            is_historical = profile not in system.profiles if is_direct else part.name in historical
            source = part.name if is_historical and not is_direct else profile
            traits = (part, area, source, is_historical, is_direct, *hours)
            highest = 1.0 if is_historical else system.profiles[source].highest
            if limit_mw[row] < mw[row] * highest:
                plants[is_direct, row] = Plant._make((*traits, mw[row], limit_mw[row]))
            else:
                total_mw = mw[row] + (plants[traits].mw if traits in plants else 0.0)
                plants[traits] = Plant._make((*traits, total_mw, float("inf")))
    return list(plants.values())
