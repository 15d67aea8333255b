"""What commands do around their call: turn options into arguments, then show and save the result."""

import contextlib
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import typer

import exactline
from exactline.cli import confirm
from exactline.cli.options import STARTED, Values
from exactline.formats.json_text import format_json
from exactline.formats.saving import UnwritableError, format_problem, require_writable, spare_names
from exactline.formats.settings import read_settings
from exactline.formats.tables.content.references import Names
from exactline.formats.tables.options import several
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import Line, own_variation
from exactline.problems.messages import Message
from exactline.problems.result import Result
from exactline.problems.rules import RULES, Rule
from exactline.report import outputs, terminal


def load(file: Path, kind: Any, reading: Values, as_json: bool = False) -> Any:
    """Read the problem, have what is assumed confirmed where somebody is there, and say how it was read."""
    found = exactline.inspect(file, kind=kind, **reading)
    if not (as_json or reading["yes"]) and confirm.is_attended():
        found = confirm.confirmed(found)
    problem = found.problem
    for note in problem.notes:
        terminal.say(note, "dim", stderr=True)
    return problem


def inputs(file: Path, reading: Values, *others: Path | str | None) -> list[Path]:
    """List the files that no output may replace."""
    return [Path(p) for p in (file, reading["precedences"], reading["skills"], *others) if p]


def require_own_file(proof: Path, inputs: Sequence[Path | None], results: Sequence[Path]) -> None:
    require_writable(proof, None, filter(None, inputs))
    if proof.resolve() in map(Path.resolve, results):
        raise InputError(f"{proof}: --proof and --output need a file each")


def name_values(texts: Sequence[str] | None, option: str = "--param") -> dict[str, str]:
    pairs = [text.partition("=") for text in texts or ()]
    for name, sign, _ in pairs:
        if not sign:
            raise InputError(f"{option} is {quoted(name)}; give NAME=VALUE")
    return {name.strip(): value for name, _, value in pairs}


def search_arguments(search: Values, param: Sequence[str] | None, config: Path | None) -> Values:
    """Give the keyword arguments that `solve`, `rotate` and `schedule` share."""
    method, params = search["method"], name_values(param)
    if config is not None:
        method, tuned = read_settings(config, trusted=[search["method"]])
        if search["method"] not in ("auto", method):
            raise InputError(
                f"{config}: these are parameters of {method}, not of {search['method']}"
            )
        params = tuned | params
    return search | {"method": method, "params": params}


def asked_arguments(asked: Values, line: Any) -> Values:
    """Split the rules' texts. A name may itself hold a comma or an equals sign."""
    known = (
        (line.tasks, line.workers, line.machine_types) if isinstance(line, Line) else ((), (), ())
    )
    names = dict(zip(("task", "worker", "machine"), map(Names, known), strict=True))

    def find(operand: str, text: str) -> str | None:
        return names[operand].find(text) if operand in names else None

    def entry(rule: Rule, text: str) -> object:
        first, parts = rule.operands[0], [text]
        if rule.is_group:
            parts = several(text, partial(find, first))
        elif len(rule.operands) > 1:
            cuts = [place for place, sign in enumerate(text) if sign == "="]
            if not cuts:
                raise InputError(f"{rule.option} is {quoted(text)}; give {rule.form}")
            cut = next((place for place in cuts if find(first, text[:place])), cuts[0])
            parts = [text[:cut], text[cut + 1 :]]
        found = [find(kind, part) or part.strip() for kind, part in rule.operands_of(tuple(parts))]
        return found if rule.is_group or len(found) > 1 else found[0]

    return {
        name: [entry(RULES[name], text) for text in given]
        if isinstance(given, list) and name in RULES
        else given
        for name, given in asked.items()
    }


def print_json(data: dict[str, Any]) -> None:
    sys.stdout.buffer.write(format_json(data).encode())
    sys.stdout.flush()


def finish(found: bool, interrupted: bool = False) -> None:
    raise typer.Exit(130 if interrupted else 0 if found else 1)


def save_all(
    paths: Sequence[Path] | None, problem: Any, result: Any, source: Path | None
) -> list[InputError]:
    """Write what can be written, and list the failures. The `source` file names the product."""
    write = partial(outputs.write, problem=problem, result=result, product=Path(source or "").stem)
    failures = []
    for path in paths or ():
        try:
            write(path)
            terminal.say(f"Saved {path}", "dim", stderr=True)
        except InputError as error:
            rescued = _rescue(path, write) if isinstance(error, UnwritableError) else None
            if rescued is None:
                failures.append(error)
            else:
                terminal.say(
                    Message(error.message, Message.literal(f". Saved {rescued} instead.")),
                    stderr=True,
                )
    return failures


def _rescue(path: Path, write: Callable[[Path], None]) -> Path | None:
    """A file may have been opened in another program during the search. The result must not be lost."""
    for other in spare_names(path):
        with contextlib.suppress(InputError):
            write(other)
            return other
    return None


def ignore_further_interrupts() -> None:
    """A second Ctrl-C must not lose what the first one kept."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def _naming_failed_methods() -> Iterator[None]:
    """Turn the exception of a user's method into an error that says where in their code it arose."""
    from exactline.solvers.steps import search, user_methods

    try:
        yield
    except (Exception, SystemExit) as error:
        if not (method := getattr(error, search.FAILED_METHOD, None)):
            raise
        raise InputError(
            Message.literal(f"method {method} raised {user_methods.described(error)}")
        ) from None


def run_and_report(
    problem: Any,
    call: Callable[..., Result[Any]],
    as_json: bool,
    paths: Sequence[Path] | None = None,
    inputs: Sequence[Path | None] = (),
) -> None:
    """Check the outputs, run with live progress, then print and save whatever was found."""
    outputs.prepare(paths or (), [path for path in inputs if path])
    with terminal.progress() as update, _naming_failed_methods():
        result = call(on_progress=update)
    ignore_further_interrupts()
    result = replace(result, wall_seconds=time.perf_counter() - STARTED)
    failures = save_all(paths, problem, result, inputs[0] if inputs else None)
    proof_error = result.proof and result.proof.error
    if proof_error:
        failures.append(InputError(proof_error))
    elif result.proof:
        terminal.say(f"Saved the proof as {result.proof.file}", "dim", stderr=True)
    if as_json:
        is_logged = getattr(call, "keywords", {}).get("log")
        trace = {"trace": [entry.to_dict() for entry in result.trace]} if is_logged else {}
        print_json(result.to_dict() | trace)
        if result.plan is None:
            terminal.say(Message(result.reason or ""), stderr=True)
    else:
        terminal.print_result(result)
    if failures and (result.plan is not None or proof_error):
        raise failures[0]
    finish(result.plan is not None, result.interrupted)


def emit(problem: Any, path: Path | None, as_json: bool) -> None:
    """Save a line or a shop, or without a path print it."""
    if path is not None:
        outputs.write(path, problem)
        terminal.say(f"Saved {path}", "dim", stderr=True)
        return
    plain = isinstance(problem, Line) and not (
        as_json or problem.rules or own_variation(problem) or problem.cycle_time or problem.mix
    )
    sys.stdout.buffer.write(str(format_problem(problem, ".csv" if plain else ".json")).encode())


def pool_of(first: Sequence[Path] | None, more: Sequence[Path] | None) -> list[Path] | None:
    """Join the files of `--pool A B C`, of which the command line gives all but the first as arguments."""
    if more and not first:
        raise InputError(f"{more[0]}: this command takes one FILE; --pool takes several plans")
    return [*first, *(more or ())] if first else None
