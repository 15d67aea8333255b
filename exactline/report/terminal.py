"""Results in a terminal. Users' text goes in as `Text`, so it is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exactline.problems.checker import Verdict
from exactline.problems.errors import counted
from exactline.problems.messages import Message
from exactline.problems.outcomes import passed_over, provided
from exactline.problems.plan import Plan, Rotation
from exactline.problems.result import Result
from exactline.problems.shop import Schedule
from exactline.problems.texts import escaped
from exactline.report import words

if TYPE_CHECKING:
    from exactline.formats.tables.reading import Reading
    from exactline.problems.advice import Advice
    from exactline.problems.bounds import Bounds
    from exactline.problems.choices import Rebalancing
    from exactline.problems.line import Line
    from exactline.problems.simulation import Simulation
    from exactline.proofs.verifier import Verification

_BAR = 20
"""The width of the bar for the highest load, in characters."""
_TIME_COLUMNS = 8
"""The most columns of times in the preview of a reading."""


def console(stderr: bool = False) -> Console:
    """Make a console that breaks no sentence, and that is wide when it writes to a file."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    if not made.is_terminal:
        made.width = 120
    return made


def say(text: object, style: str = "", stderr: bool = False) -> None:
    shown = text.for_terminal() if isinstance(text, Message) else text
    console(stderr).print(Text(escaped(shown), style))


def _cell(content: object, encoding: str) -> Text:
    """Make a table's cell, with the characters that the output's encoding lacks spelled out.

    The stream would spell them out too, but only after the columns have been measured.
    """
    text = content.plain if isinstance(content, Text) else escaped(content)
    spelled = text.encode(encoding, "backslashreplace").decode(encoding)
    return content if isinstance(content, Text) and spelled == text else Text(spelled)


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    right: Iterable[int] = (),
    fixed: Sequence[int] = (),
) -> None:
    """Print a table, with the given columns aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    numeric = set(right)
    screen = console()
    for column, heading in enumerate(header):
        justify: Any = "right" if column in numeric else "left"
        table.add_column(
            _cell(heading, screen.encoding),
            justify=justify,
            overflow="fold",
            no_wrap=column in numeric or column in fixed,
        )
    for row in rows:
        table.add_row(*(_cell(content, screen.encoding) for content in row))
    screen.print(table, soft_wrap=False)
    screen.print()


def print_result(result: Result[Any]) -> None:
    if isinstance(result.plan, Plan):
        _print_stations(result.plan, result.unit)
    elif isinstance(result.plan, Rotation):
        _print_rotation(result.plan, result.unit)
    elif isinstance(result.plan, Schedule):
        _print_machines(result.plan)
    if result.frontier is not None:
        rows = words.frontier_rows(result)
        print_table(rows[0], rows[1:], range(len(rows[0])))
    if result.lap_curve is not None:
        rows = words.lap_rows(result)
        print_table(rows[0], rows[1:], range(4))
    if result.plan is not None:
        say("   ".join(f"{name} {value}" for name, value in words.figures(result)), "bold")
    for remark in words.remarks(result):
        say(remark)
    say(words.asked(result.question))
    say(words.verdict(result, Message.for_terminal), "green" if result.status == "optimal" else "")


def _print_stations(plan: Plan, unit: str | None) -> None:
    slowest = set(words.bottlenecks(plan))
    highest = plan.cycle_time or 1
    full, empty = "█·" if console().encoding.startswith("utf") else "#."
    width = _BAR if console().width > 70 else _BAR // 2
    rows = []
    for number, station in enumerate(plan.stations, 1):
        filled = round(width * (station.cycle_time or 0) / highest)
        bar = Text(full * filled, "yellow" if number in slowest else "blue")
        bar.append(empty * (width - filled) + (" <" if number in slowest else ""), "default")
        # Descriptions are long, so each gets a row.
        between = Text("\n" if station.descriptions else ", ")
        tasks = between.join(Text(escaped(task)) for task in station.task_labels() or ["(idle)"])
        rows.append(
            [number, words.joined(station.workers), tasks, words.number(station.cycle_time), bar]
        )
    print_table(
        ["Station", "Worker", "Tasks", words.with_unit("Load", unit), ""], rows, (0, 3), [4]
    )
    if needs := [heading[0].upper() + heading[1:] for heading in plan.stations[0].needs()]:
        rows = [
            [n, words.joined(s.workers), *s.needs().values()]
            for n, s in enumerate(plan.stations, 1)
        ]
        figures = [n for n, cell in enumerate(rows[0]) if isinstance(cell, int | float)]
        print_table(["Station", "Worker", *needs], rows, figures)


def _print_rotation(rotation: Rotation, unit: str | None) -> None:
    for number, plan in enumerate(rotation.periods, 1):
        say(f"Period {number}: cycle time {words.duration(plan.cycle_time, unit)}", "bold")
        _print_stations(plan, unit)
    done = sorted(rotation.coverage().items(), key=lambda entry: (len(entry[0]), entry[0]))
    print_table(
        ["Worker", "Different tasks"], [[worker, len(tasks)] for worker, tasks in done], [1]
    )


def _print_machines(schedule: Schedule) -> None:
    rows = words.machine_rows(schedule)
    print_table(rows[0], rows[1:], (3, 4, 5))


@contextmanager
def progress() -> Iterator[Callable[[Result[Any]], None] | None]:
    """Show the incumbent's objective and the bound on standard error, if that is a terminal."""
    screen = console(stderr=True)
    if not screen.is_terminal:
        yield None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=screen, transient=True, redirect_stdout=False) as display:
        task = display.add_task("Searching", total=None)

        def update(result: Result[Any]) -> None:
            state = "  ".join(f"{name} {value}" for name, value in words.figures(result)[:3])
            state = state if result.plan else "Searching"
            display.update(task, description=f"{state}  (Ctrl-C stops and keeps the best)")

        yield update


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (title, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    screen = console(True)
    with Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal
    ) as display:
        task = display.add_task(title, total=None)
        yield lambda done, parts: display.update(task, completed=done, total=parts)


