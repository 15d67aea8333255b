"""The scarce skill that sets a line's pace, if there is one."""

import itertools
from fractions import Fraction

import numpy as np

from exactline.problems.line import Line
from exactline.problems.outcomes import ScarceSkill
from exactline.problems.times import CANNOT, Number, as_number

_SETS_THE_PACE = 0.8
"""Work that alone needs this share of the cycle time is worth naming."""
_MOST_TEAMS = 40
"""So many of the smallest sets of able workers are tried, each by itself and with each other one."""


def scarce_skill(line: Line, cycle_time: Number) -> ScarceSkill | None:
    """Find the few workers whom the tasks that nobody else can do would keep busiest.

    Those tasks at their fastest times, spread evenly over those workers, bound every cycle time.
    """
    if line.identical:
        return None
    is_able = line.ticks != CANNOT
    is_able[:, [line.workers.index(worker) for worker in line.rules.absent]] = False
    fastest = np.ma.masked_array(line.ticks, ~is_able).min(axis=1).filled(0)
    staff = len(line.workers) - len(line.rules.absent)
    teams = sorted(np.unique(is_able, axis=0), key=np.sum)[:_MOST_TEAMS]
    best: tuple[Fraction, int] = Fraction(0), 0
    found = None
    for first, second in itertools.combinations_with_replacement(teams, 2):
        team = first | second
        if not 0 < (size := int(team.sum())) <= staff / 2:
            continue
        tasks = np.flatnonzero(~is_able[:, ~team].any(axis=1))
        if (own := (Fraction(int(fastest[tasks].sum()), size) * line.tick, -size)) > best:
            best, found = own, (team, tasks)
    if found is None or best[0] < _SETS_THE_PACE * cycle_time:
        return None
    team, tasks = found
    return ScarceSkill(
        workers=tuple(itertools.compress(line.workers, team)),
        tasks=tuple(line.tasks[task] for task in tasks),
        machines=tuple(
            dict.fromkeys(filter(None, (line.machines[t] for t in tasks if line.machines)))
        ),
        cycle_time=as_number(Fraction(int(best[0] * 10**6), 10**6)),
    )
