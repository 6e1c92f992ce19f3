"""A case that is to be run, as the job that an executor takes."""

from pathlib import Path

from simulator.batch.plan import PlannedCase
from simulator.batch.task import CaseTask, TaskFactory


class CaseJob:
    def __init__(self, plan: PlannedCase, factory: TaskFactory, staging: Path) -> None:
        self._factory, self._needs = factory, plan.needs
        self.name, self.item, self.folder = plan.case.name, plan.case, staging
        self.cost, self.most_bytes = plan.cost, plan.most_hourly_bytes
        self.can_spread = factory.command == "run"
        self.inputs = factory, plan.needs

    def task(self) -> CaseTask:
        return self._factory(self.item)

    def portable_factory(self) -> TaskFactory:
        if self._factory.cache.holds(self._needs):
            return self._factory.portable(self._needs)
        self.task()  # The cases' inputs are too large to keep all at once, so these are read again.
        return self._factory.portable(self._factory.cache.used)
