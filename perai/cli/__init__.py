"""The `perai` command. Each command imports what it needs itself, so that help is instant."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated, Any

import typer

from perai.cli import (
    calibrate,
    check,
    compare,
    drainage,
    et,
    export,
    frequency,
    idf,
    importing,
    init,
    optimize,
    rain,
    rating,
    records,
    run,
    runoff,
    seasons,
    storm,
    tide,
)
from perai.cli.rain_series import generate, split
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
_GROUPS: dict[str, dict[str, Any]] = {
    "From storm to gate rule": {
        "init": init.init,
        "check": check.check,
        "run": run.run,
        "compare": compare.compare,
        "optimize": optimize.optimize,
        "calibrate": calibrate.calibrate,
        "rating": rating.rating,
    },
    "Other programs' models": {"import": importing.import_model, "export": export.export},
    "Records, rain and tides": {
        "frequency": frequency.frequency,
        "idf": idf.idf,
        "storm": storm.storm,
        "tide": tide.tide,
        "records": records.app,
        "runoff": runoff.app,
        "rain": rain.app,
    },
    "Farmland": {"et": et.et, "drainage": drainage.drainage, "seasons": seasons.seasons},
}
runoff.app.command()(storms)
runoff.app.command()(basin)
rain.app.command()(generate)
rain.app.command()(split)
for panel, commands in _GROUPS.items():
    for name, each in commands.items():
        if isinstance(each, typer.Typer):
            app.add_typer(each, name=name, rich_help_panel=panel)
        else:
            app.command(name, rich_help_panel=panel)(each)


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
