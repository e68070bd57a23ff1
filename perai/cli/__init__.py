"""The `perai` command. Each command imports what it needs itself, so that help is instant."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated

import typer

from perai.cli import (
    calibrate,
    check,
    compare,
    export,
    frequency,
    idf,
    importing,
    init,
    optimize,
    rating,
    records,
    run,
    runoff,
    storm,
    tide,
)
from perai.cli.runoff_basin import basin
from perai.cli.runoff_storms import storms
from perai.cli.terminal import complain, show_notices
from perai.records.errors import ComputationError, InputError
from perai.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
for command in (
    init.init,
    check.check,
    run.run,
    compare.compare,
    optimize.optimize,
    calibrate.calibrate,
    rating.rating,
    frequency.frequency,
    idf.idf,
    storm.storm,
    tide.tide,
):
    app.command()(command)
app.command("import")(importing.import_model)
app.command()(export.export)
app.add_typer(records.app, name="records")
runoff.app.command()(storms)
runoff.app.command()(basin)
app.add_typer(runoff.app, name="runoff")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"perai {__version__}")
        raise typer.Exit


@app.callback()
def _perai(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From rain gauge to gate rule: design storms, runoff, tidal rivers and barrages."""


def launch() -> None:
    """The installed command."""
    # A command's objects nearly all live to its end, so looking for garbage mostly wastes time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    main()


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Being told to stop then tidies up just as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with show_notices():
            app(arguments, prog_name="perai")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except ComputationError as error:
        complain(f"The computation failed: {error}")
        sys.exit(1)
    except MemoryError:
        complain("The computation ran out of memory. Use fewer cells or a longer output_step.")
        sys.exit(1)
    except OSError as error:
        complain(
            f"{error.filename or 'perai'}: {error.strerror}. Check the path and its permissions."
        )
        sys.exit(2)
