"""The `exactline` program. Commands import what they need when they run, so `--help` is quick."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

import exactline
from exactline.cli import advise, bench, bound, check, example, export, generate, rotate, schedule, solve, tune
from exactline.problems.errors import InputError

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)

for command in (
    solve.solve,
    bound.bound,
    rotate.rotate,
    advise.advise,
    schedule.schedule,
    check.check,
    export.export,
    example.example,
    generate.generate,
    bench.bench,
    tune.tune,
):
    app.command()(command)


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"exactline {exactline.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Balance assembly lines whose workers differ. Try: exactline example workshop --solve"""


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, since live progress swaps it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("exactline").addHandler(_ToStandardError())
    try:
        app(prog_name="exactline")
    except InputError as error:
        from exactline.report.terminal import say

        say(f"Error: {error}", stderr=True)
        sys.exit(2)
    except (KeyboardInterrupt, SystemExit) as end:
        if getattr(end, "code", 130) != 130:
            raise
        # A thread may be inside a compiler or a solver, and an orderly exit would wait for it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(130)
