"""The `exactline` program. Commands import what they need when they run, so `--help` is quick."""

import contextlib
import gc
import inspect
import io
import logging
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, NoReturn, cast, get_args

import typer
from typer.core import TyperCommand, TyperGroup

import exactline
from exactline.cli import wildcards
from exactline.formats.tables.options import Doubt
from exactline.problems.errors import InputError
from exactline.problems.messages import Message

_IS_WINDOWS = os.name == "nt"


class _BareFlags:
    """Keeps typer from showing a type beside the options that take no value."""

    def get_params(self, context: Any) -> Any:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _Command(_BareFlags, TyperCommand):
    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        """Also refuse a missing parameter, which typer 0.16 passes on as None under a later click."""
        rest = super().parse_args(context, args)
        if context.resilient_parsing:  # The shell is completing a command that is half typed.
            return rest
        for parameter in self.params:
            if parameter.required and context.params.get(parameter.name) is None:
                kind = parameter.param_type_name
                shown = parameter.metavar if kind == "argument" else parameter.opts[0]
                context.fail(f"Missing {kind} {shown!r}.")
        return rest

    def make_parser(self, context: Any) -> Any:
        """Give a parser that on Windows expands the paths, before they are checked."""
        parser: Any = super().make_parser(context)
        parse = parser.parse_args

        def parse_and_expand(args: list[str]) -> Any:
            values, *rest = parse(args)
            declared = inspect.signature(cast(Any, self.callback)).parameters
            for parameter in self.params:
                name = parameter.name or ""
                annotation = declared[name].annotation if name in declared else None
                is_path = _holds_paths(annotation) or parameter.metavar in ("FILE", "PLAN")
                if is_path and name in values:
                    values[name] = _expanded(values[name], parameter.param_type_name == "argument")
            return values, *rest

        if _IS_WINDOWS:
            parser.parse_args = parse_and_expand
        return parser


def _holds_paths(annotation: object) -> bool:
    return annotation is Path or any(map(_holds_paths, get_args(annotation)))


def _expanded(value: object, is_input: bool) -> object:
    """Expand `~` in a parameter's paths, and in those of an input the wildcards too."""
    if isinstance(value, str):
        path = wildcards.at_home(value)
        return wildcards.only_match(path) if is_input else path
    if isinstance(value, list | tuple):
        paths = [wildcards.at_home(path) for path in value]
        return [found for path in paths for found in wildcards.matches(path)] if is_input else paths
    return value


class _Program(_BareFlags, TyperGroup):
    pass


_COMMANDS = (
    "serve", "solve", "rebalance", "simulate", "bound", "rotate", "advise", "schedule", "check", "verify",
    "inspect", "forget", "export", "example", "generate", "prepare", "bench", "tune",
)  # fmt: skip
"""Each is a function in the module of its name."""


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"exactline {exactline.__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Balance assembly lines whose workers differ. Try: exactline example workshop --solve"""


def make_app(wanted: str | None = None) -> typer.Typer:
    """Build the program. If one of its commands is wanted, the time for the others is saved."""
    app = typer.Typer(cls=_Program, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_about)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        app.command(cls=_Command)(getattr(import_module(f"exactline.cli.{name}"), name))
    if wanted not in _COMMANDS:
        about = "List, export, back up and restore the lines that serve keeps."
        library = typer.Typer(cls=_Program, no_args_is_help=True, help=about)
        for name, action in import_module("exactline.cli.library").COMMANDS.items():
            library.command(name, cls=_Command)(action)
        app.add_typer(library, name="library")
    return app


def __getattr__(name: str) -> typer.Typer:
    """Give `app`, the whole program, to those who import it."""
    if name != "app":
        raise AttributeError(name)
    return make_app()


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
        make_app(*sys.argv[1:2])(prog_name="exactline", windows_expand_args=False)
    except InputError as error:
        from exactline.report.terminal import say

        command = ["exactline", *sys.argv[1:]]
        first, *rest = (
            error.lines(command) if isinstance(error, Doubt) else [error.message.for_terminal()]
        )
        for line in (f"Error: {first}", *rest):
            say(line, stderr=True)
        _leave(2)
    except (ImportError, OSError) as error:
        from exactline.runtime.libraries import missing_runtime

        if (advice := missing_runtime(error)) is None:
            raise
        print(f"Error: {advice}", file=sys.stderr)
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
