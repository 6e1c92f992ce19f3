"""Class ratings by effective load-carrying capability."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from simulator.common.progress import Progress, silent
from simulator.execution.executor import job_count
from simulator.results.dataset import labelled
from simulator.results.formats import by_label
from simulator.results.result import Result
from simulator.studies.elcc.choice import Choice, choose
from simulator.studies.elcc.ratings import Rating, lumpy_classes
from simulator.studies.elcc.reference_system import (
    Rated,
    ReferenceSystem,
    make_reference_system,
    unused_options,
)
from simulator.studies.paired_estimates import PairedEstimate, influence_variables, measure, summary_entries
from simulator.studies.precision import Attempt, Precision
from simulator.studies.sampled_years import SampledYears
from simulator.studies.solve import ReliabilityCriterion, reserve_margin
from simulator.studies.steps import check_output, warn_and_save
from simulator.system.resources import ClassPart, Portfolio
from simulator.system.study import Study, require_study

_COLUMNS = {
    "value": ("1", "the class's rating, per installed MW"),
    "std_error": ("1", "standard error of the rating"),
    "weather_std_error": ("1", "standard error of the rating from the choice of weather years"),
    "installed_mw": ("MW", "the class's installed capacity"),
    "mw": ("MW", "capacity value of the whole class"),
    "mw_std_error": ("MW", "standard error of the capacity value"),
    "diversity_benefit_mw": ("MW", "capacity value of a portfolio, less the sum of its classes' own values"),
    "diversity_benefit_mw_std_error": ("MW", "standard error of the diversity benefit"),
}


def elcc(
    study: Study,
    *,
    method: Literal["marginal", "average", "efc"] = "marginal",
    classes: str | Sequence[str] | None = None,
    portfolios: Mapping[str, Sequence[str]] | None = None,
    by_area: bool = False,
    step_mw: float = 100.0,
    solve: bool = False,
    metric: str = "lole_days",
    target: float = 0.1,
    precision: float | None = None,
    max_draws: int | None = None,
    jobs: int | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Result:
    """Rate resource classes by their effective load-carrying capability (ELCC).

    Each class is compared with perfect capacity, which is fully available in every hour. The comparison uses
    common random numbers.

    Parameters
    ----------
    study : Study
        A study from `load_study` or `build_study`.
    method : {"marginal", "average", "efc"}, default "marginal"
        The method used to rate the classes.

        - "marginal" adds `step_mw` of the class. The rating is the resulting reduction in expected unserved
          energy (EUE), divided by the reduction from adding the same amount of perfect capacity.
        - "average" rates the whole class by the additional load that it lets the system serve with no change
          in `metric`.
        - "efc" (equivalent firm capacity) rates the whole class by the perfect capacity that can replace it
          with no change in `metric`.
    classes : str or sequence of str, optional
        The classes to rate. The default is all of them, including candidates.
    portfolios : mapping of str to list of str, optional
        Groups of classes to rate together, such as `{"solar and storage": ["solar", "4-hour storage"]}`.
        Portfolios require the "average" or "efc" method. The classes in a portfolio are also rated
        individually, and other classes are then rated only if `classes` names them. Each portfolio's
        diversity benefit is reported in MW. It is the value of the portfolio minus the sum of the values of
        its classes.
    by_area : bool, default False
        If True, each class is rated separately in each area, and the ratings are labelled
        `<class> in <area>`. With or without this option, the perfect capacity in a multi-area study is spread
        over the areas in proportion to their peak loads.
    step_mw : float, default 100
        The capacity that is added to a class to measure its marginal rating, in MW.
    solve : bool, default False
        If True, the load is first scaled to the highest 50/50 peak at which `metric` meets `target`, and the
        classes are rated at that peak. Otherwise, they are rated at the study's own peak.
    metric : str, default "lole_days"
        The reliability metric that `target` and `precision` apply to, and that the "average" and "efc"
        methods keep constant. It can be any name in `Result.metrics` except "event_hours". The default is the
        loss-of-load expectation (LOLE).
    target : float, default 0.1
        The reliability target that `solve=True` solves for. It is the highest acceptable value of `metric`,
        in that metric's unit, such as days a year for LOLE.
    precision : float, optional
        If given, draws are added until the relative standard error of `metric` is at most this fraction, such
        as 0.01 for 1%. This applies to the metric of the system in which the classes are rated, and not to
        the ratings themselves.
    max_draws : int, optional
        The maximum number of draws per scenario that may be used to reach `precision`. The default is the
        number that gives one million simulated years over all scenarios, or the study's own number of draws
        if that is larger.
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
        `tables["ratings"]` has one row per class. Its `value` is the rating as a fraction of the class's
        installed MW, and `std_error` is the standard error of that rating. The "average" and "efc" methods
        add the column `mw`, which is the capacity value of the whole class.

        With `solve=True`, `summary` also has the solved peak (`peak_mw`), the installed reserve margin
        (`irm`), the pool factor (`pool_factor`) and the Forecast Pool Requirement (`fpr`). The last two are
        omitted if the method is "average" or "efc" and a class with installed capacity was not rated.

    Raises
    ------
    InputError
        If a class or the method is unknown, the target cannot be reached, or too few simulated years have a
        loss of load.

    Examples
    --------
    These classes have only a few units each, so a warning says that a new unit would rate higher.

    >>> import simulator
    >>> study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000})
    >>> result = simulator.elcc(study, classes=["U12", "U50"], step_mw=10)
    >>> result.tables["ratings"]["value"].round(2).to_dict()
    {'U12': 0.98, 'U50': 0.99}
    """
    require_study(study)
    criterion, jobs = ReliabilityCriterion(metric, target), job_count(jobs)
    choice = choose(study, classes, portfolios, method, step_mw, by_area)
    study, asked, warnings, offered = choice.study, choice.parts, choice.warnings, choice.study.system.offered
    built = [part for part, mw in offered.part_mw.items() if mw > 0 and not part.candidate]
    parts = list(dict.fromkeys([*asked, *(built if solve else [])])) if method == "marginal" else []
    wanted = Precision(precision, metric, max_draws)
    warnings += unused_options(method, step_mw, criterion, solve=solve, uses_metric=precision is not None)
    check_output(study, out)

    def attempt(trial: Study) -> Attempt[ReferenceSystem]:
        base = make_reference_system(trial, parts, step_mw, criterion if solve else None, jobs, progress)
        if precision is None:
            return Attempt(base, None, None, 0)
        estimate, with_loss = measure(base.sampled, base.variant, metric)
        return Attempt(base, estimate.value, estimate.error(base.sampled), with_loss)

    base, _, findings, more = wanted.reach(study, attempt)
    warnings += more
    ratings, more = base.ratings(parts or [*asked, *choice.portfolios], method, step_mw, metric, progress)
    warnings += more + lumpy_classes(study.system, asked) * (method == "marginal")

    shown = {part: ratings[part] for part in [*asked, *choice.portfolios] if part in ratings}
    table, pool = _ratings_table(shown, choice, base.sampled), {}
    findings["method"] = method
    findings |= {"step_mw": step_mw} if method == "marginal" else {"metric": metric}
    findings["ratings"] = by_label(table)
    if base.solution and ratings.keys() >= set(built) and study.system.resources.icap_mw:
        pool = _pool(base.sampled, base.solution.mw, {part: ratings[part].estimate for part in built})
    findings |= summary_entries(pool, base.sampled)
    variables = {
        f"rating{'' if name == 'value' else f'_{name}'}": labelled(
            "class", table[name].to_numpy(float), *about
        )
        for name, about in _COLUMNS.items()
        if name in table
    }
    moves = np.array([rating.estimate.years for rating in shown.values()])
    variables["influence_rating"] = labelled(
        ("class", "scenario", "draw"), moves, "1", "influence of each simulated year on rating"
    )
    labels = {"class": labelled("class", table.index.to_numpy(str), "1", "resource class")}
    result = base.result("elcc").extended(
        findings, xr.Dataset(variables, labels).merge(influence_variables(pool)), {"ratings": table}, warnings
    )
    return warn_and_save(result, study, out, progress)


def _ratings_table(ratings: dict[Rated, Rating], choice: Choice, sampled: SampledYears) -> pd.DataFrame:
    part_mw, rows = choice.study.system.offered.part_mw, {}

    def worth(part: Rated) -> PairedEstimate:
        return ratings[part].estimate.times(sum(part_mw[each] for each in part.members))

    for part, rating in ratings.items():
        is_candidate = all(each.candidate for each in part.members)
        row = {
            "value": rating.estimate.value,
            "std_error": rating.std_error,
            "weather_std_error": rating.estimate.weather_error(sampled),
            "installed_mw": sum(part_mw[each] for each in part.members),
            "candidate": is_candidate,
            **rating.more,
        }
        if part.name in choice.scaled_away:
            row |= {key: 0.0 for key in ("installed_mw", "mw", "mw_std_error") if key in row} | {
                "candidate": False
            }
        if isinstance(part, Portfolio) and ratings.keys() >= set(part.members):
            whole, own = worth(part), [worth(each) for each in part.members]
            benefit = PairedEstimate(
                whole.value - sum(each.value for each in own), whole.years - sum(each.years for each in own)
            )
            row |= summary_entries({"diversity_benefit_mw": benefit}, sampled)
        is_twin = (
            is_candidate
            and isinstance(part, ClassPart)
            and part_mw.get(part._replace(candidate=False), 0) > 0
        )
        rows[f"{part.label} (candidate)" if is_twin else part.label] = row
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("class")
    return table.astype({name: float for name in table if name != "candidate"})


def _pool(
    sampled: SampledYears, peak_mw: PairedEstimate, ratings: dict[ClassPart, PairedEstimate]
) -> dict[str, PairedEstimate]:
    """The pool's accredited MW over its ICAP, and the forecast pool requirement."""
    resources = sampled.study.system.resources
    shares = np.array([sampled.study.system.offered.part_mw[part] for part in ratings]) / resources.icap_mw
    pairs = list(zip(shares, ratings.values(), strict=True))
    pool = PairedEstimate(
        float(sum(share * each.value for share, each in pairs)),
        np.sum([share * each.years for share, each in pairs], axis=0),
    )
    irm = reserve_margin(sampled.study, peak_mw)
    fpr = PairedEstimate((1 + irm.value) * pool.value, pool.value * irm.years + (1 + irm.value) * pool.years)
    return {"pool_factor": pool, "fpr": fpr}
