from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

# The same examples on every machine, and no verdict that depends on how busy it is.
settings.register_profile(
    "rasim", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile("first-failure", settings.get_profile("rasim"), phases=[Phase.generate])
settings.load_profile("rasim")


def pytest_configure(config):
    # Small test studies warn of few draws all the time. `pytest.warns` still sees these.
    config.addinivalue_line("filterwarnings", "ignore::simulator.common.errors.StudyWarning")


@pytest.fixture(scope="session")
def shared():
    """The folder of cases and data that may lie beside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the cases and data in ../shared, which are not part of the repository")
    return folder
