import pytest

from simulator.common.errors import InputError
from simulator.readers.files import read_text, text

STUDY = '[study]\nname = "Peña"\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
def test_unicode(tmp_path, encoding, ending):
    (tmp_path / "a.toml").write_bytes(STUDY.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a.toml") == (STUDY, [])


def test_code_page_is_a_guess_that_is_said(tmp_path):
    (tmp_path / "a.toml").write_bytes(STUDY.encode("cp1252") + "# été".encode())
    content, warnings = read_text(tmp_path / "a.toml")
    assert content == STUDY + "# été"
    assert "Windows-1252, in which line 2" in warnings[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("studdy.toml", "Did you mean 'study.toml'"),
        ("nowhere/study.toml", "does not exist"),
        (".", "folder"),
        ("picture.png", "not a text file"),
        ("study.toml", "larger than the limit"),
    ],
)
def test_refusal(tmp_path, monkeypatch, name, words):
    monkeypatch.setattr(text, "MAX_STUDY_FILE_BYTES", 300)
    (tmp_path / "study.toml").write_text("#" * 301)
    (tmp_path / "picture.png").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / name)
