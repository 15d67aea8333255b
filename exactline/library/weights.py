"""The grids of names and numbers: the model mix, and the skill grades."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from exactline.library.cells import Cell, CellError, parse_pace
from exactline.library.fitting import NO_RENAMES
from exactline.library.record import Record
from exactline.problems.errors import InputError, quoted
from exactline.problems.line import changed, edited
from exactline.problems.line_changes import LineData
from exactline.problems.mix import weighted_mean
from exactline.problems.skills import paced
from exactline.problems.standard_times import mean_standard, pace_of, with_standard_times
from exactline.problems.times import Number, as_number
from exactline.problems.units import parse_amount

GRIDS = ("mix", "grades")
_MOST_ROWS = 100
"""The most models or grades that a grid takes. Each model has a whole table of times."""

Rows = list[tuple[str | None, str, Number]]
"""Each row's former name, or None for a new row, with its name and its number."""


def rows_of(record: Record, grid: str) -> Rows:
    line = record.line
    numbers = line.levels if grid == "grades" else line.mix.weights if line.mix else {}
    return [(name, name, number) for name, number in numbers.items()]


def with_rows(record: Record, grid: str, rows: Rows) -> Record:
    return _with_grades(record, rows) if grid == "grades" else _with_mix(record, rows)


def with_cells(record: Record, grid: str, cells: Sequence[Cell]) -> Record:
    """Set names and numbers. A new model has the weight 1, and a new grade the standard pace."""
    rows = rows_of(record, grid)
    for row, column, text in sorted(cells):
        text = text.strip()
        if column > 1 or (row >= len(rows) and not text):
            continue
        if not 0 <= row <= min(len(rows), _MOST_ROWS - 1):
            raise InputError(f"the grid takes at most {_MOST_ROWS} rows, without gaps")
        if row == len(rows):
            rows.append((None, str(row + 1), 100 if grid == "grades" else 1))
        former, name, number = rows[row]
        try:
            rows[row] = (former, name, _number(grid, text)) if column else (former, text, number)
        except InputError as error:
            raise CellError(row, column, error.message) from None
    names = [name.casefold() for _, name, _ in rows]
    for row, name in enumerate(names):
        if not name or name in names[:row]:
            cause = f"there is already a row {quoted(rows[row][1])}" if name else "it needs a name"
            raise CellError(row, 0, cause)
    return with_rows(record, grid, rows)


def _number(grid: str, text: str) -> Number:
    if grid == "grades":
        return parse_pace(text, {}) or 0
    try:
        weight = parse_amount("mix", text.removesuffix("%").replace(",", "."))
    except InputError:
        weight = None
    if not weight:
        raise InputError(f"{quoted(text)} is not a weight; write a number above 0, such as 75")
    return as_number(weight)


def _with_mix(record: Record, rows: Rows) -> Record:
    """Change the models and their weights. A new model starts with the mean times."""
    line = record.line
    weights = {name: weight for _, name, weight in rows}
    models = list(line.mix.weights) if line.mix else []

    def remix(data: LineData) -> None:
        tables = [data.model_times[former] if former else data.times for former, _, _ in rows]
        data.model_times = {m: [*map(list, own)] for m, own in zip(weights, tables, strict=True)}
        data.mix = weights or None
        for row, own in enumerate(data.times if rows else ()):
            for worker in (worker for worker, time in enumerate(own) if time is not None):
                times = [table[row][worker] for table in data.model_times.values()]
                own[worker] = weighted_mean([Decimal(str(time or 0)) for time in times], weights)

    if line.identical or not record.standard:
        return record.with_problem(edited(line, remix), NO_RENAMES, keeps_proofs=False)
    standard = [
        [own[models.index(former)] if former else round(mean, 6) for former, _, _ in rows]
        or [round(mean, 6)]
        for own in record.standard
        for mean in [mean_standard(line, own)]
    ]
    mixed = with_standard_times(edited(line, remix), standard)
    paces = _paces(record)
    return _retimed(record.with_problem(mixed, NO_RENAMES, False), lambda t, w: paces[t][w])


def _with_grades(record: Record, rows: Rows) -> Record:
    """Change the grades. Whoever had the pace of a grade gets its new one."""
    old = record.line.levels
    new_pace = {old[former]: pace for former, _, pace in rows if former and old[former] != pace}
    line = changed(record.line, levels={name: pace for _, name, pace in rows})
    paces = _paces(record)
    graded = record.with_problem(line, NO_RENAMES, keeps_proofs=not new_pace)
    return _retimed(graded, lambda t, w: _regraded(paces[t][w], new_pace)) if new_pace else graded


def _regraded(pace: float | None, new_pace: Mapping[Number, Number]) -> float | None:
    return pace and (new_pace.get(pace, pace) or None)


def _paces(record: Record) -> list[list[float | None]]:
    means = (mean_standard(record.line, own) for own in record.standard or ())
    pairs = zip(means, record.line.times, strict=True)
    return [[pace_of(mean, time) for time in times] for mean, times in pairs]


def _retimed(record: Record, pace_at: Callable[[int, int], float | None]) -> Record:
    """Work out all times from the standard ones, and from the pace for each task and worker."""
    line = record.line

    def retime(data: LineData) -> None:
        tables = [data.times, *data.model_times.values()]
        for task, own in enumerate(record.standard or ()):
            standards = [round(mean_standard(line, own), 6), *own]
            for worker in range(len(data.workers)):
                pace = pace_at(task, worker)
                for table, standard in zip(tables, standards, strict=False):
                    table[task][worker] = paced(standard, Decimal(str(pace)) if pace else None)

    return record.with_problem(edited(line, retime), NO_RENAMES, keeps_proofs=False)
