"""Two ways to say that a unit meets the tasks in order, within its laps.

`by_returns` counts the arcs that lead back up the line. It has a clause for each arc and each two
workers who can do its ends, so it suits sparse skills, on which clause learning soon finds the paths
that need too many laps. `by_slots` gives each task a point in time. It is far smaller, and as good once
the order of the workers is given.
"""

import itertools
from collections.abc import Mapping, Sequence

from exactline.contexts.laps import LapProblem
from exactline.models.laps.seating import Seating
from exactline.models.program import Program

Holds = Sequence[Mapping[int, int]]
"""For each task: by worker, the literal for them having a piece of it."""


def by_returns(program: Program, problem: LapProblem, holds: Holds, seating: Seating) -> None:
    """Add lap[b] ≥ lap[a] + wraps[a] + returns[a, b] for each arc, or its like for one lap or a U."""
    names = problem.line.tasks
    if problem.u_line:
        _on_a_u(program, problem, holds, seating)
        return
    firsts = lasts = holds
    wraps = [program.false] * len(names)
    laps = [program.variable(f"lap_{name}", 1, problem.laps) for name in names if problem.laps > 1]
    if problem.parts > 1 and laps:
        spans = [_span(program, *own, seating) for own in zip(names, holds, strict=True)]
        firsts, lasts, wraps = (list(own) for own in zip(*spans, strict=True))
        for name, lap, wrap in zip(names, laps, wraps, strict=True):
            program.row(f"last_lap_{name}", [(1, lap), (1, wrap)], high=problem.laps)
    for a, b in problem.line.arcs:
        returns = program.variable(f"returns_{names[a]}_{names[b]}") if laps else program.false
        for (giver, gives), (taker, takes) in itertools.product(
            lasts[a].items(), firsts[b].items()
        ):
            program.clause("returns", [~gives, ~takes, ~seating.ahead(taker, giver), returns])
        if laps:
            terms = [(1, laps[b]), (-1, laps[a]), (-1, wraps[a]), (-1, returns)]
            program.row(f"precedence_{names[a]}_{names[b]}", terms, 0)


def _span(
    program: Program, name: str, holds: Mapping[int, int], seating: Seating
) -> tuple[dict[int, int], dict[int, int], int]:
    """Choose a shared task's first and last worker, and say whether a new lap begins between them.

    Each piece takes the first lap that it can, so all lie within one round of the loop.
    """
    if len(holds) < 2:
        return dict(holds), dict(holds), program.false
    first, last, late = (
        {worker: program.variable(f"{word}_piece_{name}") for worker in holds}
        for word in ("first", "last", "late")
    )
    wraps = program.any_of("wraps", late.values())
    for ends in (first, last):
        program.count("one_end", ends.values(), 1, 1)
        for worker, end in ends.items():
            program.clause("one_end", [~end, holds[worker]])
    for worker, other in itertools.permutations(holds, 2):
        program.clause(
            "wraps", [~first[other], ~holds[worker], seating.ahead(other, worker), late[worker]]
        )
        beyond_the_last = [~last[other], ~holds[worker], seating.ahead(worker, other)]
        program.clause("wraps", [*beyond_the_last, wraps])
        program.clause("wraps", [*beyond_the_last, ~late[worker]])
    return first, last, wraps


def _on_a_u(program: Program, problem: LapProblem, holds: Holds, seating: Seating) -> None:
    """No arc leads against the unit's way on either side of the U, or from the way back to the way out."""
    names = problem.line.tasks
    back = []
    for name, own in zip(names, holds, strict=True):
        if problem.parts == 1:
            back.append(dict.fromkeys(own, program.variable(f"back_{name}")))
        else:
            back.append({worker: program.variable(f"back_{name}") for worker in own})
    for a, b in problem.line.arcs:
        if problem.parts == 1 and holds[a] and holds[b]:
            program.clause("way_back", [~back[a][min(holds[a])], back[b][min(holds[b])]])
        for (giver, gives), (taker, takes) in itertools.product(holds[a].items(), holds[b].items()):
            gives_back, takes_back = back[a][giver], back[b][taker]
            program.clause("way_out", [~gives, ~takes, ~seating.ahead(taker, giver), takes_back])
            program.clause("way_back", [~gives, ~takes, ~seating.ahead(giver, taker), ~gives_back])
            if problem.parts > 1:
                program.clause("way_back", [~gives, ~takes, ~gives_back, takes_back])


def by_slots(program: Program, problem: LapProblem, holds: Holds, seating: Seating) -> None:
    """Add start[t] ≤ slot of each piece of t ≤ end[t], and end[a] ≤ start[b] for each arc.

    With S stations, a piece's slot is S × lap + seat. On a U's way back it is 2 S − 1 − seat.
    """
    names, count = problem.line.tasks, len(seating.names)
    starts = ends = [
        program.variable(f"slot_{name}", 0, count * problem.laps - 1) for name in names
    ]
    if problem.parts > 1:
        ends = [
            program.variable(f"last_slot_{name}", 0, count * problem.laps - 1) for name in names
        ]
    for name, start, end, own in zip(names, starts, ends, holds, strict=True):
        if problem.parts == 1 and seating.seats is not None and not problem.u_line:
            lap = program.variable(f"lap_{name}", 0, problem.laps - 1)
            seats = [(seating.seats[worker], literal) for worker, literal in own.items()]
            program.row("slot", [(-1, start), (count, lap), *seats], 0, 0)
            continue
        for worker, literal in own.items():
            seat = seating.seat(worker)
            if problem.u_line:
                out, back = (program.variable(f"{way}_{name}") for way in ("out", "back"))
                program.row("one_way", [(1, out), (1, back), (-1, literal)], 0, 0)
                mirrored = [(2 * count - 1, program.true), *((-own, term) for own, term in seat)]
                ways = [(out, seat), (back, mirrored)]
            else:
                lap = program.variable(f"lap_{name}", 0, problem.laps - 1)
                ways = [(literal, [(count, lap), *seat])]
            for is_taken, slot in ways:
                program.row("slot", [*slot, (-1, start)], 0, only_if=is_taken)
                program.row("slot", [*slot, (-1, end)], high=0, only_if=is_taken)
    for a, b in problem.line.arcs:
        program.row(f"precedence_{names[a]}_{names[b]}", [(1, starts[b]), (-1, ends[a])], 0)
