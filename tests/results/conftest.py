import tempfile

import pytest

from simulator.common import safe_files
from tests.cli.conftest import rasim, study  # noqa: F401 (fixtures)


@pytest.fixture
def here(tmp_path, tmp_path_factory, monkeypatch):
    """Work in an empty folder, with a temporary folder of its own and no pause between retries."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("temporary")))
    monkeypatch.setattr(safe_files, "RETRY_SECONDS", (0, 0, 0))
    return tmp_path
