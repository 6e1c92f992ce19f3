"""Check the lower bounds in pyproject.toml.

`lowest.py pins` prints each dependency at its lowest declared version. `lowest.py commands`, run by a Python that
has those installed, runs the main commands with them.
"""

import doctest
import io
import re
import sys
import tempfile
import tomllib
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_COMMANDS = """
--version
--help
init rts --example rts79
check rts/study.toml
series rts/load.csv
run rts/study.toml --draws 300 --out résultats
run rts/study.toml --draws 300 --out résultats --no-report --json
windows résultats --out windows
report résultats
replay rts/study.toml --scenario rts --draw 0 --out year.nc
exact rts/study.toml
solve rts/study.toml --draws 300 --no-report
accredit rts/study.toml --draws 300 --no-report
batch batch.toml --draws 100 --jobs 2
import tiny.pras imported
run imported/study.toml --draws 100 --no-report
init sites --example demand-side
demand-side sites/study.toml --out settled
"""
_BATCH = 'study = "rts/study.toml"\n[grid]\n"load.peak_mw" = [2850, 3000]\n'
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRAY_CELL_WORKBOOK = {
    "[Content_Types].xml": "<Types/>",
    "_rels/.rels": (
        f'<Relationships><Relationship Id="a" Type="{_RELATIONSHIPS}/officeDocument" Target="xl/workbook.xml"/>'
        "</Relationships>"
    ),
    "xl/workbook.xml": (
        f'<workbook xmlns:r="{_RELATIONSHIPS}"><sheets><sheet name="A" r:id="a"/></sheets></workbook>'
    ),
    "xl/_rels/workbook.xml.rels": (
        f'<Relationships><Relationship Id="a" Type="{_RELATIONSHIPS}/worksheet" Target="worksheets/a.xml"/>'
        "</Relationships>"
    ),
    "xl/worksheets/a.xml": (
        '<worksheet><sheetData><row r="1"><c r="A1"><v>1</v></c></row>'
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData></worksheet>'
    ),
}


def lower_bounds() -> dict[str, str | None]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return {
        re.split(r"[<>=]", each)[0]: found[1] if (found := re.search(r">=([\d.]+)", each)) else None
        for each in project["dependencies"]
    }


def run_commands() -> None:
    for name, bound in lower_bounds().items():
        if bound and not re.fullmatch(re.escape(bound) + r"(\.0)*", metadata.version(name)):
            sys.exit(f"{name} is {metadata.version(name)} here, and not its lower bound, {bound}.")
    import simulator  # Not yet installed when the pins are printed.

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("batch.toml").write_text(_BATCH, encoding="utf-8")
        # The example in this docstring writes tiny.pras, and uses h5py and netCDF4 in one process.
        exec(
            doctest.script_from_examples(simulator.import_pras.__doc__ or "") + 'result.save("tiny-results")',
            {},
        )
        for command in _COMMANDS.strip().splitlines():
            _rasim(command)
        with zipfile.ZipFile("stray.xlsx", "w") as book:
            for name, text in _STRAY_CELL_WORKBOOK.items():
                book.writestr(name, text)
        _rasim("series stray.xlsx", status=2, says="stray cell")


def _rasim(command: str, status: int = 0, says: str = "") -> None:
    """In this process, so that the libraries and the engine are loaded once."""
    from simulator.cli import main

    print(f"rasim {command}", flush=True)
    ended: object = 0
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        try:
            main(command.split())
        except SystemExit as end:
            ended = end.code or 0
    # A report that cannot be drawn is only a warning.
    if ended != status or says not in errors.getvalue() or "could not be made" in errors.getvalue():
        sys.exit(f"It ended with status {ended}:\n{errors.getvalue()}")


if __name__ == "__main__":
    if sys.argv[1:] == ["pins"]:
        print("\n".join(f"{name}=={bound}" if bound else name for name, bound in lower_bounds().items()))
    else:
        run_commands()
