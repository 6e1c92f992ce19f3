"""The engine beside other simulators, on the same systems."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial

from benchmarks import agreement
from benchmarks.cases import Case, Floats, rts79
from benchmarks.contenders import ASSETRA, GEN_ADEQUACY, PEERS, RASIM, Contender, rasim
from benchmarks.contenders.team import Team
from benchmarks.measurements import Finding, Options, Row, Target
from benchmarks.timing import best_seconds

COPIES = 44
LARGE_PEAK_MW = 143_500
"""At 44 times RTS-79's peak, so large a fleet would never be short. At this one it is, some hours a year."""
TARGETS = {GEN_ADEQUACY: Target("at least", 60), ASSETRA: Target("at least", 700)}
"""Of rasim's speed over theirs, on the large system with no stores and on one core."""


def measure(options: Options) -> Iterator[Finding]:
    contenders = [RASIM, *(peer for peer in PEERS if peer.installed)]
    small, large = rts79(), rts79(COPIES, LARGE_PEAK_MW)
    cases = [small, small.with_stores(25), *([] if options.quick else [large, large.with_stores(150)])]
    for case in cases:
        able = [each for each in contenders if each.has_storage or not case.stores]
        yield from _race(case, able, options, TARGETS if case is large else {})

    yield (
        "The units and the load's shape are those of the IEEE RTS-79. Before any timing, each "
        "contender's LOLE, LOLH and EUE are checked against convolution where it applies, else against rasim."
    )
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
    core_counts = sorted({1, options.cores})
    # Done here first, so that rasim's own process finds its kernels compiled and its memory is that of a run.
    rasim.prepare(case)(2, 0, 1)
    with ExitStack() as stack:
        teams = {each: Team(each, case, options.cores, stack) for each in contenders}
        samples = {each: team.simulate(years[each], options.cores, seed=1) for each, team in teams.items()}
        gaps = _check(case, samples, options.cores)
        tasks = {
            (each, cores): partial(team.simulate, years[each], cores, seed=2)
            for cores in core_counts
            for each, team in teams.items()
        }
        seconds = best_seconds(tasks, options.repeats)
        peaks_mb = {each: team.peak_memory_mb() for each, team in teams.items()}

    for each, gap in gaps.items():
        yield row(f"{each.name}, widest gap from its reference", gap, "std errors")
    for cores in core_counts:
        where = "one core" if cores == 1 else "all cores"
        speeds = {each: years[each] * cores / seconds[each, cores] for each in contenders}
        for each, speed in speeds.items():
            yield row(f"{each.name}, {where}", speed, "years/s")
        for peer in contenders[1:]:
            target = targets.get(peer) if cores == 1 else None
            yield row(f"rasim over {peer.name}, {where}", speeds[RASIM] / speeds[peer], "times", target)
    for each, peak_mb in peaks_mb.items():
        yield row(f"{each.name}, peak memory of a process", peak_mb, "MB")


def _check(case: Case, samples: Mapping[Contender, Floats], cores: int) -> dict[Contender, float]:
    exact, gaps = rasim.exact_metrics(case), {}
    for contender, sample in samples.items():
        reference = samples[RASIM]
        if contender.independent_hours:
            reference = rasim.prepare(case.with_independent_hours())(max(100, 4 * len(sample)), 1, cores)
        if exact or contender is not RASIM:
            gaps[contender] = agreement.check(f"{contender.name} on {case.name}", sample, reference, exact)
    return gaps
