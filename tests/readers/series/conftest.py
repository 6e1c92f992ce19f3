import pandas as pd
import pytest

from simulator.common.errors import InputError
from simulator.readers.series import SeriesOptions, read_series


@pytest.fixture
def read(tmp_path):
    """Read a series from the text of a file, or from its lines."""

    def read(text, *, study_zone="UTC", key="load", keep_gaps=False, **options):
        (tmp_path / "load.csv").write_text(
            text if isinstance(text, str) else "\n".join(text), encoding="utf-8"
        )
        options = SeriesOptions(file="load.csv", **options)
        return read_series(options, tmp_path, timezone=study_zone, key=key, keep_gaps=keep_gaps)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a series is refused."""

    def refusal(text, **options):
        with pytest.raises(InputError) as caught:
            read(text, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def hourly():
    """The lines of a plain file that holds `values`."""

    def hourly(values, start="2027-07-01", header="hour_beginning,mw"):
        times = pd.date_range(start, periods=len(values), freq="h")
        return [
            header,
            *(f"{time:%Y-%m-%d %H:%M},{value}" for time, value in zip(times, values, strict=True)),
        ]

    return hourly
