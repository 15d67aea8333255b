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
_FACTORS = [Fraction(n, 20) for n in (21, 22, 23, 25, 30, 40, 80)]
"""By which a limit on an amount is eased, in turn."""

HasPlan = Callable[[Line], bool]


def remedies(line: Line, conflict: Conflict, has_plan: HasPlan) -> list[Message]:
    """List changes that each give a plan. Missing skills are named without a trial."""
    present = [w for w, name in enumerate(line.workers) if name not in line.rules.absent]
    is_able = line.ticks[:, present] != CANNOT
    if present and len(orphans := np.flatnonzero(~is_able.any(axis=1))):
        return list(_missing_skills(line, orphans.tolist(), present))
    found: list[Message] = []
    for rule in conflict.rules.each():
        if len(found) < _MOST_REMEDIES and (remedy := _eased(line, rule, has_plan)):
            found.append(remedy)
    for task in conflict.tasks[: 2 * _MOST_REMEDIES] if present else ():
        row = line.tasks.index(task)
        for worker in _nearest(line, [row], present)[:1] if len(found) < _MOST_REMEDIES else ():
            if not line.mix and has_plan(_trained(line, row, worker)):
                found.append(Message(f"There is a plan if {_learns(line, worker, [row])}."))
    return found


def _missing_skills(line: Line, tasks: list[int], present: list[int]) -> Iterator[Message]:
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
        yield Message(
            f"Nobody here can {skill}{f' (only {listed(able)} can)' * bool(able)}. "
            f"{quoted(nearest)} comes nearest, by their pace at similar work."
        )


def _nearest(line: Line, tasks: list[int], present: Sequence[int]) -> list[int]:
    """Rank those who cannot do some tasks by their pace at others, the more alike the weightier.

    Two tasks are alike if they need the same machine, or if the same people can do them.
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
    ticks = line.ticks.copy()
    ticks[task, worker] = ticks[task].max()
    return changed(line, ticks=ticks)


def _eased(line: Line, rule: Rules, has_plan: HasPlan) -> Message | None:
    """Find the least step by which one rule gives way to a plan."""
    others = Rules()
    for own in line.rules.each():
        others = others if own == rule else others.adding(**own.to_dict())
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
