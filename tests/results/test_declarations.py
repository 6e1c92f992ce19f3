"""A metric is declared in one place, and a class name means one thing."""

import ast
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import simulator
from simulator.results.metrics import METRICS, Metric


def test_one_declaration_gives_a_metric_to_every_command(tmp_path, monkeypatch):
    declared = Metric("CVaR 90 of LOLH", "hours", "in the worst tenth", total="lolh_hours", tail_share=0.1)
    monkeypatch.setitem(METRICS, "cvar90", declared)
    monkeypatch.chdir(tmp_path)
    study = simulator.load_study(simulator.init("rts", "rts79"), {"study.draws": 1000, "output.hourly": 0})

    run = simulator.run(study)
    worst = np.sort(run.dataset["year_lolh_hours"].values[0])[-100:]
    assert run.metrics.loc["cvar90", "value"] == pytest.approx(worst.mean())
    assert simulator.run(study, precision=0.04, metric="cvar90").summary["precision"]["reached"]
    assert 19 < simulator.solve(study, metric="cvar90", target=20).metrics.loc["cvar90", "value"] <= 20

    Path("batch.toml").write_text('study = "rts/study.toml"\n[grid]\n"resources.firm_mw" = [0, 50]\n')
    table = simulator.run_batch("batch.toml", "out", {"study.draws": 200}, jobs=1).tables["batch"]
    assert table["cvar90_difference"].iloc[1] < -table["cvar90_difference_std_error"].iloc[1] < 0
    assert declared.label in simulator.write_report("out").read_text(encoding="utf-8")


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in Path(simulator.__file__).parent.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
