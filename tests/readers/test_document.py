"""An error in a key is a whole sentence, with one closing mark."""

import pytest

from simulator.common.errors import InputError
from simulator.readers.document import Document
from simulator.readers.series import SeriesOptions


@pytest.mark.parametrize(
    ("values", "ending"),
    [
        ({"timezone": "America/New_Yrok"}, "is not a time zone. Did you mean 'America/New_York'?"),
        ({"valid_range": [5, 1]}, "valid_range: [5, 1] must be [lowest, highest]."),
        (
            {"start": {"a": 1}},
            'start: this table must be a date or an hour, such as "2027-01-01" or "2027-01-01 06:00".',
        ),
        ({"colum": "mw"}, "colum: this is an unknown key. Did you mean 'column'?"),
    ],
)
def test_wording(values, ending):
    with pytest.raises(InputError) as caught:
        Document("study.toml", values).validate(SeriesOptions)
    assert str(caught.value).endswith(ending)
