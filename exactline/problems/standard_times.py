"""A line's standard times as a plain table, which is how they are stored and edited."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import fmean

from exactline.problems.line import Line, changed
from exactline.problems.mix import weighted_mean
from exactline.problems.times import Number

Standard = list[list[Number]]
"""Each task's standard time, for each product model or just once."""


def standard_times(line: Line) -> list[list[Number] | None] | None:
    """Give the standard times of a line with identical workers, or of one that has skills.

    A task that was added with its workers' own times has None.
    """
    standard = line if line.identical else line.standard
    if standard is None:
        return None
    tables = standard.mix.times().values() if standard.mix else [standard.times]
    rows = ([times[0] or 0 for times in models] for models in zip(*tables, strict=True))
    by_task = dict(zip(standard.tasks, rows, strict=True))
    return [by_task.get(task) for task in line.tasks]


def with_standard_times(line: Line, times: Sequence[Sequence[Number] | None] | None) -> Line:
    """Copy a line with other standard times. Its workers' times stay as they are."""
    known = {task: own for task, own in zip(line.tasks, times or (), strict=False) if own}
    if line.identical or not known:
        return changed(line, standard=None)
    weights = line.mix.weights if line.mix else None
    models = {m: [own[n] for own in known.values()] for n, m in enumerate(weights or ())}
    means = [
        weighted_mean([Decimal(str(time)) for time in own], weights) if weights else own[0]
        for own in known.values()
    ]
    standard = Line(means, tasks=known, mix=weights, model_times=models or None, unit=line.unit)
    return changed(line, standard=standard)


def mean_standard(line: Line, times: Sequence[Number]) -> float:
    return fmean(times, list(line.mix.weights.values()) if line.mix else None)


def pace_of(standard: float, time: Number | Decimal | None) -> float | None:
    """Return a time's pace in percent of standard, with the fewest decimals that explain it.

    Times are rounded to the thousandth, so a round pace is likelier than the exact quotient.
    """
    if time is None:
        return None
    if not (standard and time):
        return 100
    exact = 100 * standard / float(time)
    rounded = (round(exact, places) for places in range(4))
    return next(
        (p for p in rounded if p and abs(100 * standard / p - float(time)) < 0.00051), exact
    )
