import itertools
import time
from functools import partial

import pytest

from benchmarks.turns import costs_in_turns


def writer(path, letter):
    def work():
        with path.open("ab", buffering=0) as file:
            for _ in range(300):
                file.write(letter)
                time.sleep(0.001)

    return work


def failing():
    return lambda: 1 / 0


def test_contenders_take_turns_and_never_run_together(tmp_path):
    path = tmp_path / "log"
    costs = costs_in_turns([(partial(writer, path, letter), 0.1) for letter in (b"a", b"b")])
    turns = [len(list(same)) for _, same in itertools.groupby(path.read_bytes())]
    assert sum(turns) == 600
    # Each writes at most 100 letters in a turn, and side by side they would alternate letter by letter.
    assert 2 < len(turns) <= 2 + sum(cost.seconds for cost in costs) / 0.1


def test_a_failure_is_raised_and_leaves_no_process_suspended(tmp_path):
    with pytest.raises(ZeroDivisionError):
        costs_in_turns([(partial(writer, tmp_path / "log", b"a"), 0.05), (failing, 5)])
    assert (tmp_path / "log").stat().st_size == 300
