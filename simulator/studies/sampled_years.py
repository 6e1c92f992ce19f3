"""One set of sampled years, on which many variants of a system are evaluated."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simulator.common.arrays import Floats
from simulator.common.progress import Progress
from simulator.engine.chunks import Chunk, chunks
from simulator.engine.model import Model, SimulatedYears
from simulator.engine.tally import Tally
from simulator.engine.tight_hours import TightHours, dispatch_tight_hours, sample_tight_hours
from simulator.engine.totals import YEAR_TOTALS
from simulator.execution.threads import Threads
from simulator.system.resources import ClassPart, Portfolio
from simulator.system.study import Study, System

MEMORY_BYTES = 1e9
"""Tight hours past this are not kept, and their years are sampled again whenever they are needed."""
_LARGER_CHUNKS = 3
"""A chunk is dispatched far faster than it is sampled, and threads wait for each other between chunks."""
_WORTH_THREADS_BYTES = 10e6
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
    """The kept hours serve every variant that is no worse than this, and needs no more to charge its storage."""

    peak_mw: float
    firm_mw: float
    ample_mw: float


class SampledYears:
    """Variants may have more of any of `parts`. With `without`, they may have less of that one too."""

    def __init__(
        self,
        study: Study,
        parts: Sequence[ClassPart | Portfolio],
        jobs: int,
        progress: Progress,
        without: ClassPart | Portfolio | None = None,
    ) -> None:
        self.study, self.jobs, self._progress = study, jobs, progress
        system = study.system
        self.weights = system.load.weights
        self._without = without
        self._least = {part: 0.0 if part == without or part.members[0].candidate else 1.0 for part in parts}
        random = [
            part
            for part in parts
            if any(
                each.rows(system.offered.units).any() or each.name in system.historical_classes
                for each in part.members
            )
        ]
        self._groups = {part: group for group, part in enumerate(random, start=1)}
        everything = system.offered.sized({each: 1.0 for part in parts for each in part.members})
        self._model = Model(
            replace(system, resources=everything),
            {each: group for part, group in self._groups.items() for each in part.members},
        )
        self._worst = _Worst(0.0, np.inf, 0.0)
        self._tight_hours: dict[Chunk, list[tuple[Chunk, TightHours]]] = {}
        self._tight_bytes, self._lock = 0, threading.Lock()

    def fewer(self, draws: int) -> "SampledYears":
        """The first draws of each scenario, for a quick look ahead at the peak or the firm MW."""
        return SampledYears(replace(self.study, draws=draws), [], self.jobs, self._progress)

    def expect(self, variants: Sequence[Variant]) -> list[Model]:
        """Make sure that the hours to be kept will serve these variants. Saying so early saves sampling."""
        models = [Model(variant.applied_to(self.study.system)) for variant in variants]
        worst = _Worst(
            max(self._worst.peak_mw, *(variant.peak_mw for variant in variants)),
            min(self._worst.firm_mw, *(variant.firm_mw for variant in variants)),
            max(self._worst.ample_mw, *(model.ample_mw for model in models)),
        )
        if worst != self._worst:
            self._worst, self._tight_hours, self._tight_bytes = worst, {}, 0
        return models

    def totals(self, variants: Sequence[Variant], name: str, draws: int | None = None) -> Floats:
        """One of `YEAR_TOTALS` by (variant, scenario, draw), for all draws or for the first so many."""
        found = np.zeros((len(variants), len(self.weights), self.study.draws))
        for i, years in self._years(variants, draws):
            own = slice(years.first_draw, years.first_draw + len(years.totals))
            found[i, years.scenario, own] = years.totals[:, YEAR_TOTALS.index(name)]
        return found[..., :draws]

    def tally(self, variant: Variant) -> Tally:
        """All that a run of the variant would keep."""
        tally = Tally(self.study.system.calendar, len(self.weights), self.study.draws)
        for _, years in self._years([variant]):
            tally.add(years)
        return tally

    def _years(
        self, variants: Sequence[Variant], limit: int | None = None
    ) -> Iterator[tuple[int, SimulatedYears]]:
        cases = [
            (model, *self._extra(variant))
            for model, variant in zip(self.expect(variants), variants, strict=True)
        ]
        worst = Model(Variant(*self._worst[:2], self._without, 0.0).applied_to(self.study.system))

        def evaluate(chunk: Chunk) -> tuple[int, list[tuple[int, SimulatedYears]]]:
            pieces = self._tight_hours.get(chunk) or self._sample(worst, chunk)
            return chunk.draws, [
                (i, dispatch_tight_hours(*case, *piece)) for piece in pieces for i, case in enumerate(cases)
            ]

        task = "Dispatching the years again" if self._tight_hours else "Sampling years"
        every = chunks(self._model.system, range(self.study.draws), self.jobs, _LARGER_CHUNKS)
        wanted = [chunk for chunk in every if limit is None or chunk.first_draw < limit]
        done, total = 0, sum(chunk.draws for chunk in wanted)
        is_brief = self._tight_hours and len(variants) * self._tight_bytes < _WORTH_THREADS_BYTES
        for draws, found in Threads(1 if is_brief else self.jobs).map(evaluate, wanted):
            yield from found
            done += draws
            self._progress(task, done, total)

    def _extra(self, variant: Variant) -> tuple[int, float]:
        """The group that the variant has more of than the worst system, and how much more."""
        part, size = (variant.part, variant.size) if variant.part else (self._without, 1.0)
        if part is None:
            return 0, 0.0
        assert size >= self._least[part] and self._without in (None, part)
        return (self._groups[part], size - self._least[part]) if part in self._groups else (0, 0.0)

    def _sample(self, worst: Model, chunk: Chunk) -> Iterator[tuple[Chunk, TightHours]]:
        in_worst = np.array([True, *(self._least[part] > 0 for part in self._groups)])
        pieces: list[tuple[Chunk, TightHours]] | None = []
        for piece in sample_tight_hours(
            self._model, worst, in_worst, self._worst.ample_mw, self.study.seed, chunk
        ):
            with self._lock:
                self._tight_bytes += piece[1].nbytes
                pieces = (
                    [*pieces, piece] if pieces is not None and self._tight_bytes <= MEMORY_BYTES else None
                )
            yield piece
        if pieces:
            self._tight_hours[chunk] = pieces
