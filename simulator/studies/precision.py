"""Drawing until a metric's relative standard error is small enough."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar

from simulator.common.errors import InputError
from simulator.common.formatting import advised_draws
from simulator.results.metrics import METRICS, check_metric_name
from simulator.system.study import Study

Answer = TypeVar("Answer")

LEAST_YEARS_WITH_LOSS = 100
"""An error from fewer may be small by luck, so it never ends the drawing."""
DEFAULT_MAX_YEARS = 1_000_000

_MOST_GROWTH, _LEAST_GROWTH = 10, 1.1


class TooFewDraws(InputError):
    """There is no answer at this number of draws, but there may be at more."""


class Attempt(NamedTuple, Generic[Answer]):
    answer: Answer
    value: float | None
    std_error: float | None
    years_with_loss: int


class Outcome(NamedTuple, Generic[Answer]):
    answer: Answer
    study: Study
    """With the number of draws that was used."""
    findings: dict[str, Any]
    warnings: list[str]


@dataclass(frozen=True)
class Precision:
    """With no `relative_error`, the study's own draws are used."""

    relative_error: float | None = None
    metric: str = "lole_days"
    max_draws: int | None = None

    def __post_init__(self) -> None:
        check_metric_name(self.metric, list(METRICS))
        if self.relative_error is None:
            if self.max_draws is not None:
                raise InputError(
                    "max-draws applies only with a precision, and none is given. Add a precision, or set "
                    "the number of draws instead."
                )
        elif not 0 < self.relative_error < 1:
            raise InputError(
                f"The precision is {self.relative_error:g}, but it must be a fraction between 0 and 1, such "
                "as 0.01 for 1%."
            )
        if self.max_draws is not None and self.max_draws < 2:
            raise InputError(f"max-draws is {self.max_draws}, but it must be 2 or more.")

    def most_draws(self, study: Study) -> int:
        scenarios, most = len(study.system.load.names), study.system.most_draws
        if self.relative_error is None:
            return study.draws
        if self.max_draws is not None and self.max_draws > most:
            raise InputError(
                f"max-draws is {self.max_draws:,}, which exceeds the limit of {most * scenarios:,} simulated "
                f"years over all scenarios. Use at most {most:,}."
            )
        return self.max_draws or max(study.draws, min(DEFAULT_MAX_YEARS // scenarios, most // 2))

    def reach(self, study: Study, attempt: Callable[[Study], Attempt[Answer]]) -> Outcome[Answer]:
        """Try more and more draws, from the study's own. Each step depends only on the results so far."""
        if self.relative_error is None:
            return Outcome(attempt(study).answer, study, {}, [])
        most = self.most_draws(study)
        draws = min(max(study.draws, 2), most)
        while True:
            settings = dict(study.settings) | {"study": study.settings["study"] | {"draws": draws}}
            trial = replace(study, draws=draws, settings=settings)
            try:
                found = attempt(trial)
            except TooFewDraws:
                if draws == most or not study.system.is_random:
                    raise
                draws = min(_MOST_GROWTH * draws, most)
                continue
            error, short_by = self._shortfall(found, trial)
            if short_by <= 1 or draws == most:
                return Outcome(found.answer, trial, *self._account(found, error, short_by, draws, most))
            del found  # It may hold a gigabyte of sampled hours, and the next attempt makes its own.
            growth = min(max(1.05 * short_by, _LEAST_GROWTH), _MOST_GROWTH)
            draws = min(math.ceil(draws * growth), most)

    def _shortfall(self, found: Attempt[Any], study: Study) -> tuple[float | None, float]:
        """The relative error, and how many times as many draws it would take."""
        assert self.relative_error
        if not study.system.is_random:
            return 0.0, 0.0
        if not found.value or found.std_error is None:
            return None, math.inf
        error = found.std_error / found.value
        counted: float = found.years_with_loss
        if tail_share := METRICS[self.metric].tail_share:  # It rests on the worst years alone.
            counted = min(counted, tail_share * study.draws * int((study.system.load.weights > 0).sum()))
        # The quotient is bounded so that its square is a number, however small the precision.
        return error, max(min(error / self.relative_error, 1e9) ** 2, LEAST_YEARS_WITH_LOSS / max(counted, 1))

    def _account(
        self, found: Attempt[Any], error: float | None, short_by: float, draws: int, most: int
    ) -> tuple[dict[str, Any], list[str]]:
        reached = short_by <= 1
        account = {"metric": self.metric, "target": self.relative_error, "relative_std_error": error}
        findings = {"precision": account | {"reached": reached, "max_draws": most}}
        if reached:
            return findings, []
        state = f"{found.years_with_loss:,} simulated years contribute to {self.metric}"
        if error is not None:
            state += f", and its relative standard error is {error:.2g}"
        fix = (
            f"About {advised_draws(draws * short_by)} draws would reach that precision"
            if error is not None
            else "Many more draws are needed"
        )
        return findings, [
            f"The precision of {self.relative_error:g} was not reached in {draws:,} draws. So far, {state}. "
            f"{fix}, so raise max-draws."
        ]
