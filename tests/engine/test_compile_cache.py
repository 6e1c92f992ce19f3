"""Whatever is in the compile cache, and however full its disk, a kernel runs."""

import errno
import gc
from pathlib import Path

import pytest
from numba.core import caching, errors

from simulator.engine import kernel


def double(number):
    return 2 * number


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Call a kernel as a new process would, and return whether its code came from the cache."""
    monkeypatch.setattr(kernel, "_CACHE_FOLDER", str(tmp_path))

    def call(number=21):
        compiled = kernel.kernel(double)
        assert compiled(number) == 2 * number
        return bool(compiled.stats.cache_hits)

    return call


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[: len(content) // 4] + bytes(200) + content[len(content) // 4 + 200 :],
    ],
    ids=["empty", "cut short", "zeros within"],
)
def test_a_damaged_file_is_compiled_again_once(start, tmp_path, suffix, damage):
    assert [start(), start()] == [False, True]
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [False, True]


def full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_only_means_compiling_each_time(start, monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [start(), start()] == [False, False]


def test_an_index_that_a_full_disk_left_pointing_at_other_code_is_not_believed(start, tmp_path, monkeypatch):
    start(21)
    Path(next(tmp_path.rglob("*.nbi"))).write_bytes(b"")
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert [start(0.25), start(0.25)] == [False, False]


@pytest.mark.parametrize("is_collecting", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(start, monkeypatch, is_collecting):
    monkeypatch.setattr(double, "__module__", kernel.__name__)
    (gc.enable if is_collecting else gc.disable)()
    try:
        start()
        assert gc.isenabled() == is_collecting
        with pytest.raises(errors.TypingError):
            start(None)
        assert gc.isenabled() == is_collecting
    finally:
        gc.enable()
