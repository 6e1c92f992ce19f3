"""Putting a study together, from a file or from data in memory."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.common.errors import InputError, emit
from simulator.common.size_limits import MAX_AREA_YEARS, MAX_YEARS
from simulator.loading.input_cache import InputCache
from simulator.loading.inputs import Inputs
from simulator.loading.sections.accreditation import read_accreditation
from simulator.loading.sections.limits import read_limits
from simulator.loading.sections.system import read_system
from simulator.loading.settings.study import Settings
from simulator.loading.study_file import read_study_file
from simulator.readers.document import Document, Overrides, parse_overrides, plain
from simulator.system.study import Study


def load_study(path: str | PathLike[str], overrides: Overrides | None = None) -> Study:
    """Read and validate a study file and every file that it names.

    Input that is usable but may be wrong gives a `StudyWarning`.

    Parameters
    ----------
    path : str or path-like
        The study's TOML file. Paths in the file are relative to the folder that contains it.
    overrides : mapping or iterable of str, optional
        Study keys to set, as if they were written in the file. You can pass dotted keys
        (`{"load.peak_mw": 165000}`), nested mappings (`{"load": {"peak_mw": 165000}}`) or strings
        (`["load.peak_mw=165000"]`). A value of None removes the key.

    Returns
    -------
    Study
        The validated study.

    Raises
    ------
    InputError
        If the input is invalid. The exception lists every error that was found.

    Examples
    --------
    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> study.name, study.draws
    ('IEEE RTS-79', 1000)
    """
    return _StudySource(Path(path), Path.cwd(), (), {}).build(overrides, InputCache())


def read_study(path: Path, layers: Sequence[Overrides | None], cache: InputCache) -> Study:
    """With each layer of overrides over the last, reading only what is not in the cache."""
    cache.next_study()
    document = copy.deepcopy(
        cache.get(("study", path.absolute()), lambda: read_study_file(path), lambda _: [path.absolute()])
    )
    for overrides in layers:
        document.override(overrides)
    return _assemble(document, path, path.parent, {}, cache)


def build_study(
    load: Any,
    *,
    units: Any = None,
    variable: Any = None,
    storage: Any = None,
    combination: Any = None,
    demand: Any = None,
    profiles: Mapping[str, Any] | None = None,
    data: Mapping[str, Any] | None = None,
    settings: Overrides | None = None,
) -> Study:
    """Build a study from data in memory, with the same checks as for files.

    The tables have the same columns as the files that they replace. The data is copied, so later changes to it
    do not affect the study.

    Parameters
    ----------
    load : pandas.DataFrame, pandas.Series, xarray.DataArray or xarray.Dataset
        The hourly load in MW, with one column per scenario. The index is the time at which each hour begins.
    units : pandas.DataFrame, optional
        Generating units.
    variable : pandas.DataFrame, optional
        Variable resources, such as wind and solar.
    storage : pandas.DataFrame, optional
        Storage resources.
    combination : pandas.DataFrame, optional
        Combination resources, such as solar-battery hybrids.
    demand : pandas.DataFrame, optional
        Demand resources.
    profiles : mapping, optional
        A mapping from each profile's name to its hourly output per installed MW. A profile can have any of
        the types that `load` accepts.
    data : mapping, optional
        Any other series or tables. Each key is the study key that would otherwise name the file, as in
        `{"temperature": series, "outages.temperature_curves": frame, "network.lines": frame}`. In a
        multi-area study, each area takes its load from its own columns of `load`, unless you pass that area's
        load here under the key "areas.NAME".
    settings : mapping or iterable of str, optional
        Any other study keys, in dotted or nested form, such as
        `{"study.draws": 1000, "load": {"peak_mw": 165000}}`.

    Returns
    -------
    Study
        The validated study.

    Raises
    ------
    InputError
        If the input is invalid. The exception lists every error that was found.

    Examples
    --------
    >>> import pandas as pd
    >>> import simulator
    >>> hours = pd.date_range("2027-07-01", periods=744, freq="h")
    >>> load = pd.DataFrame({"mild": 150.0, "hot": 190.0}, hours)
    >>> units = pd.DataFrame({"name": ["A", "B", "C"], "mw": 100, "eford": 0.05, "mttr_hours": 24})
    >>> study = simulator.build_study(load, units=units, settings={"study.draws": 1000})
    >>> round(simulator.exact(study).summary["metrics"]["lolh_hours"]["value"], 3)
    5.394
    """
    tables = {"units": units, "variable": variable, "storage": storage, "combination": combination}
    memory = {f"resources.{kind}": table for kind, table in {**tables, "demand": demand}.items()}
    memory |= {"load": load} | {f"profiles.{name}": series for name, series in (profiles or {}).items()}
    memory |= data or {}
    memory = {key: copy.deepcopy(item) for key, item in memory.items() if item is not None}
    return _StudySource(None, Path.cwd(), (), memory).build(settings, InputCache())


@dataclass(frozen=True, eq=False)
class _StudySource:
    """All that a study was built from, so that `Study.with_settings` can build it again."""

    path: Path | None
    working_folder: Path
    layers: tuple[Mapping[str, Any], ...]
    memory: Mapping[str, Any]
    cache: InputCache = field(default_factory=InputCache)

    def build(self, overrides: Overrides | None, cache: InputCache, earlier: Study | None = None) -> Study:
        layers = (*self.layers, plain(parse_overrides(overrides)))
        folder = Path() if Path.cwd() == self.working_folder else self.working_folder
        if self.path:
            study = read_study(folder / self.path, layers, cache)
        else:
            study = _assemble(self._document(layers), None, folder, self.memory, cache)
        changed = [
            f"{name} has changed since the study was loaded, and was read again."
            for name, digest in study.inputs.items()
            if earlier and earlier.inputs.get(name, digest) != digest and not name.startswith("<")
        ]
        emit([*changed, *(each for each in study.warnings if not earlier or each not in earlier.warnings)])
        return replace(study, _rebuild=replace(self, layers=layers, cache=cache))

    def __call__(self, study: Study, overrides: Overrides) -> Study:
        return self.build(overrides, self.cache.unchanged(), study)

    def __reduce__(self) -> tuple[Any, ...]:
        """What was read stays behind, since it is large and need not be what another machine's files hold."""
        return _StudySource, (self.path, self.working_folder, self.layers, self.memory)

    def _document(self, layers: Sequence[Overrides]) -> Document:
        document = Document("settings", {})
        for overrides in layers:
            document.override(overrides)
        given = [key.removeprefix("profiles.") for key in self.memory if key.startswith("profiles.")]
        if isinstance(named := document.values.setdefault("profiles", {}), dict):
            document.values["profiles"] = {name: {} for name in given} | named
        return document


