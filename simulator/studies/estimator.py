"""What a run needs beside its years, under the estimator that its study asks for."""

from simulator.analytic.control_means import control_hours, control_means
from simulator.common.progress import Progress
from simulator.engine.model import Model
from simulator.results.control_variate import ControlMeans
from simulator.system.study import Study


def exact_means(study: Study, model: Model, progress: Progress) -> ControlMeans | None:
    """Of the control of `model`, if the study uses one."""
    return control_means(model, control_hours(model), progress) if study.uses_control else None
