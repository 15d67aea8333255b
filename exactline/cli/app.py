"""The `exactline` program. Commands import what they need when they run, so `--help` is quick."""

import contextlib
import gc
import io
import logging
import os
import sys
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

import exactline
from exactline.cli import (
    advise,
    bench,
    bound,
    check,
    example,
    export,
    forget,
    generate,
    inspect,
    library,
    prepare,
    rebalance,
    rotate,
    schedule,
    serve,
    simulate,
    solve,
    tune,
    verify,
)
from exactline.formats.tables.options import Doubt
from exactline.problems.errors import InputError
from exactline.problems.messages import Message


class _BareFlags:
    """Keeps typer from showing a type beside the options that take no value."""

    def get_params(self, context: Any) -> Any:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _Command(_BareFlags, TyperCommand):
    pass


class _Program(_BareFlags, TyperGroup):
    pass


app = typer.Typer(cls=_Program, no_args_is_help=True, pretty_exceptions_enable=False)

for command in (
    serve.serve,
    solve.solve,
    rebalance.rebalance,
    simulate.simulate,
    bound.bound,
    rotate.rotate,
    advise.advise,
    schedule.schedule,
    check.check,
    verify.verify,
    inspect.inspect,
    forget.forget,
    export.export,
    example.example,
    generate.generate,
    prepare.prepare,
    bench.bench,
    tune.tune,
):
    app.command(cls=_Command)(command)

_library = typer.Typer(
    cls=_Program,
    no_args_is_help=True,
    help="List, export, back up and restore the lines that serve keeps.",
)
for name, action in library.COMMANDS.items():
    _library.command(name, cls=_Command)(action)  # type: ignore[type-var]
app.add_typer(_library, name="library")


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
        text = record.msg.for_terminal() if isinstance(record.msg, Message) else record.getMessage()
        print(text, file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("exactline").addHandler(_ToStandardError())
    # Importing numba makes so many objects that collecting them would cost a tenth of a second.
    gc.set_threshold(200_000)
    try:
        app(prog_name="exactline")
    except InputError as error:
        from exactline.report.terminal import say

        command = ["exactline", *sys.argv[1:]]
        first, *rest = (
            error.lines(command) if isinstance(error, Doubt) else [error.message.for_terminal()]
        )
        for line in (f"Error: {first}", *rest):
            say(line, stderr=True)
        _leave(2)
    except MemoryError:
        print("Error: there is not enough memory; try a lower --memory-limit", file=sys.stderr)
        _leave(2)
    except KeyboardInterrupt:
        _leave(130)
    except SystemExit as end:
        if not isinstance(end.code, int) or "distributed" in sys.modules:
            raise
        _leave(end.code)


def _leave(status: int) -> NoReturn:
    """Skip the orderly exit. It is slow, and waits for any thread inside a compiler or a solver."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(status)
