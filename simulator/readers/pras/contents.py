"""What a .pras file holds, in versions 0.5 to 0.9 of the format."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from simulator.common.arrays import Floats

Quantity = Literal["load", "power", "energy", "fraction", "steps", "interest"]

NO_LIMIT = 4294967295
INITIAL_SOC = "initialsoc"
"""The one dataset that is optional, and that has a value for each row and not for each step."""


class GroupLayout(NamedTuple):
    fields: tuple[str, ...]
    """Of `_core`."""
    datasets: dict[str, Quantity]


_RESOURCE = ("name", "category", "region")
_ENDS = ("region_from", "region_to")
_OUTAGES: dict[str, Quantity] = {"failureprobability": "fraction", "repairprobability": "fraction"}
_TRANSFER: dict[str, Quantity] = {"forwardcapacity": "power", "backwardcapacity": "power"}
_STORAGE: dict[str, Quantity] = {
    "chargecapacity": "power",
    "dischargecapacity": "power",
    "energycapacity": "energy",
    "chargeefficiency": "fraction",
    "dischargeefficiency": "fraction",
    "carryoverefficiency": "fraction",
    INITIAL_SOC: "fraction",
    **_OUTAGES,
}

LAYOUTS = {
    "regions": GroupLayout(("name",), {"load": "load"}),
    "generators": GroupLayout(_RESOURCE, {"capacity": "power", **_OUTAGES}),
    "storages": GroupLayout(_RESOURCE, _STORAGE),
    "generatorstorages": GroupLayout(
        _RESOURCE,
        {**_STORAGE, "inflow": "power", "gridwithdrawalcapacity": "power", "gridinjectioncapacity": "power"},
    ),
    "demandresponses": GroupLayout(
        _RESOURCE,
        {
            "borrowcapacity": "power",
            "paybackcapacity": "power",
            "energycapacity": "energy",
            "allowablepaybackperiod": "steps",
            "borrowedenergyinterest": "interest",
            "borrowefficiency": "fraction",
            "paybackefficiency": "fraction",
            **_OUTAGES,
        },
    ),
    "interfaces": GroupLayout(_ENDS, _TRANSFER),
    "lines": GroupLayout(("name", "category", *_ENDS), {**_TRANSFER, **_OUTAGES}),
}


@dataclass(frozen=True)
class Group:
    """Regions, or one kind of asset. A group that the file lacks has no rows."""

    name: str
    core: dict[str, list[str]]
    values: dict[str, Floats]
    """By (hour, row), in MW and MWh. No limit is infinity."""

    def __len__(self) -> int:
        return len(next(iter(self.core.values())))

    def row(self, position: int) -> dict[str, Floats]:
        """The hourly values of one asset, by dataset."""
        return {name: values[:, position] for name, values in self.values.items()}


@dataclass(frozen=True)
class PrasFile:
    place: str
    version: str
    start: datetime
    hours: int
    groups: dict[str, Group]
    attributes: dict[str, str]
    """The author's own."""
    unread: list[str]
    """The groups and datasets that the format does not define."""
