"""How many years and seconds a 1% standard error takes, with the control-variate estimator and without."""

from collections.abc import Iterator
from functools import partial

import simulator
from benchmarks.measurements import Finding, Options, Row
from benchmarks.precision import PRECISION, controlled, enough_draws
from benchmarks.studies import WHICH, pjm_study
from benchmarks.timing import best_seconds

_LEAST_GAIN = {"eue_mwh": ("EUE", 100), "lole_days": ("LOLE", 10)}


def measure(options: Options) -> Iterator[Finding]:
    plain = pjm_study(50 if options.quick else 10_000)
    study, scenarios = controlled(plain), len(plain.system.load.names)
    metrics = simulator.run(study).summary["metrics"]
    seconds = best_seconds({each: partial(simulator.run, each, jobs=1) for each in (plain, study)}, 1)
    row = partial(Row, group="The PJM study, one core")
    yield row(f"{scenarios * plain.draws:,} years, plain", seconds[plain], "s")
    yield row("the same with the estimator, exact means included", seconds[study], "s")
    for key, (name, least) in _LEAST_GAIN.items():
        metric = metrics[key]
        runs = (metric["plain_std_error"] / (PRECISION * metric["value"])) ** 2
        yield row(f"years to a 1% error in {name}, plain", runs * scenarios * plain.draws, "years")
        yield row(f"time to a 1% error in {name}, plain", runs * seconds[plain], "s")
        target = options.target("at least", least)
        yield row(
            f"variance of {name}, plain over the estimator's", metric["variance_factor"], "times", target
        )
        if not options.quick:
            enough = enough_draws(study, key)
            years = scenarios * enough.draws
            taken = best_seconds({key: partial(simulator.run, enough, jobs=1)}, options.repeats)[key]
            yield row(f"years to a 1% error in {name}, with the estimator", years, "years")
            yield row(f"time to a 1% error in {name}, with the estimator", taken, "s")
            fewer = runs * plain.draws / enough.draws
            yield row(f"years for {name}, plain over the estimator's", fewer, "times", target)
    yield "The plain figures are scaled from the run above. Those with the estimator are of whole runs."
    yield WHICH
