"""The limits on a station, for any formulation that says who holds which task."""

from collections.abc import Sequence

from exactline.contexts.station_limits import UNLIMITED, StationLimits
from exactline.models.program import Program


def add_limits(
    program: Program, limits: StationLimits, holders: Sequence[tuple[int, Sequence[int]]]
) -> None:
    """Each holder is a worker's column, with a literal for each task."""
    users: list[list[int]] = [[] for _ in limits.stock]
    for worker, holds in holders:
        for limit in limits.sums:
            terms = [(weight, holds[task]) for task, weight in limit.terms(worker)]
            program.at_most(limit.option, [t for t in terms if t[1] != program.false], limit.cap)
        uses = [program.any_of("uses_machine", [holds[t] for t in own]) for own in limits.tasks_on]
        program.at_most("machines_of_worker", [(1, used) for used in uses], limits.most_machines)
        for machine, used in enumerate(uses):
            users[machine].append(used)
    for stock, own in zip(limits.stock.tolist(), users, strict=True):
        if stock != UNLIMITED:
            program.at_most("stock", [(1, used) for used in own], stock)
