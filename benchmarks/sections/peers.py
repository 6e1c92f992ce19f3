"""The engine beside other simulators, on the same systems."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial

import simulator
from benchmarks import agreement
from benchmarks.cases import Case, Floats, large_rts79, rts79
from benchmarks.contenders import ASSETRA, GEN_ADEQUACY, PEERS, RASIM, Contender, rasim
from benchmarks.contenders.team import Team
from benchmarks.measurements import Finding, Options, Row, Target
from benchmarks.precision import PRECISION, controlled, enough_draws
from benchmarks.timing import best_seconds

LARGE_TARGETS = {GEN_ADEQUACY: Target("at least", 150), ASSETRA: Target("at least", 1800)}
"""Of rasim's speed over theirs on one core, on the large system with no storage."""
SMALL_TARGETS = {ASSETRA: Target("at least", 1000)}
"""Likewise on RTS-79 with storage."""


def measure(options: Options) -> Iterator[Finding]:
    contenders = [RASIM, *(peer for peer in PEERS if peer.installed)]
    small, large = rts79(), large_rts79()
    cases = [(small, {}), (small.with_storage(25), {} if options.quick else SMALL_TARGETS)]
    cases += [] if options.quick else [(large, LARGE_TARGETS), (large.with_storage(150), {})]
    for case, targets in cases:
        able = [each for each in contenders if each.has_storage or not case.storage]
        yield from _race(case, able, options, targets)

    yield (
        "The units and the load's shape are those of the IEEE RTS-79. Before any timing, each "
        "contender's LOLE, LOLH and EUE are checked against convolution where it applies, else against rasim."
    )
    yield "The time to a 1% error is the years that the spread of EUE calls for, over the measured speed."
    yield "With the control-variate estimator it is the time of a whole run, the exact means included."
    yield "On several cores rasim runs threads in one process; each other contender runs a process a core."
    yield from (contender.note for contender in contenders)
    for peer in PEERS:
        if not peer.installed:
            yield f"Skipped {peer.name}: it is not installed. benchmarks/README.md says how to add it."


def _race(
    case: Case, contenders: list[Contender], options: Options, targets: Mapping[Contender, Target]
) -> Iterator[Row]:
    row = partial(Row, group=case.name)
    years = {each: each.years(case) // (4 if options.quick else 1) for each in contenders}
    # Done here first, so that rasim's own process finds its kernels compiled and its memory is that of a run.
    rasim.prepare(case)(2, 0, 1)
    with ExitStack() as stack:
        teams = {each: Team(each, case, options.cores, stack) for each in contenders}
        samples = {each: team.simulate(years[each], options.cores, seed=1) for each, team in teams.items()}
        gaps, years_needed = _check(case, samples, options.cores)
        tasks = {
            (each, cores): partial(team.simulate, years[each], cores, seed=2)
            for cores in options.core_counts
            for each, team in teams.items()
        }
        seconds = best_seconds(tasks, options.repeats)
        peaks_mb = {each: team.peak_memory_mb() for each, team in teams.items()}

    for each, gap in gaps.items():
        yield row(f"{each.name}, widest gap from its reference", gap, "std errors")
    for cores, where in options.core_counts.items():
        speeds = {each: years[each] * cores / seconds[each, cores] for each in contenders}
        for each, speed in speeds.items():
            yield row(f"{each.name}, {where}", speed, "years/s")
        for peer in contenders[1:]:
            target = targets.get(peer) if cores == 1 else None
            yield row(f"rasim over {peer.name}, {where}", speeds[RASIM] / speeds[peer], "times", target)
    for each, speed in speeds.items():
        yield row(f"{each.name}, time to a 1% error in EUE, {where}", years_needed[each] / speed, "s")
    if not options.quick:
        study = enough_draws(controlled(rasim.study_of(case)), "eue_mwh")
        taken = best_seconds({case.name: partial(simulator.run, study, jobs=options.cores)}, options.repeats)
        yield row("rasim with its estimator, years to a 1% error in EUE", study.draws, "years")
        yield row(f"rasim with its estimator, time to a 1% error in EUE, {where}", taken[case.name], "s")
    for each, peak_mb in peaks_mb.items():
        yield row(f"{each.name}, peak memory of a process", peak_mb, "MB")


def _check(
    case: Case, samples: Mapping[Contender, Floats], cores: int
) -> tuple[dict[Contender, float], dict[Contender, float]]:
    """Each contender's gap from its reference, and the years that its model needs for `PRECISION` in EUE."""
    exact, gaps, years_needed = rasim.exact_metrics(case), {}, {}
    for contender, sample in samples.items():
        reference = samples[RASIM]
        if contender.independent_hours:
            reference = rasim.prepare(case.with_independent_hours())(max(100, 4 * len(sample)), 1, cores)
        eue_mwh = reference[:, agreement.METRICS.index("eue_mwh")]
        years_needed[contender] = float(eue_mwh.var(ddof=1) / (PRECISION * eue_mwh.mean()) ** 2)
        if exact or contender is not RASIM:
            gaps[contender] = agreement.check(f"{contender.name} on {case.name}", sample, reference, exact)
    return gaps, years_needed
