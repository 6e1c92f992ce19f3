"""Each resource's accredited MW: its size, times its class's rating, times its own adjustment."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.arrays import Floats
from simulator.common.errors import InputError
from simulator.common.progress import Progress, silent
from simulator.execution.executor import job_count
from simulator.results.dataset import labelled
from simulator.results.formats import by_label
from simulator.results.provenance import attributes, heading, provenance
from simulator.results.result import Result
from simulator.results.windows import winter_share
from simulator.studies.accredit.performance import over_class_mean, rule_from_run
from simulator.studies.accredit.variable import adjust_variable, check_history, has_history
from simulator.studies.elcc.ratings import lumpy_classes
from simulator.studies.elcc.reference_system import make_reference_system
from simulator.studies.solve import ReliabilityCriterion
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.accreditation import WindowRule
from simulator.system.resources import ClassPart
from simulator.system.study import Study, require_study
from simulator.system.table import Table

_VARIABLES = {
    "mw": ("MW", "installed capacity"),
    "rating": ("1", "the class rating that the resource takes"),
    "adjustment": ("1", "the resource's own adjustment"),
    "accredited_mw": ("MW", "accredited capacity"),
    "accredited_mw_std_error": ("MW", "standard error of accredited_mw, from that of the rating"),
}


def accredit(
    study: Study,
    *,
    step_mw: float = 100.0,
    solve: bool = False,
    metric: str = "lole_days",
    target: float = 0.1,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Calculate the accredited capacity of every resource in the system.

    Accredited MW is the resource's MW, times its class's rating, times its own adjustment. A class that
    `accreditation.class_ratings` does not name is rated by marginal effective load-carrying capability (ELCC),
    as `elcc` rates it with the same options. Candidates are left out.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    step_mw : float, default 100
        The increment for marginal ratings, in MW.
    solve : bool, default False
        Whether to first move the peak until `metric` meets `target`.
    metric : str, default "lole_days"
        The metric of `target`: any but "event_hours". The default is the loss-of-load expectation (LOLE).
    target : float, default 0.1
        The most that `metric` may be at the solved point, in the metric's unit, such as days a year for LOLE.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    out : str or path-like, optional
        A folder to write the result to, as `Result.save` does.
    progress : callable, optional
        Called as `progress(task, done, total)` as the work advances.

    Returns
    -------
    Result
        `tables["units"]` has each resource's `mw`, `rating`, `adjustment` and `accredited_mw`.
        `tables["ratings"]` has each class's rating, as a fraction of its installed MW, and its source.

    Raises
    ------
    InputError
        If variable resources share a class and lack the output history to tell them apart, or a class cannot
        be rated.

    References
    ----------
    A. Levitt's proposal to PJM of 20 May 2020.

    Examples
    --------
    A 100 MW, 300 MWh battery with a 5% forced outage rate, in a 6-hour class rated at 90%:

    >>> import pandas as pd
    >>> import simulator
    >>> load = pd.DataFrame({"load": 80.0}, pd.date_range("2027-07-01", periods=24, freq="h"))
    >>> battery = {"name": "B", "class": "6-hour", "mw": 100, "mwh": 300, "eford": 0.05, "class_hours": 6}
    >>> settings = {"accreditation.class_ratings": {"6-hour": 0.9}}
    >>> study = simulator.build_study(load, storage=pd.DataFrame([battery]), settings=settings)
    >>> simulator.accredit(study).tables["units"]["accredited_mw"].round(2).to_dict()
    {'B': 42.75}
    """
    require_study(study)
    criterion, jobs = ReliabilityCriterion(metric, target), job_count(jobs)
    terms, resources = study.accreditation, study.system.resources
    check_history(study)
    check_output(study, out)
    part_mw = resources.part_mw
    unrated = [part for part, mw in part_mw.items() if mw > 0 and part.name not in terms.class_ratings]
    wants_windows = (
        has_history(study) and terms.load is not None and not isinstance(terms.windows, WindowRule)
    )

    classes = pd.DataFrame(
        {"value": 0.0, "std_error": 0.0, "source": "given"}, pd.Index(resources.classes, name="class")
    )
    classes["value"] = [terms.class_ratings.get(name, 0.0) for name in classes.index]
    classes.loc[~classes.index.isin(list(terms.class_ratings)), "source"] = "none"
    warnings: list[str] = []
    from_run = None
    if unrated or wants_windows or solve:
        base = make_reference_system(study, unrated, step_mw, criterion if solve else None, jobs, progress)
        if unrated:
            ratings, warnings = base.marginal_ratings(unrated, step_mw)
            warnings += lumpy_classes(resources, unrated)
            for part, rating in ratings.items():
                classes.loc[part.name] = (
                    rating.estimate.value,
                    np.nan if rating.std_error is None else rating.std_error,
                    "elcc",
                )
        result = base.result("accredit")
        from_run = _windows_of(result, needed=wants_windows and terms.windows == "model")
    else:
        summary: dict[str, Any] = {
            **heading("accredit", study),
            "draws": None,
            "metrics": {},
            "warnings": list(study.warnings),
        }
        result = Result(summary | provenance(study), xr.Dataset(attrs=attributes(study)), {})

    adjusted = adjust_variable(study, from_run)
    rows = [
        _accredit(kind, table, classes, adjusted.values, warnings)
        for kind, table in resources.tables.items()
        if len(table)
    ]
    if not rows:
        raise InputError(
            "Every resource is a candidate, so there is none to accredit. `rasim elcc` rates candidates."
        )
    units = pd.concat(rows)
    classes["installed_mw"] = [part_mw[ClassPart(name)] for name in classes.index]
    classes["accredited_mw"] = units.groupby("class")["accredited_mw"].sum()
    findings: dict[str, Any] = {"units": by_label(units), "ratings": by_label(classes), **adjusted.findings}
    if adjusted.tables:
        findings["adjustments"] = by_label(adjusted.tables["adjustments"])
    variables = {
        f"resource_{name}": labelled("resource", units[name].to_numpy(), *about)
        for name, about in _VARIABLES.items()
    }
    dataset = xr.Dataset(
        variables, {"resource": labelled("resource", units.index.to_numpy(str), "1", "resource")}
    )
    tables = {"units": units, "ratings": classes, **adjusted.tables}
    return warn_and_save(
        result.extended(findings, dataset, tables, [*warnings, *adjusted.warnings]), study, out, progress
    )


