"""Each contender waits for what only the other can do, so no verdict depends on how fast either is."""

import os
from functools import partial

import psutil
import pytest

from benchmarks.turns import costs_in_turns
from tests.batch.batches import wait_until


def player(folder, own, other):
    (folder / f"{own}.pid").write_text(str(os.getpid()))

    def work():
        for move in range(3):
            (folder / f"{own}{move}").touch()
            wait_until((folder / f"{other}{move}").exists)
            # The other cannot finish before the next move, so it must now be waiting for its turn.
            if move == 0:
                waiting = psutil.Process(int((folder / f"{other}.pid").read_text()))
                wait_until(lambda waiting=waiting: waiting.status() == psutil.STATUS_STOPPED)

    return work


def finisher(folder):
    def work():
        wait_until((folder / "failed").exists)
        (folder / "finished").touch()

    return work


def failing(folder):
    def work():
        (folder / "failed").touch()
        raise ZeroDivisionError

    return work


def test_contenders_take_turns_and_the_other_is_suspended(tmp_path):
    costs = costs_in_turns([(partial(player, tmp_path, *names), 0.05) for names in ("ab", "ba")])
    assert sorted(path.name for path in tmp_path.glob("??")) == ["a0", "a1", "a2", "b0", "b1", "b2"]
    assert all(cost.peak_mb > 0 for cost in costs)


def test_a_failure_is_raised_and_leaves_no_process_suspended(tmp_path):
    with pytest.raises(ZeroDivisionError):
        costs_in_turns([(partial(finisher, tmp_path), 0.05), (partial(failing, tmp_path), 300)])
    assert (tmp_path / "finished").exists()
