"""The limits on a station, for any formulation that says who holds which task."""

import math
from collections.abc import Iterable, Sequence

from exactline.contexts.station_limits import UNLIMITED, StationLimits
from exactline.models.program import Program, Terms
from exactline.problems.line import Line


def add_limits(
    program: Program,
    limits: StationLimits,
    holders: Sequence[tuple[int, Sequence[int]]],
    parts: Sequence[Sequence[int]] = (),
) -> None:
    """Each holder is a worker's column, with a literal for each task.

    Where tasks are shared, `parts` has each holder's variable for their parts of each task.
    """
    users: list[list[int]] = [[] for _ in limits.stock]
    for number, (worker, holds) in enumerate(holders):
        for limit in limits.sums:
            if parts and not limit.counts_whole:
                terms = [(weight, parts[number][task]) for task, weight in limit.terms(worker)]
                program.row(limit.feature.name.lower(), terms, high=limit.cap)
                continue
            terms = [(weight, holds[task]) for task, weight in limit.terms(worker)]
            program.at_most(
                limit.feature.name.lower(), [t for t in terms if t[1] != program.false], limit.cap
            )
        uses = [program.any_of("uses_machine", [holds[t] for t in own]) for own in limits.tasks_on]
        program.at_most("machines_of_worker", [(1, used) for used in uses], limits.most_machines)
        for machine, used in enumerate(uses):
            users[machine].append(used)
    for stock, own in zip(limits.stock.tolist(), users, strict=True):
        if stock != UNLIMITED:
            program.at_most("stock", [(1, used) for used in own], stock)


def margin_terms(program: Program, line: Line, parts: Iterable[tuple[int, int, int]]) -> Terms:
    """Give what `--on-time` adds to a load. Each part is a task, a worker, and the literal for them.

    The variances are whole multiples of the line's grain, so the row is exact.
    """
    if line.variances is None or line.timing is None or program.sketch:
        return []
    variances = [(float(line.variances[task, worker]), does) for task, worker, does in parts]
    most = math.isqrt(int(sum(variance for variance, _ in variances))) + 1
    scale = line.timing.grain.denominator
    margin, square = program.variable("margin", 0, most), program.variable("square", 0, most**2)
    program.squares.append((margin, square))
    terms = [(int(scale * variance), does) for variance, does in variances]
    program.row("on_time", [*terms, (-scale, square)], high=0)
    return [(1, margin)]
