"""What to do when no number of moves gives a plan: which skill is missing, or which rule to ease."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from exactline.problems.errors import listed, quoted
from exactline.problems.line import Line, changed
from exactline.problems.messages import Message
from exactline.problems.outcomes import Conflict
from exactline.problems.rules import Rules
from exactline.problems.times import CANNOT, as_number
from exactline.problems.units import parse_amount, parse_duration

_MOST_REMEDIES = 3
"""The most remedies that are searched for, since each takes several runs of a solver."""
_FACTORS = [Fraction(n, 20) for n in (21, 22, 23, 25, 30, 40, 80)]
"""The factors, from 1.05 to 4, by which a limit on strain or load is relaxed in turn."""

HasPlan = Callable[[Line], bool]
"""A test of whether a short search finds a feasible plan for a line."""


def remedies(line: Line, conflict: Conflict, has_plan: HasPlan) -> list[Message]:
    """List single changes that each make the line feasible.

    If nobody present can do some task, the missing skills are named without any search.
    """
    present = [w for w, name in enumerate(line.workers) if name not in line.rules.absent]
    is_able = line.ticks[:, present] != CANNOT
    if present and len(orphans := np.flatnonzero(~is_able.any(axis=1))):
        return list(_missing_skills(line, orphans.tolist(), present))
    found: list[Message] = []
    for rule in conflict.rules.each():
        if len(found) < _MOST_REMEDIES and (remedy := _eased(line, rule, has_plan)):
            found.append(remedy)
    if not present or line.mix:
        return found
    for task in conflict.tasks[: 2 * _MOST_REMEDIES]:
        if len(found) >= _MOST_REMEDIES:
            break
        row = line.tasks.index(task)
        learners = _nearest(line, [row], present)
        if learners and has_plan(_trained(line, row, learners[0])):
            found.append(Message(f"There is a plan if {_learns(line, learners[0], [row])}."))
    return found


def _missing_skills(line: Line, tasks: list[int], present: list[int]) -> Iterator[Message]:
    """Name each skill that nobody present has, with the worker who comes nearest to it."""
    groups: dict[str | int, list[int]] = {}
    for task in tasks:
        machine = line.machines[task] if line.machines and line.skills_by_machine else ""
        groups.setdefault(machine or task, []).append(task)
    for key, own in list(groups.items())[: 3 * _MOST_REMEDIES]:
        names = listed([line.tasks[task] for task in own])
        skill = (
            f"work the machine {quoted(key)}, for {names}"
            if isinstance(key, str)
            else f"do {names}"
        )
        able = [line.workers[w] for w in np.flatnonzero((line.ticks[own] != CANNOT).any(axis=0))]
        nearest = line.workers[_nearest(line, own, present)[0]]
        who_can = f" (only {listed(able)} can)" if able else ""
        yield Message(
            f"Nobody here can {skill}{who_can}. "
            f"{quoted(nearest)} comes nearest, by their pace at similar work."
        )


def _nearest(line: Line, tasks: list[int], present: Sequence[int]) -> list[int]:
    """Rank the present workers who cannot do all of `tasks` by their pace at similar tasks.

    A worker's merit is the sum over all tasks of likeness × pace, where pace is the fastest time
    divided by theirs. Two tasks are alike if they need the same machine, or if the same people can
    do them.
    """
    is_able = line.ticks != CANNOT
    likeness = (is_able == is_able[tasks[0]]).mean(axis=1) ** 2 + 0.01
    if line.machines and (machine := line.machines[tasks[0]]):
        likeness += 10 * (np.array(line.machines) == machine)
    times = np.where(is_able, line.ticks + 1.0, np.inf)
    pace = np.where(is_able, times.min(axis=1, keepdims=True, initial=1e18) / times, 0)
    merit = likeness @ pace
    return sorted((w for w in present if not is_able[tasks, w].all()), key=lambda w: -merit[w])


def _learns(line: Line, worker: int, tasks: list[int]) -> str:
    return f"{quoted(line.workers[worker])} learns {listed([line.tasks[task] for task in tasks])}"


def _trained(line: Line, task: int, worker: int) -> Line:
    """Return the line on which `worker` does `task` as fast as the slowest of those who can."""
    ticks = line.ticks.copy()
    ticks[task, worker] = ticks[task].max()
    return changed(line, ticks=ticks)


def _eased(line: Line, rule: Rules, has_plan: HasPlan) -> Message | None:
    """Describe the smallest relaxation of one rule that gives a plan, or return None if none does."""
    others = Rules()
    for own in line.rules.each():
        if own != rule:
            others = others.adding(**own.to_dict())
    if not has_plan(changed(line, rules=others)):
        return None
    (mention,) = rule.mentions()
    for step in _steps(line, rule):
        if has_plan(changed(line, rules=others.adding(**step.to_dict()))):
            return Message("There is a plan with ", *step.mentions(), " in place of ", mention, ".")
    if rule.absent:
        return Message(f"There is a plan if {quoted(rule.absent[0])} is there.")
    return Message("There is a plan without ", mention, ".")


def _steps(line: Line, rule: Rules) -> list[Rules]:
    """List the relaxations of a rule with a numeric limit, the smallest first. Other rules have none."""
    if rule.max_machines is not None:
        return [Rules().adding(max_machines=rule.max_machines + more) for more in range(1, 6)]
    if rule.machines:
        ((machine, stock),) = rule.machines
        return [Rules().adding(machines={machine: stock + more}) for more in range(1, 6)]
    parsers = {
        "max_strain": parse_amount,
        "max_model_load": partial(parse_duration, unit=line.unit),
    }
    for name, value in rule.to_dict().items():
        if name in parsers and (amount := parsers[name](name, value) or 1):  # type: ignore[operator]
            eased = {as_number(round(amount * factor, 2)) for factor in _FACTORS}
            if name == "max_strain" and (hardest_task := max(line.strain)) > amount:
                eased = {hardest_task, *(own for own in eased if own > hardest_task)}
            return [Rules().adding(**{name: own}) for own in sorted(eased)]
    return []
