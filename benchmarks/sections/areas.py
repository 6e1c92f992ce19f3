"""Several areas, against the same study as one."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import simulator
from benchmarks.history_study import DATA, SHAPE_403, write_study
from benchmarks.measurements import Finding, Options, Row
from benchmarks.processes import rasim_command
from benchmarks.studies import REAL, WHICH, pjm_study
from benchmarks.timing import best_seconds
from benchmarks.variations import in_areas

_MOST_COST = {4: 2, 20: 4}
_WEAK_SCALE = {4: 0.6, 20: 0.33}
"""Ties of this size bind while load is lost, and raise the LOLE. Those of full size do not."""


def measure(options: Options) -> Iterator[Finding]:
    whole = pjm_study(5 if options.quick else 1000)
    studies, targets = {"one area": whole}, {}
    for count in [4] if options.quick else [4, 20]:
        name = f"{count} areas"
        studies[name], targets[name] = in_areas(whole, count), options.target("at most", _MOST_COST[count])
        studies[f"{name} with weak ties"] = studies[name].with_settings({"network.scale": _WEAK_SCALE[count]})
    row = partial(Row, group="The PJM study in areas, one core")
    for name, study in studies.items():
        summary = simulator.run(study).summary
        yield row(f"LOLE in {name}", summary["metrics"]["lole_days"]["value"], "days")
        if study is not whole:
            most = max(each["binding_hours"] for each in summary["interfaces"])
            yield row(f"hours that the tightest interface binds with loss, in {name}", most, "hours")
    seconds = best_seconds(
        {name: partial(simulator.run, each, jobs=1) for name, each in studies.items()}, options.repeats
    )
    for name in list(studies)[1:]:
        yield row(f"cost of {name} over one", seconds[name] / seconds["one area"], "times", targets.get(name))
    if not options.quick:
        brief = {
            count: partial(simulator.run, in_areas(pjm_study(100), count), jobs=1) for count in (10, 100)
        }
        taken = best_seconds(brief, 2)
        yield from (row(f"400 years in {count} areas", each, "s") for count, each in taken.items())
        yield row("cost of 100 areas over 10", taken[100] / taken[10], "times")
    yield WHICH
    if REAL.exists() and not options.quick:
        with TemporaryDirectory() as name:
            yield from _pras(Path(name) / "pras", options)
            yield _memory(Path(name), options)


def _pras(folder: Path, options: Options) -> Iterator[Row]:
    row = partial(Row, group="PRAS's rts.pras")
    yield row("rasim import", rasim_command("import", DATA / "pras" / "rts.pras", folder).seconds, "s")
    shorter = {f"areas.{area}.firm_mw": -700 for area in (1, 2, 3)}
    for name, keys, draws in (("as published", {}, 10_000), ("700 MW shorter in each area", shorter, 1000)):
        study = simulator.load_study(folder / "study.toml", {"study.draws": draws, **keys})
        seconds = best_seconds({name: partial(simulator.run, study, jobs=1)}, options.repeats)[name]
        yield row(f"{name}, one core", draws / seconds, "years/s")


def _memory(folder: Path, options: Options) -> Row:
    """Each of 20 areas reads PJM's load, at a twentieth of its size."""
    path, names = write_study(folder), [f"A{i}" for i in range(20)]
    for kind in ("units", "variable", "storage", "combination", "demand"):
        table = pd.read_csv(folder / "units.csv" if kind == "units" else DATA / "pjm" / f"{kind}.csv")
        table = table.sort_values("mw")
        table.assign(area=[names[i % 20] for i in range(len(table))]).to_csv(
            folder / f"{kind}.csv", index=False
        )
    lines = [
        {"name": a, "from": a, "to": b, "mw": 6000}
        for a, b in zip(names, [*names[1:], names[0]], strict=True)
    ]
    pd.DataFrame(lines).to_csv(folder / "lines.csv", index=False)
    text = (
        path.read_text(encoding="utf-8").replace(f"{DATA.as_posix()}/pjm/", "")
        + '[network]\nlines = "lines.csv"\n'
    )
    path.write_text(text + "".join(f"[areas.{name}]\npeak_mw = 7900\n" for name in names), encoding="utf-8")
    keys = [f"--set={key}={value}" for key, value in SHAPE_403.items()]
    cost = rasim_command("run", path, *keys, "--jobs", str(options.cores), "--out", folder / "out")
    return Row(
        "peak memory of rasim run",
        cost.peak_mb,
        "MB",
        options.target("at most", 2000),
        "20 areas, 403 scenarios",
    )
