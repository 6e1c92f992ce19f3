"""Fill the compile cache, so that the checks that then run side by side do not each compile the engine."""

import warnings
from pathlib import Path

import simulator

SCENARIOS = Path(__file__).resolve().parents[1] / "scenarios"

if __name__ == "__main__":
    warnings.simplefilter("ignore", simulator.StudyWarning)
    for name in ("pjm-method.toml", "rts96.toml"):  # One area with the estimator, and several areas.
        study = simulator.load_study(SCENARIOS / name, {"study.draws": 100})
        simulator.elcc(study, solve=True, jobs=1)
