"""The report as one HTML file."""

import itertools
from os import PathLike
from pathlib import Path

import jinja2
from markupsafe import Markup

from simulator.common.errors import InputError
from simulator.report.charts.canvas import svg
from simulator.report.outline import TITLES, outline, subtitle
from simulator.report.stored import ResultSource, StoredResult
from simulator.results.folder import REPORT
from simulator.results.placing import put_file
from simulator.results.reading import blaming_changed_files


def write_report(result: ResultSource, out: str | PathLike[str] | None = None) -> Path:
    """Write a result's report as one self-contained HTML file.

    Parameters
    ----------
    result : Result, str or path-like
        A result, or the folder of a result, a batch or one of its cases.
    out : str or path-like, optional
        The `.html` file to write, or a folder in which to write `report.html`. If `result` is a folder, the
        default is that folder. If `result` is a `Result`, this argument is required. An existing file of the
        same name is overwritten only if it is an earlier report that has not been edited. Any other file is
        renamed and kept.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the folder contains no result or a damaged one, or if a `Result` is passed without `out`.

    Examples
    --------
    >>> import simulator
    >>> result = simulator.exact(simulator.load_study(simulator.init("rts", "rts79")))
    >>> simulator.write_report(result, "rts.html").name
    'rts.html'
    """
    stored = StoredResult(result)
    path = stored.folder if out is None else Path(out)
    if path is None:
        raise InputError(
            "A result in memory has no folder for its report. Pass a path, such as out='report.html'."
        )
    if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
        path /= REPORT
    with blaming_changed_files(stored.folder, stored.summary):
        text = _render(stored)
    put_file(path, lambda draft: draft.write_text(text, encoding="utf-8", newline="\n"))
    return path


def _render(stored: StoredResult) -> str:
    sections, numbers = outline(stored), itertools.count()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("simulator.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    # Matplotlib has escaped the text within a figure.
    environment.filters["svg"] = lambda figure: Markup(svg(figure, str(next(numbers))))
    return environment.get_template("report.html").render(
        name=stored.summary["name"],
        kind=TITLES[stored.command],
        subtitle=subtitle(stored),
        sections=sections,
        version=stored.summary["version"],
    )
