"""The command that imports a PRAS system."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.cli.options import Json, UnusedJobs, UnusedNoReport, UnusedOut
from simulator.cli.terminal import print_json, quoted
from simulator.common.formatting import count


def import_pras(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.pras", help="A system with hourly time steps, saved by PRAS.")
    ],
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder to write the study to. It must be new or empty.")
    ],
    as_json: Json = False,
    out: UnusedOut = None,
    jobs: UnusedJobs = None,
    no_report: UnusedNoReport = False,
) -> None:
    """Convert a PRAS file into a study.

    PRAS is the Probabilistic Resource Adequacy Suite. Anything in the file that the study cannot represent
    exactly is listed.
    """
    from simulator.loading.pras.files import LOLE_NOTE
    from simulator.loading.pras.importer import write_study

    imported = write_study(file, folder)
    study = imported.study
    command = f"rasim run {quoted(study)}"
    if as_json:
        shown = {
            key: getattr(imported, key) for key in ("files", "hours", "areas", "rows", "profiles", "not_kept")
        }
        print_json({"study": str(study), **shown, "note": LOLE_NOTE, "next": command})
        return
    sizes = (
        count(imported.hours, "hour"),
        count(len(imported.areas) or 1, "area"),
        count(imported.profiles, "profile"),
    )
    print("The study was written to {}. It has {}, {} and {}, and these tables:\n".format(study, *sizes))
    for kind, rows in imported.rows.items():
        print(f"  {kind + '.csv':<17}{count(rows, 'row')}")
    if imported.warnings:
        print(
            f"\nThese parts of the file could not be kept exactly. {study.name} has the same list, with the names.\n"
        )
        print("\n".join(f"  - {warning}" for warning in imported.warnings))
    else:
        print("\nEverything in the file was kept.")
    print(f"\n{LOLE_NOTE} To run the study, type:\n\n  {command}")
