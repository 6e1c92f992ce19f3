"""The PJM study that several sections time."""

import warnings
from pathlib import Path
from typing import Any

import simulator

ROOT = Path(__file__).parents[1]
REAL = ROOT.parent / "shared" / "data" / "pjm" / "study.toml"
RTS79 = ROOT / "scenarios" / "rts79.toml"
SYNTHETIC = ROOT / "scenarios" / "synthetic-pjm.toml"
STUDY_FILE = REAL if REAL.exists() else SYNTHETIC
WHICH = (
    "The study is PJM's fleet under four real weather years, from ../shared/data/pjm."
    if REAL.exists()
    else "../shared/data/pjm is absent, so the synthetic example stands in for the real PJM study."
)


def pjm_study(
    draws: int, *, curves: bool = False, overrides: dict[str, Any] | None = None
) -> simulator.Study:
    if REAL.exists():
        with_curves = {
            "temperature.file": "temperature.csv",
            "outages.temperature_curves": "temperature_curves.csv",
        }
        path, keys = REAL, dict[str, Any](with_curves if curves else {})
    else:
        path, keys = SYNTHETIC, {} if curves else {"outages": None, "temperature": None}
    with warnings.catch_warnings(action="ignore", category=simulator.StudyWarning):
        return simulator.load_study(path, {"study.draws": draws, **keys, **(overrides or {})})
