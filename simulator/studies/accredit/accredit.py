"""Each resource's accredited MW: its size, times its class's rating, times its own adjustment."""

from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.errors import InputError, listing
from simulator.common.progress import Progress, silent
from simulator.execution.executor import job_count
from simulator.results.dataset import labelled
from simulator.results.formats import by_label
from simulator.results.provenance import attributes, heading, provenance
from simulator.results.result import Result
from simulator.results.windows import ONLY_THE_WINDOWS, winter_share
from simulator.studies.accredit.performance import rule_from_run
from simulator.studies.accredit.shares import accredit_resources
from simulator.studies.accredit.variable import adjust_variable, check_history, has_history
from simulator.studies.elcc.ratings import lumpy_classes
from simulator.studies.elcc.reference_system import check_method, make_reference_system, unused_options
from simulator.studies.solve import ReliabilityCriterion
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.accreditation import WindowRule
from simulator.system.resources import ClassPart
from simulator.system.study import Study, require_study

_VARIABLES = {
    "mw": ("MW", "installed capacity"),
    "rating": ("1", "the class rating that applies to the resource"),
    "adjustment": ("1", "the resource's own adjustment"),
    "accredited_mw": ("MW", "accredited capacity"),
    "accredited_mw_std_error": ("MW", "standard error of accredited_mw, from that of the rating"),
}
_ADJUSTMENTS_TOO = (
    "This affects the variable resources' adjustments and accredited MW, which are measured in those windows, "
    "but not the class ratings."
)


