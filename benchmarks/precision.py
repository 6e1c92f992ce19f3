"""The size of a run that reaches a 1% standard error with the control-variate estimator."""

import math
from dataclasses import replace

import simulator

PRECISION = 0.01
_FEWEST_DRAWS = 100


def controlled(study: simulator.Study) -> simulator.Study:
    return study.with_settings({"study.estimator": "control-variate"})


def enough_draws(study: simulator.Study, metric: str) -> simulator.Study:
    """The study, with its draws raised by a quarter at a time until a run states an error of 1% or less."""
    study = replace(study, draws=_FEWEST_DRAWS)
    while True:
        found = simulator.run(study).summary["metrics"][metric]
        if found["std_error"] is not None and found["std_error"] <= PRECISION * found["value"]:
            return study
        study = replace(study, draws=math.ceil(1.25 * study.draws))
