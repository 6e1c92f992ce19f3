"""Targets, and figures saved for a later comparison."""

import pytest

from benchmarks import printing, record
from benchmarks.measurements import Options, Row, Target


def test_a_saved_figure_is_shown_beside_the_new_one(tmp_path, capsys):
    path, setting = tmp_path / "saved.json", record.setting(Options(quick=True, cores=1))
    record.save(path, setting, {"peers": [Row("speed", 80, "times"), "A note."]})
    rows = [
        Row("speed", 40, "times", Target("at least", 60)),
        Row("size", 900, "MB", Target("at most", 1000)),
    ]
    printing.print_section("peers", rows, 1.0, record.load(path))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "speed 40.0 times 80.0 -50% at least 60: MISSED" in lines
    assert "size 900 MB at most 1,000: met" in lines


@pytest.mark.parametrize("text", ["", "[]", '{"sections": 3}'])
def test_another_kind_of_file_is_refused(tmp_path, text):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(ValueError, match="not a file that --json wrote"):
        record.load(tmp_path / "other.json")
