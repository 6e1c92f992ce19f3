"""One set of sampled years, on which many variants of a system are evaluated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.analytic.control_means import MOST_TABLES, control_hours, control_means
from simulator.analytic.hourly_tables import Positions
from simulator.common.arrays import Floats
from simulator.common.progress import Progress, silent
from simulator.engine.chunks import Chunk, chunks
from simulator.engine.model import Model
from simulator.engine.tally import Tally
from simulator.engine.tight_hours import TightHours, TightHourSampler, dispatch_tight_hours, rows_of
from simulator.engine.totals import LOST_HOUR, YEAR_TOTALS, Record
from simulator.execution.threads import Threads
from simulator.results.control_variate import ControlMeans
from simulator.results.result import Result
from simulator.results.run_result import run_result
from simulator.studies.estimator import exact_means
from simulator.system.power_system import System
from simulator.system.resources import ClassPart, Portfolio
from simulator.system.study import Study

MEMORY_BYTES = 1e9
"""Tight hours past this are not kept, and their years are sampled again whenever they are needed."""
_SEARCH_SHARE = 5
"""A search needs exact means at each of its points, so each gets this many times fewer tables than a run."""
_LARGER_CHUNKS = 3
"""A chunk is dispatched far faster than it is sampled, and threads wait for each other between chunks."""
_PIECE_HOURS = 100_000
"""Chunks' tight hours are joined into pieces of about this many, so that a variant takes few calls of the kernel."""
_WORTH_THREADS_HOURS = 300_000
"""Fewer kept hours are dispatched in less time than it takes to share them out."""


@dataclass(frozen=True)
class Variant:
    """The study's system at another peak and firm MW, and perhaps with one part at `size` times its own."""

    peak_mw: float
    firm_mw: float
    part: ClassPart | Portfolio | None = None
    size: float = 1.0

    @classmethod
    def of(cls, system: System) -> "Variant":
        return cls(system.load.peak_mw, system.firm_mw)

    def with_firm(self, more_mw: float) -> "Variant":
        return replace(self, firm_mw=self.firm_mw + more_mw)

    def applied_to(self, system: System) -> System:
        resources = (
            system.offered.sized(dict.fromkeys(self.part.members, self.size))
            if self.part
            else system.resources
        )
        load = system.load.at_peak(self.peak_mw)
        return replace(system, load=load, firm_mw=self.firm_mw, resources=resources)


class _Worst(NamedTuple):
    """The kept hours serve every variant that is no worse than this, and whose thresholds are no higher."""

    peak_mw: float
    firm_mw: float
    safe_mw: tuple[float, ...]
    ample_mw: tuple[float, ...]


