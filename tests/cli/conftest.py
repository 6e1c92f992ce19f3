import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from simulator.cli import main

STUDY = """format = 1

[study]
draws = 200

[load]
file = "load.csv"

[profiles.sun]
file = "sun.csv"

[resources]
units = "units.csv"
variable = "variable.csv"
storage = "storage.csv"
demand = "demand.csv"
"""


@dataclass
class Ending:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def rasim(capsys):
    """Call the command in this process. Reports take a second each, and have tests of their own."""

    def call(*arguments):
        if arguments and arguments[0] in ("run", "solve", "elcc", "accredit", "limits", "batch"):
            arguments = (*arguments, "--no-report")
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Ending(end.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A small study with some loss of load, in the working folder."""
    monkeypatch.chdir(tmp_path)
    hours = pd.date_range("2027-07-01", periods=48, freq="h").strftime("%Y-%m-%d %H:%M")
    load = [f"{hour},{200 + 4 * (i % 24)},{210 + 4 * (i % 24)}" for i, hour in enumerate(hours)]
    sun = [f"{hour},{0.5 if 8 <= i % 24 < 17 else 0}" for i, hour in enumerate(hours)]
    files = {
        "study.toml": STUDY,
        "load.csv": "\n".join(["hour_beginning,mild,hot", *load, ""]),
        "sun.csv": "\n".join(["hour_beginning,sun", *sun, ""]),
        "units.csv": "name,class,mw,eford,mttr_hours\nA,coal,100,0.1,10\nB,coal,120,0.05,20\nC,gas,90,0.08,5\n",
        "variable.csv": "name,mw,profile\nPV,40,sun\n",
        "storage.csv": "name,mw,mwh\nBattery,10,40\n",
        "demand.csv": "name,mw\nDR,10\n",
    }
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    return Path("study.toml")
