"""Which sections a result gets, and in which order: its own command's first, then the five questions."""

from collections.abc import Iterator

from simulator.common.errors import InputError
from simulator.common.formatting import count, number
from simulator.report.blocks import PageSection, Warnings, cut_short
from simulator.report.cases import Cases
from simulator.report.sections import (
    accreditation,
    adequacy,
    areas,
    batch,
    events,
    limits,
    provenance,
    timing,
    windows,
)
from simulator.report.stored import StoredResult
from simulator.report.wording import sample

TITLES = {
    "run": "Resource adequacy",
    "solve": "Solution for a reliability target",
    "elcc": "Class ratings",
    "accredit": "Accreditation",
    "limited-dr": "Reliability target for Limited demand response (DR)",
    "base-capacity": "Base Capacity constraints",
    "exact": "Exact reliability indices",
    "windows": "Performance windows",
    "batch": "Comparison of cases",
}
_SHOWN_WARNINGS = 20


def outline(stored: StoredResult) -> list[PageSection]:
    if stored.command not in TITLES:
        raise InputError(
            f"{stored.folder or 'This'} is a result of `{stored.command}`, which has no report. Its figures are in "
            "summary.json and in its CSV tables."
        )
    sections = list(_of_batch(stored) if stored.command == "batch" else _of_study(stored))
    if warnings := _warnings(stored):
        # At the end of the first answer, which is as far as some will read.
        file = "batch.json" if stored.command == "batch" else "summary.json"
        noted = Warnings("Warnings from the run", cut_short(warnings, _SHOWN_WARNINGS, "warnings", file))
        sections[0] = PageSection(sections[0].title, [*sections[0].blocks, noted])
    return sections


def _of_study(stored: StoredResult) -> Iterator[PageSection]:
    yield from accreditation.sections(stored)
    yield from limits.sections(stored)
    yield from _questions(stored)


def _questions(stored: StoredResult) -> Iterator[PageSection]:
    if stored.is_simulated or stored.command == "exact":
        yield PageSection("Is the system adequate?", adequacy.blocks(stored))
        if "areas" in stored.summary:
            yield PageSection("Where is the risk?", areas.blocks(stored))
        yield PageSection("When is the risk?", timing.blocks(stored))
    if stored.is_simulated:
        yield PageSection("What does a loss-of-load event look like?", events.blocks(stored))
    if "windows" in stored.summary:
        yield PageSection("When are the performance windows?", windows.blocks(stored))
    title = "Has the simulation converged, and what was run?" if stored.is_simulated else "What was run?"
    yield PageSection(title, provenance.blocks(stored))


def _of_batch(stored: StoredResult) -> Iterator[PageSection]:
    yield PageSection("How do the cases compare?", batch.blocks(stored))
    baseline = Cases(stored).baseline()
    if baseline is None:
        yield from _questions(stored)
        return
    # Its inputs are the whole batch's, since other cases may read other files.
    baseline.summary["inputs"] = stored.summary["inputs"]
    lead = [
        f"From here on, the report describes the baseline case, “{stored.summary['baseline']}”. To see the same "
        "sections for another case, run “rasim report” on that case's folder."
    ]
    for section in _questions(baseline):
        yield PageSection(
            f"Baseline: {section.title[0].lower()}{section.title[1:]}", [*lead, *section.blocks]
        )
        lead = []


def _warnings(stored: StoredResult) -> list[str]:
    """Those that no section shows in a place of its own."""
    shown = adequacy.draw_warnings(stored)
    of_cases = [
        f"Case “{names[0]}”{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {warning}"
        for warning, names in stored.summary.get("case_warnings", {}).items()
    ]
    return [warning for warning in stored.summary["warnings"] if warning not in shown] + of_cases


def subtitle(stored: StoredResult) -> str:
    summary = stored.summary
    if stored.command == "batch":
        return f"The command “rasim {summary['case_command']}” was run for {count(len(summary['cases']), 'case')}."
    parts = [f"This is the case “{summary['case']['name']}” of a batch."] if "case" in summary else []
    parts.append(
        f"The study has {count(summary['scenarios'], 'load scenario')}, and its 50/50 (median) peak load is "
        f"{number(summary['peak_mw'])} MW."
    )
    if draws := summary["draws"]:
        years = count(summary["scenarios"] * draws, f"simulated {sample(summary)}")
        which = "Each scenario" if summary["scenarios"] > 1 else "The scenario"
        parts.append(
            f"{which} was simulated with {count(draws, 'random draw')} of outages, which makes {years}."
        )
    return " ".join(parts)
