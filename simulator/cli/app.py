"""The list of commands, and how the program ends."""

import gc
import sys
from typing import Annotated

import typer

from simulator.cli import accreditation, batch, demand, pras, report, series, simulate
from simulator.cli.terminal import messages_to_stderr, say
from simulator.common.errors import InputError, SaveError
from simulator.version import __version__

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (
    simulate.init,
    simulate.check,
    simulate.run,
    simulate.replay,
    simulate.windows,
    simulate.exact,
    series.series,
    accreditation.solve,
    accreditation.elcc,
    accreditation.accredit,
    batch.batch,
    demand.demand_side,
    report.report,
):
    app.command()(command)
app.command("import")(pras.import_pras)
app.add_typer(demand.limits, name="limits")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rasim {__version__}")
        raise typer.Exit


@app.callback()
def _rasim(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Simulate resource adequacy by Monte Carlo, following PJM's rules.

    Start with `rasim init my-study`, then `rasim run my-study/study.toml`.
    """


def script() -> None:
    """Run the `rasim` command on `sys.argv`, in a process of its own.

    This is the entry point of the installed command. It calls `main`, and tunes the garbage collector to
    spend less time on the objects of imported libraries. Those settings last for the whole process, so other
    programs should call `main` instead.

    Returns
    -------
    None
        The function never returns. It raises `SystemExit`, even on success.

    Raises
    ------
    SystemExit
        Always. The exit status is the same as for `main`.

    Examples
    --------
    >>> import subprocess
    >>> import sys
    >>> program = "from simulator.cli import script; script()"
    >>> subprocess.run([sys.executable, "-c", program, "--version"], capture_output=True).returncode
    0
    """
    gc.set_threshold(100_000)
    try:
        main()
    finally:
        gc.freeze()


def main(arguments: list[str] | None = None) -> None:
    """Run the `rasim` command in this process.

    Parameters
    ----------
    arguments : list of str, optional
        The command line, without the program's name. The default is `sys.argv[1:]`.

    Returns
    -------
    None
        The function never returns. It raises `SystemExit`, even on success.

    Raises
    ------
    SystemExit
        Always. The exit status is 0 for success, 2 for invalid input, 1 for any other failure such as a full
        disk, and 130 after Ctrl-C.

    Examples
    --------
    >>> import contextlib
    >>> import io
    >>> import json
    >>> import simulator
    >>> from simulator.cli import main
    >>> path = simulator.init("rts", "rts79")
    >>> with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
    ...     main(["check", str(path), "--json"])
    >>> json.loads(printed.getvalue())["installed_mw"]
    3405.0
    """
    try:
        with messages_to_stderr():
            app(arguments, prog_name="rasim")
    except InputError as error:
        for problem in error.errors:
            say(f"error: {problem}")
        sys.exit(BAD_INPUT)
    except SaveError as error:
        say(f"error: {str(error).removesuffix('.')}.")
        sys.exit(FAILED)
    except OSError as error:
        say(f"error: {str(error).removesuffix('.')}. No finished result was lost.")
        sys.exit(FAILED)
    except MemoryError:
        say(
            "error: The computer ran out of memory. Use fewer draws or scenarios. No finished result was lost."
        )
        sys.exit(FAILED)
    except SystemExit as end:
        if end.code == INTERRUPTED:
            say("Stopped. No finished result was lost.")
        raise
