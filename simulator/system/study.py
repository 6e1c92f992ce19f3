"""A study: a system, and the settings by which it is simulated."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from simulator.common.display import Overview, first_warnings
from simulator.common.formatting import count, number
from simulator.system.accreditation import Accreditation
from simulator.system.limits import Limits
from simulator.system.power_system import System
from simulator.system.resources import fleet_by_class

Estimator = Literal["plain", "control-variate"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A validated study: a system, and the settings for simulating it.

    Get one from `load_study` or `build_study`. It is immutable; `with_settings` makes a changed copy.

    Attributes
    ----------
    name : str
        The study's name.
    draws : int
        The number of sampled years for each load scenario.
    seed : int
        The seed of the random numbers.
    estimator : str
        "plain" or "control-variate".
    hourly_years : int or "all"
        How many of the worst years keep their hourly states.
    window_threshold : float
        The hourly loss-of-load probability from which an hour counts toward performance windows.
    settings : mapping
        The study's keys, with overrides and defaults filled in.
    tables : dict of pandas.DataFrame
        Copies of the resource tables that have rows: "units", "variable", "storage", "combination", "demand".
    inputs : mapping
        The SHA-256 of each input, the study file's first.
    notes : tuple of str
        How the inputs were interpreted.
    warnings : tuple of str
        What was doubtful in the inputs.
    system, accreditation, limits
        The internal form of the study's data, which may change between versions.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> study.settings["load"]["peak_mw"]
    2850.0
    >>> float(study.tables["units"]["mw"].sum())
    3405.0
    """

    name: str
    system: System
    draws: int
    """For each scenario."""
    seed: int
    hourly_years: int | Literal["all"]
    """How many of the worst years keep their hourly states."""
    window_threshold: float
    accreditation: Accreditation
    limits: Limits
    settings: Mapping[str, Any]
    """The study file with overrides and defaults filled in."""
    inputs: Mapping[str, str]
    """The SHA-256 of each input, the study file's first."""
    notes: tuple[str, ...]
    """How the inputs were understood."""
    warnings: tuple[str, ...]
    _rebuild: "Callable[[Study, Any], Study] | None" = None
    """Given by whatever built the study, which alone knows its files."""
    estimator: Estimator = "plain"

    @property
    def uses_control(self) -> bool:
        """Whether it gets the control-variate estimator, which needs the exact means of one area."""
        return self.estimator == "control-variate" and self.system.network is None

    def with_settings(self, settings: Mapping[str, Any] | Iterable[str]) -> "Study":
        """Return a copy of the study with some settings changed.

        The original is unchanged, and the copy goes through all the input checks. This works for studies from
        both `load_study` and `build_study`.

        A file is read again only if the keys that say how to read it have changed, or if it has changed on disk,
        which gives a `StudyWarning`. Warnings that the original gave are not repeated.

        Parameters
        ----------
        settings : mapping or iterable of str
            Study keys, in the same forms as the `overrides` of `load_study`. A value of None removes the key.

        Returns
        -------
        Study
            The new study.

        Raises
        ------
        InputError
            With every error that was found.

        Examples
        --------
        >>> import simulator
        >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
        >>> higher = study.with_settings({"load.peak_mw": 3000})
        >>> study.settings["load"]["peak_mw"], higher.settings["load"]["peak_mw"]
        (2850.0, 3000.0)
        >>> higher.with_settings({"load.peak_mw": None}).settings["load"]["peak_mw"]
        2850.0
        """
        if self._rebuild is None:
            raise TypeError("Only a study from simulator.load_study or simulator.build_study can be changed.")
        return self._rebuild(self, settings)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the resource tables that have rows: `units`, `variable`, `storage`, `combination`, `demand`.

        They include candidates, have their defaults filled in, and are multiplied by `[scale]`. `build_study` takes
        them as they are.
        """
        return {
            kind: table.to_frame().set_index("name")
            for kind, table in self.system.offered.tables.items()
            if len(table)
        }

    def __repr__(self) -> str:
        return self._overview().text()

    def _repr_html_(self) -> str:
        return self._overview().html()

    def _overview(self) -> Overview:
        system, load = self.system, self.system.load
        rows = [
            (row["class"], row["table"], f"{row['count']:,}", number(row["mw"]))
            for row in fleet_by_class(system.resources, system.history)
        ]
        firm = f", and {system.firm_mw:,.0f} MW firm" if system.firm_mw else ""
        parts = [
            f"{count(len(load.names), 'scenario')} x {count(self.draws, 'draw')} (seed {self.seed})",
            f"{count(system.calendar.hours, 'hour')} in {system.calendar.timezone}, {system.calendar.span()}",
            f"50/50 peak {load.peak_mw:,.0f} MW; {system.resources.installed_mw:,.0f} MW installed{firm}",
            pd.DataFrame(rows, columns=["class", "table", "resources", "mw"]).set_index("class"),
        ]
        return Overview(f"Study: {self.name}", [*parts, *first_warnings(self.warnings)])


def require_study(given: object) -> None:
    if not isinstance(given, Study):
        raise TypeError(
            f"A Study is needed, not a {type(given).__name__}. "
            "Make one from a file with simulator.load_study, or from DataFrames with simulator.build_study."
        )