class SampledYears:
    """Variants may have more of any of `parts`. With `without`, they may have less of that one too.

    With an `area`, the totals are that area's.
    """

    def __init__(
        self,
        study: Study,
        parts: Sequence[ClassPart | Portfolio],
        jobs: int,
        progress: Progress,
        without: ClassPart | Portfolio | None = None,
        area: int | None = None,
        like: Model | None = None,
    ) -> None:
        self.study, self.jobs, self._progress, self.area = study, jobs, progress, area
        system = study.system
        self.weights = system.load.weights
        self._without = without
        self._least = {part: 0.0 if part == without or part.members[0].candidate else 1.0 for part in parts}
        self._groups = {part: group for group, part in enumerate(self._least, start=1)}
        everything = system.offered.sized({each: 1.0 for part in parts for each in part.members})
        self._model = Model(
            replace(system, resources=everything),
            {each: group for part, group in self._groups.items() for each in part.members},
            like,
        )
        self._sized: dict[tuple[ClassPart | Portfolio | None, float], Model] = {}
        nothing = (0.0,) * len(system.areas)
        self._worst = _Worst(0.0, np.inf, nothing, nothing)
        self._chunks = chunks(self._model.system, range(study.draws), jobs, _LARGER_CHUNKS)
        self._kept: list[TightHours] = []
        self._kept_chunks = 0
        self._control_hours: Positions | None = None

    def fewer(self, draws: int) -> "SampledYears":
        """The first draws of each scenario, for a quick look ahead at the peak or the firm MW."""
        return SampledYears(
            replace(self.study, draws=draws, estimator="plain"),
            [],
            self.jobs,
            silent,
            None,
            self.area,
            self._model,
        )

    def without(self, part: ClassPart | Portfolio) -> "SampledYears":
        """The same draws, for variants that have less of one part. They are estimated plainly."""
        return SampledYears(
            replace(self.study, estimator="plain"),
            [part],
            self.jobs,
            self._progress,
            part,
            self.area,
            self._model,
        )

    def model(self, variant: Variant) -> Model:
        key = (variant.part, variant.size if variant.part else 1.0)
        if key not in self._sized:
            own = replace(Variant.of(self.study.system), part=key[0], size=key[1])
            self._sized[key] = Model(own.applied_to(self.study.system), like=self._model)
        return self._sized[key].at(variant.peak_mw, variant.firm_mw)

    def expect(self, variants: Sequence[Variant]) -> list[Model]:
        """Make sure that the hours to be kept will serve these variants. Saying so early saves sampling."""
        models = [self.model(variant) for variant in variants]
        safe_mw, ample_mw = np.max(
            np.array([self._worst[2:], *(model.thresholds[:2] for model in models)]), axis=0
        ).tolist()
        worst = _Worst(
            max(self._worst.peak_mw, *(variant.peak_mw for variant in variants)),
            min(self._worst.firm_mw, *(variant.firm_mw for variant in variants)),
            tuple(safe_mw),
            tuple(ample_mw),
        )
        if worst != self._worst:
            self._worst, self._kept, self._kept_chunks, self._control_hours = worst, [], 0, None
        return models

    def totals(self, variants: Sequence[Variant], name: str, draws: int | None = None) -> Floats:
        """One of `YEAR_TOTALS` by (variant, scenario, draw), for all draws or for the first so many."""
        return self.totals_and_controls(variants, name, draws)[0]

    def totals_and_controls(
        self, variants: Sequence[Variant], name: str, draws: int | None = None
    ) -> tuple[Floats, list[NDArray[Any]]]:
        """With the hours that each variant's control loses, if the study uses one."""
        found = np.zeros((len(variants), len(self.weights), draws or self.study.draws))
        logs = [[np.zeros(0, LOST_HOUR)] for _ in variants]
        for i, years in self._years(variants, found.shape[-1]):
            totals = years.totals if self.area is None else years.area_totals[:, self.area]
            found[i, years.scenario, years.draw] = totals[:, YEAR_TOTALS.index(name)]
            logs[i].append(years.control)
        return found, [np.concatenate(log) for log in logs]

    def control_means(self, variant: Variant) -> ControlMeans:
        """In hours that stay the same along a search."""
        if self._control_hours is None:
            self._control_hours = control_hours(
                self.model(Variant(*self._worst[:2])), MOST_TABLES // _SEARCH_SHARE
            )
        return control_means(self.model(variant), self._control_hours)

    def paired_control_means(self, variants: Sequence[Variant]) -> Iterator[ControlMeans]:
        """All in the hours of the first, so that they can be compared."""
        where = control_hours(self.model(variants[0]), max(2 * MOST_TABLES // len(variants), 100))
        means = Threads(self.jobs).map(
            lambda each: control_means(self.model(each), where, with_grid_error=False), variants
        )
        for done, found in enumerate(means, start=1):
            self._progress("Convolving the controls", done, len(variants))
            yield found

    def result(self, variant: Variant, study: Study, command: str) -> Result:
        """That of a run of the variant, which `study` describes."""
        tally = Tally(self.study.system, self.study.draws, with_control=study.uses_control)
        for _, years in self._years([variant], self.study.draws):
            tally.add(years)
        return run_result(study, tally, exact_means(study, self.model(variant), self._progress), command)

    def _years(self, variants: Sequence[Variant], draws: int) -> Iterator[tuple[int, Record]]:
        """Each variant's years, in order."""
        with_control = self.study.uses_control
        cases = [
            (model, *self._extra(variant), draws)
            for model, variant in zip(self.expect(variants), variants, strict=True)
        ]

        def evaluate(work: tuple[int, TightHours]) -> tuple[int, Record]:
            return work[0], dispatch_tight_hours(*cases[work[0]], work[1], with_control=with_control)

        def evaluate_all(pieces: list[TightHours]) -> Iterator[tuple[int, Record]]:
            is_brief = len(cases) * sum(len(piece.hour) for piece in pieces) < _WORTH_THREADS_HOURS
            work = [(i, piece) for piece in pieces for i in range(len(cases))]
            return map(evaluate, work) if is_brief else Threads(self.jobs).map(evaluate, work)

        beyond = self._keep_more()
        first = next(beyond, None)
        yield from evaluate_all(self._kept)
        for piece in chain([first] if first else [], beyond):
            yield from map(evaluate, enumerate([piece] * len(cases)))

    def _keep_more(self) -> Iterator[TightHours]:
        """Sample the chunks that are not kept. Keep as many as memory allows, and yield the pieces of the others."""
        waiting, room_bytes = list[TightHours](), MEMORY_BYTES - sum(piece.nbytes for piece in self._kept)
        left, done = self._chunks[self._kept_chunks :], 0
        total = sum(chunk.draws for chunk in left)
        for chunk, pieces in zip(left, self._sample(left), strict=True):
            room_bytes -= sum(piece.nbytes for piece in pieces)
            if room_bytes >= 0:
                waiting, self._kept_chunks = [*waiting, *pieces], self._kept_chunks + 1
            is_last = room_bytes < 0 or chunk is left[-1]
            if waiting and (is_last or sum(len(piece.hour) for piece in waiting) >= _PIECE_HOURS):
                self._kept.append(TightHours.joined(waiting))
                waiting = []
            done += chunk.draws
            self._progress("Sampling years", done, total)
            yield from pieces if room_bytes < 0 else ()

    def _sample(self, wanted: list[Chunk]) -> Iterator[list[TightHours]]:
        if not wanted:
            return iter(())
        worst = self.model(Variant(*self._worst[:2], self._without, 0.0))
        in_worst = np.array([True, *(least > 0 for least in self._least.values())])
        thresholds = worst.thresholds._replace(
            safe_mw=np.array(self._worst.safe_mw),
            ample_mw=np.array(self._worst.ample_mw),
            starts_at_rest=self._model.thresholds.starts_at_rest,
            payback_hours=self._model.thresholds.payback_hours,
        )
        sampler = TightHourSampler(self._model, worst, in_worst, thresholds)
        return Threads(self.jobs).map(lambda chunk: list(sampler.sample(self.study.seed, chunk)), wanted)

    def _extra(self, variant: Variant) -> tuple[NDArray[np.int64], float]:
        """The rows of the group that the variant has more of than the worst system, and how much more."""
        part, size = (variant.part, variant.size) if variant.part else (self._without, 1.0)
        areas = len(self.study.system.areas)
        if part is None:
            return np.zeros(areas, np.int64), 0.0
        assert size >= self._least[part] and self._without in (None, part)
        return rows_of(self._model.exposure, areas)[self._groups[part]], size - self._least[part]