def _assemble(
    document: Document, path: Path | None, folder: Path, memory: Mapping[str, Any], cache: InputCache
) -> Study:
    settings = document.validate(Settings)
    inputs = Inputs(document, folder, settings.study.zone, memory, cache)
    inputs.problems.warnings.extend(document.warnings)
    if path:
        inputs.record_file(path)
    with inputs.problems.caught():
        system = read_system(settings, inputs)
        accreditation = read_accreditation(settings, system.offered, inputs)
        limits = read_limits(settings.limits, system.calendar, inputs)
        inputs.refuse_unused_data()
        inputs.warn_of_other_zone(system.calendar.timezone)
        years = settings.study.draws * len(system.load.names)
        if years > MAX_YEARS:
            raise InputError(
                f"{inputs.locate('study.draws')}: the study would simulate {years:,} years in all, which is past "
                f"the limit of {MAX_YEARS:,}. Use at most {MAX_YEARS // len(system.load.names):,} draws."
            )
        if years * len(system.areas) > MAX_AREA_YEARS and system.network:
            raise InputError(
                f"{inputs.locate('study.draws')}: {years:,} simulated years multiplied by {len(system.areas):,} "
                f"areas is past the limit of {MAX_AREA_YEARS:,}. Use at most {system.most_draws:,} draws."
            )
        if settings.study.estimator == "control-variate" and system.network:
            inputs.problems.warn(
                f"{inputs.locate('study.estimator')}: the control-variate estimator needs exact means, which "
                "cannot be computed for a study with areas. The plain estimator is used instead."
            )
    inputs.problems.stop_if_any()

    name = settings.study.name or (path.stem if path else "study")
    section = settings.study.model_copy(update={"name": name, "timezone": system.calendar.timezone})
    resolved = settings.model_copy(update={"study": section}).model_dump(mode="json", exclude_none=True)
    resolved["load"] |= {"source_peak_mw": system.load.source_peak_mw, **system.load.peaks}
    return Study(
        name=name,
        system=system,
        draws=settings.study.draws,
        seed=settings.study.seed,
        hourly_years=0 if settings.output.hourly == "none" else settings.output.hourly,
        window_threshold=settings.output.window_threshold,
        accreditation=accreditation,
        limits=limits,
        settings=resolved,
        inputs=inputs.hashes,
        notes=(*inputs.unread_rows.notes(), *inputs.notes),
        estimator=settings.study.estimator or "plain",
        warnings=tuple(dict.fromkeys(inputs.problems.warnings)),
    )
