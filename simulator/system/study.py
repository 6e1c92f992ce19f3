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
    """A validated study, which consists of a power system and the settings for simulating it.

    Create a `Study` with `load_study` or `build_study`. It is immutable, so use `with_settings` to make a
    copy with different settings.

    Attributes
    ----------
    name : str
        The study's name.
    draws : int
        The number of years that are simulated for each load scenario.
    seed : int
        The seed of the random number generator.
    estimator : str
        The method used to estimate the metrics, either "plain" or "control-variate".
    hourly_years : int or "all"
        The number of worst simulated years whose hourly states are saved.
    window_threshold : float
        An hour counts toward a performance window if its loss-of-load probability is at least this value.
    settings : mapping
        The keys of the study file, with the overrides applied and the defaults filled in.
    tables : dict of pandas.DataFrame
        Copies of the resource tables, under the keys "units", "variable", "storage", "combination" and
        "demand". Empty tables are omitted.
    inputs : mapping
        The SHA-256 hash of each input, starting with the study file if there is one.
    notes : tuple of str
        Notes on how the inputs were interpreted.
    warnings : tuple of str
        Warnings about inputs that are usable but may be wrong.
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
    """The number of years that are simulated for each load scenario."""
    seed: int
    hourly_years: int | Literal["all"]
    """The number of worst simulated years whose hourly states are saved."""
    window_threshold: float
    accreditation: Accreditation
    limits: Limits
    settings: Mapping[str, Any]
    """The keys of the study file, with the overrides applied and the defaults filled in."""
    inputs: Mapping[str, str]
    """The SHA-256 hash of each input, starting with the study file if there is one."""
    notes: tuple[str, ...]
    """Notes on how the inputs were interpreted."""
    warnings: tuple[str, ...]
    _rebuild: "Callable[[Study, Any], Study] | None" = None
    """Given by whatever built the study, which alone knows its files."""
    estimator: Estimator = "plain"

    @property
    def uses_control(self) -> bool:
        """Whether the control-variate estimator is used. It needs exact means, which a study with areas lacks."""
        return self.estimator == "control-variate" and self.system.network is None

    def with_settings(self, settings: Mapping[str, Any] | Iterable[str]) -> "Study":
        """Return a copy of the study with some settings changed.

        The original is unchanged, and the copy goes through all the input checks. This works for studies from
        both `load_study` and `build_study`.

        An input file is read again only if the keys that control how it is read have changed, or if the file
        has changed on disk. A change on disk gives a `StudyWarning`. Warnings that were already issued for
        the original study are not repeated.

        Parameters
        ----------
        settings : mapping or iterable of str
            The study keys to change, in any of the forms that `load_study` accepts for `overrides`. A value
            of None removes the key.

        Returns
        -------
        Study
            The new study.

        Raises
        ------
        InputError
            If the input is invalid. The exception lists every error that was found.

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
        """Copies of the study's resource tables, each indexed by resource name.

        The keys are "units", "variable", "storage", "combination" and "demand", and empty tables are omitted.
        The tables include candidate resources, have their default values filled in, and already reflect the
        factors in `[scale]`. You can pass them to `build_study` unchanged.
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
