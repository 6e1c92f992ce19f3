import pytest

from tests.batch.batches import Started
from tests.cli.conftest import rasim, study  # noqa: F401 (fixtures)


@pytest.fixture
def start(tmp_path):
    """Start Python with these arguments. Whatever is still running at the test's end is killed."""
    started = []

    def begin(*arguments):
        started.append(Started(tmp_path / f"process-{len(started)}.log", *arguments))
        return started[-1]

    yield begin
    for each in started:
        each.kill()