def accredit(
    study: Study,
    *,
    method: Literal["marginal", "average", "efc"] = "marginal",
    step_mw: float = 100.0,
    solve: bool = False,
    metric: str = "lole_days",
    target: float = 0.1,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Calculate the accredited capacity of every resource in the system.

    A resource's accredited MW is the product of its MW, the rating of its class and its own performance
    adjustment. No resource is accredited above its maximum output.

    Class ratings are taken from `accreditation.class_ratings`. Any class that is not listed there is rated by
    its effective load-carrying capability (ELCC), as `elcc` would rate it with the same options.

    Candidate resources are accredited as planned units, using their backcast output. They do not affect the
    accredited MW of any other resource.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    method : {"marginal", "average", "efc"}, default "marginal"
        The method used to rate the classes, as described for `elcc`. The proposal cited under References
        allocates the total ELCC of each class among its resources, which corresponds to "average".
    step_mw : float, default 100
        The capacity that is added to a class to measure its marginal rating, in MW.
    solve : bool, default False
        If True, the load is first scaled to the highest 50/50 peak at which `metric` meets `target`, and the
        classes are rated at that peak. Otherwise, they are rated at the study's own peak.
    metric : str, default "lole_days"
        The reliability metric that `target` applies to, and that the "average" and "efc" methods keep
        constant. It can be any name in `Result.metrics` except "event_hours". The default is the loss-of-load
        expectation (LOLE).
    target : float, default 0.1
        The reliability target that `solve=True` solves for. It is the highest acceptable value of `metric`,
        in that metric's unit, such as days a year for LOLE.
    jobs : int, optional
        The number of cores to use. The default is all of them.
    out : str or path-like, optional
        The folder to save the result in, as by `Result.save`. By default, nothing is written.
    progress : callable, optional
        A function that is called as `progress(task, done, total)` while the work advances. `task` describes
        the current step, and `done` and `total` say how much of that step is complete.

    Returns
    -------
    Result
        `tables["units"]` has one row per resource, with columns that include `mw`, `rating`, `adjustment`,
        `accredited_mw` and `candidate`. `tables["ratings"]` has one row per class. Its `value` is the rating
        as a fraction of the class's installed MW, and its `source` says where that rating came from.

    Raises
    ------
    InputError
        If several variable resources are in one class and the study has no output history from which to
        calculate their adjustments, or if a class cannot be rated.

    References
    ----------
    A. Levitt's proposal to PJM of 20 May 2020.

    Examples
    --------
    A 100 MW, 300 MWh battery with a 5% forced outage rate, in a 6-hour class rated at 90%:

    >>> import pandas as pd
    >>> import simulator
    >>> load = pd.DataFrame({"load": 80.0}, pd.date_range("2027-07-01", periods=24, freq="h"))
    >>> battery = {"name": "B", "class": "6-hour", "mw": 100, "mwh": 300, "eford": 0.05}
    >>> settings = {"accreditation.class_ratings": {"6-hour": 0.9}}
    >>> study = simulator.build_study(load, storage=pd.DataFrame([battery]), settings=settings)
    >>> simulator.accredit(study).tables["units"]["accredited_mw"].round(2).to_dict()
    {'B': 42.75}
    """
    require_study(study)
    criterion, jobs = ReliabilityCriterion(metric, target), job_count(jobs)
    terms, offered = study.accreditation, study.system.offered
    check_method(method)
    check_history(study)
    check_output(study, out)
    part_mw = offered.part_mw
    # A class is rated as it is built, and by its candidates only where nothing of it is.
    rated_as = {name: ClassPart(name, candidate=not part_mw.get(ClassPart(name))) for name in offered.classes}
    unrated = [
        part for name, part in rated_as.items() if part_mw.get(part) and name not in terms.class_ratings
    ]
    wants_windows = (
        has_history(study) and terms.load is not None and not isinstance(terms.windows, WindowRule)
    )

    classes = pd.DataFrame(
        {"value": 0.0, "std_error": 0.0, "weather_std_error": np.nan, "source": "given"},
        pd.Index(offered.classes, name="class"),
    )
    classes["value"] = [terms.class_ratings.get(name, 0.0) for name in classes.index]
    classes.loc[~classes.index.isin(list(terms.class_ratings)), "source"] = "none"
    warnings = unused_options(method, step_mw, criterion, solve=solve)
    from_run = None
    if unrated or wants_windows or solve:
        increments = unrated if method == "marginal" else []
        base = make_reference_system(study, increments, step_mw, criterion if solve else None, jobs, progress)
        if unrated:
            ratings, more = base.ratings(unrated, method, step_mw, metric, progress)
            if missing := [part.name for part in unrated if part not in ratings]:
                raise InputError(
                    [
                        *more,
                        f"Alternatively, set a rating for {listing(missing)} in accreditation.class_ratings.",
                    ]
                )
            warnings += more + lumpy_classes(study.system, increments)
            for part, rating in ratings.items():
                errors = np.array([rating.std_error, rating.estimate.weather_error(base.sampled)], float)
                classes.loc[part.name] = rating.estimate.value, *errors, "elcc"
        result = base.result("accredit")
        uses_run_windows = wants_windows and terms.windows == "model"
        from_run = _windows_of(result, needed=uses_run_windows)
        if uses_run_windows:
            result.summary["warnings"] = [
                warning.replace(ONLY_THE_WINDOWS, _ADJUSTMENTS_TOO) for warning in result.summary["warnings"]
            ]
    else:
        summary: dict[str, Any] = {
            **heading("accredit", study),
            "draws": None,
            "metrics": {},
            "warnings": list(study.warnings),
        }
        result = Result(summary | provenance(study), xr.Dataset(attrs=attributes(study)), {})

    adjusted = adjust_variable(study, from_run)
    units, more = accredit_resources(study.system, classes, adjusted.values)
    warnings += more
    classes["installed_mw"] = [part_mw.get(part, 0.0) for part in rated_as.values()]
    is_rated = units["candidate"].to_numpy() == [rated_as[name].candidate for name in units["class"]]
    # Rows that replace each other within the calendar are each accredited, but count once in their class's total.
    fullest = {name: offered.fullest_hour(part) for name, part in rated_as.items()}
    together = [
        name
        for table in offered.tables.values()
        for name in table["name"][
            table.in_service(np.array([fullest[each] for each in table["class"]], np.int64))
        ]
    ]
    is_rated &= units.index.isin(together)
    classes["accredited_mw"] = (
        units[is_rated].groupby("class")["accredited_mw"].sum().reindex(classes.index).fillna(0)
    )
    classes["candidate"] = [part.candidate and part in part_mw for part in rated_as.values()]
    findings: dict[str, Any] = {"method": method, "units": by_label(units), "ratings": by_label(classes)}
    findings |= adjusted.findings | ({} if method == "marginal" else {"metric": metric})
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
            f"The run has no performance windows, because no hour has an LOLP of {found['threshold']:g} or "
            f"more (the highest is {float(run.dataset['lolp'].max()):g}). Use --solve, lower "
            "output.window_threshold, or set accreditation.windows."
        )
    return None