def _windows_of(run: Result, *, needed: bool) -> WindowRule | None:
    found = run.summary["windows"]
    if found["hours"] is not None:
        return rule_from_run(found["per_year"], found["hours"], winter_share(run.dataset, found["threshold"]))
    if needed:
        raise InputError(
            f"No hour of the run has an LOLP of {found['threshold']:g} (the highest is "
            f"{float(run.dataset['lolp'].max()):g}), "
            "so it has no performance windows. Use --solve, lower output.window_threshold, or set "
            "accreditation.windows."
        )
    return None


def storage_derating(storage: Table) -> Floats:
    """(1 - EFORd) times the share of its class's duration that a storage resource lasts, up to 1."""
    needed_mwh = storage["mw"] * storage["class_hours"]
    lasts = np.divide(storage["mwh"], needed_mwh, out=np.ones(len(storage)), where=needed_mwh > 0)
    return (1 - storage["eford"]) * np.minimum(lasts, 1)


def _accredit(
    kind: str, table: Table, classes: pd.DataFrame, performance: Floats, warnings: list[str]
) -> pd.DataFrame:
    of_class = classes.loc[table["class"]]
    rating, error = (of_class[column].to_numpy(float, copy=True) for column in ("value", "std_error"))
    adjustment = np.ones(len(table))
    if kind == "units":
        adjustment = over_class_mean(1 - table["eford"], table)[0]
    elif kind == "variable":
        adjustment = performance
    elif kind == "storage":
        # A simulated rating already holds the class's mean derating, which must not count twice.
        adjustment = storage_derating(table)
        mean = over_class_mean(adjustment, table)[1]
        counted = np.where((of_class["source"] == "elcc") & (mean > 0), mean, 1.0)
        rating, error = rating / counted, error / counted

    accredited_mw, error_mw = table["mw"] * rating * adjustment, table["mw"] * error * adjustment
    if kind == "variable":
        most_mw = np.minimum(table["mw"], table["limit_mw"])
        for i in np.flatnonzero(accredited_mw > most_mw * (1 + 1e-12)).tolist():
            limit = "limit_mw" if table["limit_mw"][i] < table["mw"][i] else "mw"
            warnings.append(
                f"{table['name'][i]!r}: {accredited_mw[i]:,.6g} accredited MW are cut to its {limit}, {most_mw[i]:g}."
            )
        accredited_mw = np.minimum(accredited_mw, most_mw)
    columns = {
        "class": table["class"],
        "table": kind,
        "mw": table["mw"],
        "rating": rating,
        "adjustment": adjustment,
        "accredited_mw": accredited_mw,
        "accredited_mw_std_error": error_mw,
    }
    return pd.DataFrame(columns, pd.Index(table["name"], name="name"))
