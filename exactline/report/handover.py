"""A rebalance in words and tables: the choices, and what changes for each person."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from exactline.problems.choices import Rebalancing
from exactline.problems.errors import counted
from exactline.problems.line import Line, as_planned, changed
from exactline.problems.plan import Plan
from exactline.problems.texts import escaped
from exactline.report import words
from exactline.report.cards import NO_STATION, Post, own_pieces, posts_of

_MOST_ROWS = 25
"""The most choices that are all listed. A longer curve shows its first, and an even sample of the rest."""


class _Post(NamedTuple):
    """Where somebody stands in a plan, and what they do there."""

    station: int
    """The station's number from 1, or 0 for somebody who has none."""
    tasks: Mapping[str, tuple[int, Fraction]]
    """Each task's lap and share."""
    crew: frozenset[str]
    """The others at the station. For identical workers, it holds only their number."""
    turns: Mapping[str, str]
    """For each shared task, which pieces are theirs."""
    is_way_back: bool
    """Whether any of the tasks is done on a U's way back."""


_NO_POST = _Post(station=0, tasks={}, crew=frozenset(), turns={}, is_way_back=False)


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
        [
            "Moves",
            words.with_unit("Cycle time", first.unit),
            *outputs,
            "Bound",
            "People",
            "Machines",
            "Proven",
            "Note",
        ]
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
        moved = (str(len(own or ())) for own in (result.worker_moves, result.machine_moves))
        rows.append([str(choice.moves), objective, *cells, bound, *moved, proven, note])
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
    result = rebalancing.result
    proof = "proven" if rebalancing.is_fewest_proven else "not proven"
    return [
        *rebalancing.changes,
        f"The fewest moves for a valid plan: {fewest} ({proof}). "
        "New tasks, and those of a station that has lost a worker, move for free.",
        f"Recommended: {counted(choice.moves, 'move')} ({why}).",
        f"In all, {counted(len(result.moves or ()), 'task')}, "
        f"{counted(len(result.worker_moves or ()), 'worker')} "
        f"and {counted(len(result.machine_moves or ()), 'machine')} change places.",
    ]


def changed_cards(
    line: Line, today: Plan, plan: Plan, outdated: Collection[str] = ()
) -> tuple[dict[str, list[Post]], dict[str, set[str]]]:
    """Give a card for everybody here whose work or place changes, and the tasks that are new to each.

    So do those with an `outdated` card. Identical workers' cards belong to their stations,
    since the numbers of the workers mean nothing.
    """
    before, after = _posts(line, today), _posts(line, plan)
    posts = posts_of(line, plan)
    cards, new_tasks = {}, {}
    for owner in dict.fromkeys([*_changed(line, before, after), *outdated]):
        new = after.get(owner, _NO_POST)
        workers = plan.stations[new.station - 1].workers if new.station else ()
        post = NO_STATION if not workers else posts[workers[0] if line.identical else owner]
        name = owner.capitalize() if line.identical else owner
        cards[name] = [post]
        new_tasks[name] = new.tasks.keys() - before.get(owner, _NO_POST).tasks.keys()
    return cards, new_tasks


def _changed(line: Line, before: Mapping[str, _Post], after: Mapping[str, _Post]) -> list[str]:
    here = set(line.workers) - set(line.rules.absent)
    everybody = (owner for owner in {**after, **before} if line.identical or owner in here)
    return [
        owner for owner in everybody if before.get(owner, _NO_POST) != after.get(owner, _NO_POST)
    ]


def new_neighbours(line: Line, today: Plan, plan: Plan) -> list[str]:
    """Say whom those without a new card now pass their work to, where their old card names somebody else."""
    if line.identical:
        return []
    changed_ones = set(_changed(line, _posts(line, today), _posts(line, plan)))
    before = posts_of(
        line,
        Plan(tuple(s.only(set(line.tasks)) for s in today.stations), u_line=today.u_line),
        is_timed=False,
    )
    return [
        f"{words.joined([worker])} now passes to {escaped(new.after or 'the end of the line')}"
        + (f" ({new.lap.lower()})." if new.lap else ".")
        for worker, post in posts_of(line, plan).items()
        if worker in before and worker not in changed_ones
        for old, new in zip(before[worker].visits, post.visits, strict=False)
        if old.after != new.after
    ]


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
    for owner in _changed(line, before, after):
        old = before.get(owner, _NO_POST)
        new = after.get(owner, _NO_POST)
        place = f"station {new.station}" if new.station else "no station"
        if new.crew and not line.identical:
            place += f", with {words.joined(sorted(new.crew))}"
        if old.station not in (0, new.station):
            place += f" (was {old.station})"
        taken = [task for task in new.tasks if task not in old.tasks]
        handed = [task for task in old.tasks if task not in new.tasks]
        cells = listed(taken, "from", before, "new"), listed(handed, "to", after, "dropped")
        if any(old.tasks.get(task, own) != own for task, own in new.tasks.items()):
            place += ", with other laps or shares"
        rows.append([owner, place, *cells])
    return rows


def _posts(line: Line, plan: Plan) -> dict[str, _Post]:
    posts = {}
    for number, station in enumerate(plan.stations, 1):
        if not (station.workers or station.tasks):
            continue
        post = _Post(
            station=number,
            tasks={task: (station.lap(task), station.share(task)) for task in station.tasks},
            crew=frozenset([str(len(station.workers) or 1)]),
            turns={task: own_pieces(plan, number, task) for task in station.shares},
            is_way_back=plan.u_line and bool(station.laps),
        )
        if line.identical:
            posts[f"station {number}"] = post
            continue
        for worker in station.workers:
            posts[worker] = post._replace(crew=frozenset(station.workers) - {worker})
    return posts
