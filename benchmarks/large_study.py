"""A study with as many weather scenarios as PJM's own, made from the synthetic example."""

from pathlib import Path

import numpy as np
import pandas as pd

import simulator

PJM_SCENARIOS = 403
PJM_DRAWS = 100


def write_large_study(folder: Path, scenarios: int = PJM_SCENARIOS) -> Path:
    """Write the study and its data, and return the study file's path.

    Each scenario is one of the example's, moved by some days. No two columns are alike, so a reader can
    save nothing by sharing them.
    """
    study = simulator.init(folder, "synthetic-pjm")
    names = pd.read_csv(folder / "load.csv", index_col=0, nrows=0).columns
    rounds, sources = np.divmod(np.arange(scenarios), len(names))
    shifts_hours = 24 * (rounds - rounds.max() // 2)
    for path in folder.glob("*.csv"):
        table = pd.read_csv(path, index_col=0, dtype=str)
        if table.columns.equals(names):
            cells = table.to_numpy(object)
            columns = [np.roll(cells[:, at], by) for at, by in zip(sources, shifts_hours, strict=True)]
            header = [table.index.name, *(f"{names[at]}-{n}" for at, n in zip(sources, rounds, strict=True))]
            rows = [header, *zip(table.index, *columns, strict=True)]
            path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    # The example's accreditation, its last part, names a scenario that is renamed here.
    study.write_text(study.read_text(encoding="utf-8").partition("\n[accreditation")[0], encoding="utf-8")
    return study
