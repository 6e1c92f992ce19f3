"""Random commands, edits and failures against one folder lose neither a user's bytes nor a finished result."""

import itertools
import os
import shutil
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

import pytest
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

import simulator
from tests.batch.batches import batch_file, named
from tests.results.folders import FAILURES, failing, open_in_excel, visible

NAMES = ["notes.txt", "by_scenario.csv", "earlier-by_scenario.csv", "report.html", "year.nc", "batch.csv"]
TROUBLES = st.one_of(
    st.just(nullcontext),
    st.builds(partial, st.just(failing), st.sampled_from(list(FAILURES)), st.sampled_from(range(45))),
    st.builds(partial, st.just(failing), st.just("kill"), st.sampled_from(range(45))),
    st.just("excel"),
)
_numbers = itertools.count(2)


class OneFolder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root = Path(f"sequence-{next(_numbers)}")
        self.out, self.written = self.root / "out", set()

    @initialize(is_batch=st.booleans())
    def begin(self, is_batch):
        self.is_batch = is_batch
        self.result = self.out / "a" if is_batch else self.out
        self.seeds, self.needs_recovery = {1}, False
        shutil.copytree("batch" if is_batch else "run", self.out)

    def study(self, number):
        return simulator.load_study(
            "study.toml", {"study.seed": number, "scale.storage": 0, "study.draws": 5}
        )

    def attempt(self, trouble, command):
        """Its result, or None if it did not get to the end."""
        during = open_in_excel(self.result / "by_scenario.csv") if trouble == "excel" else trouble()
        self.needs_recovery = trouble is not nullcontext
        with suppress(*[OSError, simulator.InputError] * self.needs_recovery), during:
            return command()
        return None

    @rule(command=st.sampled_from(["run", "exact"]), trouble=TROUBLES)
    def simulate(self, command, trouble):
        number = next(_numbers)
        if self.is_batch:
            keys = {"study.seed": number, "study.draws": 5}
            result = self.attempt(trouble, lambda: simulator.run_batch("batch.toml", self.out, keys, jobs=1))
            is_in_place = result and not result.summary["failed"]
        else:
            result = self.attempt(
                trouble, lambda: getattr(simulator, command)(self.study(number), out=self.out)
            )
            is_in_place = result and result.folder == self.out
            if result:
                assert simulator.load_result(result.folder).summary["seed"] == number
        assert is_in_place or trouble is not nullcontext
        self.seeds = {number} if is_in_place else {number, *self.seeds}

    @rule(is_report=st.booleans(), trouble=TROUBLES)
    def write_one_file(self, is_report, trouble):
        if is_report:
            self.attempt(trouble, lambda: simulator.write_report(self.result))
        else:
            self.attempt(trouble, lambda: simulator.replay(self.study(1), "hot", 0, out=self.out / "year.nc"))

    @rule(name=st.sampled_from([*NAMES, "summary.json"]), place=st.sampled_from(["out", "result", "aside"]))
    def edit(self, name, place):
        folder = {"out": self.out, "result": self.result, "aside": self.root / "out.earlier-run"}[place]
        path, mark = folder / name, f"user-{next(_numbers)}-wrote".encode()
        if name == "summary.json" and path.exists():
            path.write_bytes(path.read_bytes().replace(b"{", b'{"%b": 0,' % mark, 1))
        elif name != "summary.json" and folder.exists():
            with path.open("ab") as file:
                file.write(mark + b"\n")
        else:
            return
        self.written.add(mark)

    @invariant()
    def every_byte_of_the_users_is_in_a_visible_file(self):
        contents = b"".join(visible(self.root))
        assert [mark for mark in self.written if mark not in contents] == []

    @invariant()
    def the_last_finished_result_opens(self):
        """In a copy, so that what a kill left is still there for the next step to meet."""
        copy = Path(shutil.copytree(self.root, "copy"))
        try:
            assert (
                simulator.load_result(copy / self.result.relative_to(self.root)).summary["seed"] in self.seeds
            )
        finally:
            shutil.rmtree(copy)


@pytest.mark.usefixtures("here", "study")
def test_no_sequence_loses_a_users_bytes_or_the_last_result(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda handle: None)
    monkeypatch.setattr("simulator.report.page._render", lambda stored: f"<p>{stored.summary['seed']}")
    simulator.run(simulator.load_study("study.toml", {"study.draws": 5}), out="run")
    simulator.run_batch(batch_file(named(("a", ""))), "batch", {"study.draws": 5}, jobs=1)
    run_state_machine_as_test(seed(1)(OneFolder), settings=settings(max_examples=14, stateful_step_count=12))
