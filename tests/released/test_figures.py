"""A study and a seed keep giving the simulated years that a release gave."""

import pytest

from tests.released.record import figures


def flattened(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {key: leaf for name, item in items for key, leaf in flattened(item, f"{path}/{name}").items()}
    return {} if value is None else {path: value}


@pytest.mark.usefixtures("released_files")
@pytest.mark.parametrize("outage_model", ["chains", "curves", "history"])
def test_a_seed_gives_the_released_figures(recorded, outage_model):
    released, now = flattened(recorded("figures")[outage_model]), flattened(figures(f"{outage_model}.toml"))
    assert released["/metrics/lole_days/value"] > 0
    # Sums may be taken in another order on another processor. The counts are held exactly, by their hash.
    assert {key: now[key] for key in released} == {
        key: pytest.approx(value, rel=1e-9, abs=1e-9) if isinstance(value, float) else value
        for key, value in released.items()
    }
