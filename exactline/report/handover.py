"""A rebalance in words and tables: the choices, and what changes for each person."""

from exactline.problems.choices import Rebalancing
from exactline.problems.errors import counted
from exactline.problems.line import Line, as_planned, changed
from exactline.problems.plan import Plan
from exactline.report import words

_MOST_ROWS = 25
"""A longer curve shows its first choices, and an even sample of the others."""


def as_of(line: Line, rebalancing: Rebalancing) -> Line:
    """Give the line with the rules that the rebalance had, so that it knows who is absent."""
    return changed(as_planned(line, rebalancing.today), rules=rebalancing.result.request.rules)


def choice_rows(rebalancing: Rebalancing) -> list[list[str]]:
    choices, first = rebalancing.choices, rebalancing.choices[0].result
    outputs = ["Units per hour"] * bool(first.units_per_hour) + ["Demand"] * bool(first.demand)
    rows = [
        ["Moves", words.with_unit("Cycle time", first.unit), *outputs, "Bound", "Proven", "Note"]
    ]
    stride = len(choices) // (_MOST_ROWS // 2) if len(choices) > _MOST_ROWS else 1
    for index, choice in enumerate(choices):
        result, is_recommended = choice.result, index == rebalancing.recommended
        if index > _MOST_ROWS // 2 and (len(choices) - 1 - index) % stride and not is_recommended:
            continue
        cells = [f"{result.units_per_hour:.1f}"] if result.units_per_hour else []
        if result.demand:
            cells.append("met" if (result.demand.surplus or 0) >= 0 else "missed")
        proven, note = "yes" if result.status == "optimal" else "no", "recommended" * is_recommended
        objective, bound = (
            words.number(round(n or 0, 3)) for n in (result.objective, result.bound)
        )
        rows.append([str(choice.moves), objective, *cells, bound, proven, note])
    return rows


def summary(rebalancing: Rebalancing) -> list[str]:
    """Say how few moves will do, and why a choice is recommended."""
    if rebalancing.recommended is None:
        return list(rebalancing.changes)
    fewest, choice = rebalancing.fewest_moves or 0, rebalancing.choices[rebalancing.recommended]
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
    for owner, (number, tasks, crew) in after.items():
        _, old_tasks, old_crew = before.get(owner, (0, (), ()))
        if set(tasks) != set(old_tasks) or set(crew) != set(old_crew):
            workers = plan.stations[number - 1].workers if line.identical else (owner,)
            found |= dict.fromkeys(workers, set(tasks) - set(old_tasks))
    return found


def handover_rows(line: Line, today: Plan, plan: Plan) -> list[list[str]]:
    """List what each person takes over and hands on. Identical workers go by their stations."""
    before, after = _posts(line, today), _posts(line, plan)
    descriptions = dict(zip(line.tasks, line.descriptions, strict=False))

    def listed(tasks: list[str], word: str, others: dict[str, _Post], missing: str) -> str:
        entries = []
        for task in tasks:
            owners = words.joined(name for name, post in others.items() if task in post[1])
            label = f"{task} ({descriptions[task]})" if descriptions.get(task) else task
            entries.append(f"{label}, {f'{word} {owners}' if owners else missing}")
        return "; ".join(entries) or "-"

    rows = [["Who", "Stands at", "Takes over", "Hands on"]]
    there = set(line.workers) - set(line.rules.absent)
    for owner in after | {name: None for name in before if line.identical or name in there}:
        (old_number, old, old_crew), (number, new, crew) = (
            posts.get(owner, (0, (), ())) for posts in (before, after)
        )
        place = f"station {number}" if number else "no station"
        place += f", with {words.joined(crew)}" * bool(crew) * (not line.identical)
        place += f" (was {old_number})" * (old_number not in (0, number))
        if (set(old), set(old_crew), old_number) != (set(new), set(crew), number):
            taken, handed = [t for t in new if t not in old], [t for t in old if t not in new]
            cells = listed(taken, "from", before, "new"), listed(handed, "to", after, "dropped")
            rows.append([owner, place, *cells])
    return rows


_Post = tuple[int, tuple[str, ...], tuple[str, ...]]
"""A station's number, its tasks, and the others who stand there."""


def _posts(line: Line, plan: Plan) -> dict[str, _Post]:
    busy = [(number, s) for number, s in enumerate(plan.stations, 1) if s.tasks]
    if line.identical:
        return {f"station {n}": (n, s.tasks, (str(len(s.workers) or 1),)) for n, s in busy}
    return {
        worker: (number, s.tasks, tuple(other for other in s.workers if other != worker))
        for number, s in busy
        for worker in s.workers
    }
