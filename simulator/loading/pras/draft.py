"""The study as it is being built: its rows and profiles, and the list of what could not be kept."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.common.arrays import Floats
from simulator.common.errors import listing
from simulator.common.names import fold
from simulator.loading.pras.names import Keys, Names, plain
from simulator.readers.pras import Group, PrasFile

Row = dict[str, str | float]
RESOURCE_GROUPS = ("generators", "storages", "generatorstorages", "demandresponses")
_GROUP_WORDS = {"generatorstorages": "generator-storages", "demandresponses": "demand responses"}


class Profile(NamedTuple):
    values: Floats
    divide_by: float | None
    """The highest of its values, if they are MW. None for outage probabilities."""


def varies(values: Floats) -> bool:
    return bool((values != values[0]).any())


class Draft:
    def __init__(self, source: PrasFile) -> None:
        self.source = source
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.profiles: dict[str, Profile] = {}
        self.chains: set[tuple[str, float]] = set()
        """The pairs of `outage_profile` and `mttr_hours` that are in use."""
        self._notes: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
        self._shapes: dict[tuple[bool, bytes], str] = {}
        self._classes: dict[str, str] = {}
        self._keys = Keys()
        self._names = Names(name for group in RESOURCE_GROUPS for name in source.groups[group].core["name"])
        regions = source.groups["regions"].core["name"]
        names = Names(regions)
        self.areas = {name: self.named("regions", name, names) for name in regions if len(regions) > 1}

    def note(self, group: str, name: str, what: str, plural: str = "") -> None:
        """Record something that is not kept.

        Rows of one group with the same note are listed together, with `plural` if the wording then differs.
        """
        self._notes[_GROUP_WORDS.get(group, group), what, plural or what][name] = None

    def not_kept(self, most_names: int | None = None) -> list[str]:
        return [
            f"{group} {listing(list(names), most_names or len(names))}: {what if len(names) == 1 else plural}"
            for (group, what, plural), names in self._notes.items()
        ]

    def named(self, group: str, wanted: str, names: Names) -> str:
        name = names.take(wanted)
        if name.startswith(f"{wanted} ("):
            self.note(
                group,
                wanted,
                'the name is already in use, so this entry is renamed with a number, as in "name (2)".',
                'the names are already in use, so these entries are renamed with a number, as in "name (2)".',
            )
        elif name != wanted:
            self.note(
                group,
                f"{wanted} -> {name}",
                "the name would not be read back unchanged from a CSV table, so this entry is renamed as "
                "shown.",
                "the names would not be read back unchanged from a CSV table, so these entries are renamed "
                "as shown.",
            )
        return name

    def resource_class(self, category: str, group: str) -> str:
        wanted = plain(category) if category.strip(" -") else ""
        name = self._classes.setdefault(fold(wanted or group), wanted or group)
        if name != category:
            self.note(
                "categories",
                f"{category} -> {name}",
                "the category is renamed as shown, because a class needs a plain name that differs from the "
                "others by more than letter case.",
                "the categories are renamed as shown, because a class needs a plain name that differs from "
                "the others by more than letter case.",
            )
        return name

    def identity(self, group: Group, position: int) -> Row:
        name, category, region = (group.core[field][position] for field in ("name", "category", "region"))
        return {
            "name": self.named(group.name, name, self._names),
            "class": self.resource_class(category, group.name),
            "area": self.areas.get(region, ""),
        }

    def profile(self, name: str, values: Floats, *, is_mw: bool = True) -> str:
        """The profile with this shape, which is added under `name` unless another row has it already."""
        highest = float(values.max()) if is_mw else None
        shape = is_mw, hashlib.sha256((values / (highest or 1)).tobytes()).digest()
        if shape not in self._shapes:
            self._shapes[shape] = key = self._keys.take(name)
            self.profiles[key] = Profile(values, highest)
        return self._shapes[shape]

    def service(self, is_active: NDArray[np.bool_]) -> tuple[slice, Row]:
        """The whole days that cover the active hours, and their `in_service` and `retired`."""
        start, hours = self.source.start, self.source.hours
        first, end = int(is_active.argmax()), hours - int(is_active[::-1].argmax())
        first, end = first - (start.hour + first) % 24, end + -(start.hour + end) % 24
        dates: Row = {
            column: f"{start + timedelta(hours=hour):%Y-%m-%d}"
            for column, hour in (("in_service", first), ("retired", end))
            if 0 < hour < hours
        }
        return slice(max(first, 0), min(end, hours)), dates


class Asset:
    """One row of a PRAS group, by the name that the file gives it."""

    def __init__(self, draft: Draft, group: Group, position: int) -> None:
        self.draft, self.group, self.position = draft, group, position
        self.name = group.core["name"][position]
        self.hourly = group.row(position)
        self.span = slice(None)

    def note(self, what: str, plural: str = "") -> None:
        self.draft.note(self.group.name, self.name, what, plural)

    def enter(self, is_active: NDArray[np.bool_]) -> Row:
        """Start its row. From here on, only the days on which it is in service count."""
        self.span, dates = self.draft.service(is_active)
        return self.draft.identity(self.group, self.position) | dates

    def cap(self, limits: Mapping[str, float]) -> None:
        """Hold datasets to the largest figures that a study takes, which also stand for no limit."""
        for key, most in limits.items():
            if (over := self.hourly[key] > most).any():
                if np.isfinite(self.hourly[key][over]).any():
                    self.note(f"{key} exceeds the limit of {most:g}, so it is capped at that value.")
                self.hourly[key] = np.minimum(self.hourly[key], most)

    def constant(self, key: str) -> float:
        """For a column that has one value for all hours."""
        values = self.hourly[key][self.span]
        if not varies(values):
            return float(values[0])
        self.note(f"{key} varies in time, but a study takes only one value for it, so its mean is used.")
        return float(values.mean())