def print_verdict(result: Result[Any]) -> None:
    """Show a checked plan's loads, and what is wrong with it."""
    plan = result.plan
    verdict = Verdict(result.violations, result.objective)
    if isinstance(plan, Plan) and plan.stations:
        _print_stations(plan, result.unit)
    elif isinstance(plan, Rotation) and all(period.stations for period in plan.periods):
        _print_rotation(plan, result.unit)
    for remark in words.demand_remarks(result):
        say(remark)
    name = {Rotation: "variety", Schedule: "makespan"}.get(type(plan), "cycle time")
    say(words.asked(result.question) + passed_over(result.unused))
    ifs = provided(result.assumptions)
    if verdict.valid:
        say(f"The plan is valid, with {name} {words.number(verdict.objective)}{ifs}.", "green")
        return
    say(f"The plan is invalid, with {counted(len(verdict.violations), 'violation')}{ifs}:", "red")
    for violation in verdict.violations:
        say(f"- {violation}")


def print_verification(found: "Verification", unit: str | None) -> None:
    if not found:
        say(f"The proof does not hold: {found.reason}.", "red")
        return
    below = (
        ""
        if found.bound is None
        else f" with a cycle time below {words.duration(found.bound, unit)}"
    )
    checked = counted(found.states, "state")
    say(
        f"The proof holds ({checked}): with one worker at each station, there is no plan"
        f"{below}{provided(found.assumptions)}.",
        "green",
    )


def print_reading(reading: "Reading") -> None:
    for parts in (reading.sheets, reading.columns, reading.rows):
        if parts:
            rows = [[part.place.partition(" ")[2], *part[1:]] for part in parts]
            print_table(
                [parts[0].place.partition(" ")[0].capitalize(), "Name", "Role", "Why"], rows
            )
    tasks = reading.first_tasks()
    keys = [key for key in tasks[0] if key != "times"]
    columns = list(tasks[0]["times"])[:_TIME_COLUMNS]
    rows = [
        [words.joined(task[key]) if key == "predecessors" else task[key] for key in keys]
        + [words.number(task["times"][column]) for column in columns]
        for task in tasks
    ]
    print_table([*map(str.capitalize, keys), *columns], rows, range(len(keys), len(rows[0])))
    assumed = [f"Assumed: {sentence}" for sentence in reading.problem.assumptions]
    assumed += filter(None, [passed_over(reading.problem.unused).strip()])
    for note in (repr(reading.problem).strip("<>") + ".", *reading.problem.notes, *assumed):
        say(note)


def print_bounds(found: "Bounds") -> None:
    rows = [
        [
            entry.name,
            "no plan" if entry.value is None else words.number(entry.value),
            f"{entry.seconds:.3f}",
            entry.reason,
        ]
        for entry in found.entries
    ]
    print_table(["Bound", "Value", "Seconds", "Why it holds"], rows, (1, 2))
    best = f"Best lower bound: {words.duration(found.bound, found.unit)}"
    say(words.asked(found.question))
    say(
        ("Proven infeasible" if found.bound is None else best) + provided(found.assumptions), "bold"
    )
    if found.unused:
        say(passed_over(found.unused).strip())


def print_advice(advice: "Advice") -> None:
    from exactline.report.advice import closing, opening, tables

    for sentence in opening(advice):
        say(sentence, "bold")
    for name, (header, *rows) in tables(advice).items():
        print_table(header, rows, (1, 2) if name == "Absences" else (2, 3, 4, 5))
    for sentence in closing(advice):
        say(sentence)


def print_rebalancing(line: "Line", found: "Rebalancing") -> None:
    from exactline.report import handover

    result = found.result
    line = handover.as_of(line, found)
    if found.choices:
        header, *rows = handover.choice_rows(found)
        print_table(header, rows, range(len(header) - 2))
    for sentence in handover.summary(found):
        say(sentence, "bold")
    if result.plan:
        console().print()
        header, *rows = handover.handover_rows(line, found.today, result.plan)
        if rows:
            print_table(header, rows)
        else:
            say("Nobody's work changes.")
    print_result(replace(result, moves=None, worker_moves=None))
    for remedy in found.remedies:
        say(remedy, "bold")


def print_simulation(found: "Simulation") -> None:
    from exactline.report.simulation import sentences, tables

    for header, *rows in tables(found).values():
        print_table(header, rows, [0, *range(2, len(header))])
    for number, sentence in enumerate(sentences(found)):
        say(sentence, "" if number else "bold")
