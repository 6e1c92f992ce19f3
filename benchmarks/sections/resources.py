"""What storage, hybrids, demand response and temperature curves add to the cost of a run."""

from collections.abc import Iterator
from functools import partial

import simulator
from benchmarks.measurements import Finding, Options, Row
from benchmarks.studies import WHICH, pjm_study
from benchmarks.timing import best_seconds

UNITS_ALONE = {f"resources.{table}": None for table in ("storage", "combination", "demand")}


def measure(options: Options) -> Iterator[Finding]:
    draws = 10 if options.quick else 1500
    whole = pjm_study(draws)
    # Firm MW take the place of what is left out, or the system would be short far more often.
    firm_mw = whole.system.firm_mw + sum(
        float(whole.system.resources.tables[table]["mw"].sum())
        for table in ("storage", "combination", "demand")
    )
    studies = {
        "units alone": pjm_study(draws, overrides={**UNITS_ALONE, "resources.firm_mw": firm_mw}),
        "all resources": whole,
        "all, with temperature curves": pjm_study(draws, curves=True),
    }
    simulator.run(pjm_study(2, curves=True))
    runs = {name: partial(simulator.run, study, jobs=1) for name, study in studies.items()}
    seconds = best_seconds(runs, 2 * options.repeats)

    row = partial(Row, group="The PJM study, one core")
    for name, taken in seconds.items():
        yield row(name, draws * len(whole.system.load.names) / taken, "years/s")
    alone, plain, curved = seconds.values()
    yield row(
        "cost of all resources over units alone", plain / alone, "times", options.target("at most", 1.3)
    )
    yield row("cost with curves over without", curved / plain, "times", options.target("at most", 1.5))
    yield WHICH
