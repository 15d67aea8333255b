"""A rebalance in words and tables: the choices, and what changes for each person."""

from typing import NamedTuple

from exactline.problems.choices import Rebalancing
from exactline.problems.errors import counted
from exactline.problems.line import Line, as_planned, changed
from exactline.problems.plan import Plan
from exactline.report import words

_MOST_ROWS = 25
"""The most choices that are all listed. A longer curve shows its first, and an even sample of the rest."""


class _Post(NamedTuple):
    """Where somebody stands in a plan, and what they do there."""

    station: int
    """The station's number from 1, or 0 for somebody who has no tasks."""
    tasks: tuple[str, ...]
    crew: tuple[str, ...]
    """The others at the station. For identical workers, it holds only their number."""


_NO_POST = _Post(station=0, tasks=(), crew=())


def as_of(line: Line, rebalancing: Rebalancing) -> Line:
    """Give the line with the rules that the rebalance had, so that it knows who is absent."""
    return changed(as_planned(line, rebalancing.today), rules=rebalancing.result.request.rules)


def choice_rows(rebalancing: Rebalancing) -> list[list[str]]:
    choices = rebalancing.choices
    first = rebalancing.choices[0].result
    outputs = []
    if first.units_per_hour:
        outputs.append("Units per hour")
    if first.demand:
        outputs.append("Demand")
    rows = [
        ["Moves", words.with_unit("Cycle time", first.unit), *outputs, "Bound", "Proven", "Note"]
    ]
    stride = len(choices) // (_MOST_ROWS // 2) if len(choices) > _MOST_ROWS else 1
    for index, choice in enumerate(choices):
        result = choice.result
        is_recommended = index == rebalancing.recommended
        if index > _MOST_ROWS // 2 and (len(choices) - 1 - index) % stride and not is_recommended:
            continue
        cells = [f"{result.units_per_hour:.1f}"] if result.units_per_hour else []
        if result.demand:
            cells.append("met" if (result.demand.surplus or 0) >= 0 else "missed")
        proven = "yes" if result.status == "optimal" else "no"
        note = "recommended" if is_recommended else ""
        objective, bound = (
            words.number(round(n or 0, 3)) for n in (result.objective, result.bound)
        )
        rows.append([str(choice.moves), objective, *cells, bound, proven, note])
    return rows


def summary(rebalancing: Rebalancing) -> list[str]:
    """Say how few moves will do, and why a choice is recommended."""
    if rebalancing.recommended is None:
        return list(rebalancing.changes)
    fewest = rebalancing.fewest_moves or 0
    choice = rebalancing.choices[rebalancing.recommended]
    why = "the fewest that come within 5% of the best output found"
    if (takt := choice.result.takt) is not None:
        is_met = choice.objective <= takt
        why = "the fewest found that keep the takt" if is_met else "no choice keeps the takt"
    proof = "proven" if rebalancing.is_fewest_proven else "not proven"
    return [
        *rebalancing.changes,
        f"The fewest moves for a valid plan: {fewest} ({proof}). "
        "New tasks, and those of a station that has lost a worker, move for free.",
        f"Recommended: {counted(choice.moves, 'move')} ({why}).",
    ]


def new_tasks(line: Line, today: Plan, plan: Plan) -> dict[str, set[str]]:
    """Give everybody whose tasks or crew change, with the tasks that are new to them."""
    before, after = _posts(line, today), _posts(line, plan)
    found: dict[str, set[str]] = {}
    for owner, new in after.items():
        old = before.get(owner, _NO_POST)
        if set(new.tasks) != set(old.tasks) or set(new.crew) != set(old.crew):
            workers = plan.stations[new.station - 1].workers if line.identical else (owner,)
            found |= dict.fromkeys(workers, set(new.tasks) - set(old.tasks))
    return found


def handover_rows(line: Line, today: Plan, plan: Plan) -> list[list[str]]:
    """List what each person takes over and hands on. Identical workers go by their stations."""
    before, after = _posts(line, today), _posts(line, plan)
    descriptions = dict(zip(line.tasks, line.descriptions, strict=False))

    def listed(tasks: list[str], word: str, others: dict[str, _Post], missing: str) -> str:
        entries = []
        for task in tasks:
            owners = words.joined(name for name, post in others.items() if task in post.tasks)
            label = f"{task} ({descriptions[task]})" if descriptions.get(task) else task
            entries.append(f"{label}, {f'{word} {owners}' if owners else missing}")
        return "; ".join(entries) or "-"

    rows = [["Who", "Stands at", "Takes over", "Hands on"]]
    there = set(line.workers) - set(line.rules.absent)
    for owner in after | {name: None for name in before if line.identical or name in there}:
        old = before.get(owner, _NO_POST)
        new = after.get(owner, _NO_POST)
        place = f"station {new.station}" if new.station else "no station"
        if new.crew and not line.identical:
            place += f", with {words.joined(new.crew)}"
        if old.station not in (0, new.station):
            place += f" (was {old.station})"
        if (
            old.station != new.station
            or set(old.tasks) != set(new.tasks)
            or set(old.crew) != set(new.crew)
        ):
            taken = [task for task in new.tasks if task not in old.tasks]
            handed = [task for task in old.tasks if task not in new.tasks]
            cells = listed(taken, "from", before, "new"), listed(handed, "to", after, "dropped")
            rows.append([owner, place, *cells])
    return rows


def _posts(line: Line, plan: Plan) -> dict[str, _Post]:
    busy = [(number, s) for number, s in enumerate(plan.stations, 1) if s.tasks]
    if line.identical:
        return {
            f"station {number}": _Post(
                station=number, tasks=s.tasks, crew=(str(len(s.workers) or 1),)
            )
            for number, s in busy
        }
    return {
        worker: _Post(
            station=number,
            tasks=s.tasks,
            crew=tuple(other for other in s.workers if other != worker),
        )
        for number, s in busy
        for worker in s.workers
    }
