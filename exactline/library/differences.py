"""What a newer version of a line's file changes, in sentences."""

from collections.abc import Iterator, Sequence

from exactline.library.grids import shown
from exactline.problems.errors import counted, listed, quoted
from exactline.problems.line import Line, changed
from exactline.problems.shop import FlowShop
from exactline.problems.standard_times import standard_times, with_standard_times

_MOST_OF_A_KIND = 12
"""The most sentences about one kind of change. The rest are only counted."""
_ABOUT_TASKS = {
    "descriptions": "description",
    "machines": "machine",
    "categories": "category",
    "strain": "strain",
    "task_spreads": "spread",
}


def differences(old: Line | FlowShop, new: Line | FlowShop) -> list[str]:
    if not (isinstance(old, Line) and isinstance(new, Line)):
        return ["The data was replaced."]
    kinds = {
        "name": _names(old, new),
        "time": _times(old, new),
        "precedence": _links(old, new),
        "detail": _details(old, new),
    }
    found = []
    for kind, sentences in kinds.items():
        own = list(sentences)
        found += own[:_MOST_OF_A_KIND]
        if rest := own[_MOST_OF_A_KIND:]:
            found.append(f"And {counted(len(rest), f'more changed {kind}')}.")
    return found


def with_known_standard(new: Line | FlowShop, old: Line | FlowShop) -> Line | FlowShop:
    """Keep the standard times and the grades, where a newer file has none and still has the same tasks."""
    if not (isinstance(old, Line) and isinstance(new, Line)) or new.standard or new.identical:
        return new
    models = [line.mix and list(line.mix.weights) for line in (old, new)]
    if (
        not old.standard
        or set(new.tasks) - set(old.standard.tasks)
        or models[0] != models[1]
        or old.unit != new.unit
    ):
        return new
    kept = changed(
        new, standard=old.standard, levels=old.levels, skills_by_machine=old.skills_by_machine
    )
    return with_standard_times(kept, standard_times(kept))


def _names(old: Line, new: Line) -> Iterator[str]:
    for kind, before, after in (
        ("tasks", old.tasks, new.tasks),
        ("people", old.workers, new.workers),
    ):
        for state, names in (("New", _beyond(after, before)), ("Gone", _beyond(before, after))):
            if names:
                yield f"{state} among the {kind}: {listed(names)}."
    if old.standard and not (new.standard or new.identical):
        yield "The file has no standard times, so each person's times now stand by themselves."
    if old.mix and not new.mix:
        yield "The file has no product models."
    if old.unit != new.unit:
        yield f"The unit was {old.unit or 'not given'}, and is {new.unit or 'not given'}."


def _beyond(names: Sequence[str], others: Sequence[str]) -> list[str]:
    known = set(others)
    return [name for name in names if name not in known]


def _shared(old: Sequence[str], new: Sequence[str]) -> list[tuple[str, int, int]]:
    """List the names that are in both sequences, each with its old position and its new one."""
    place = {name: number for number, name in enumerate(old)}
    return [(name, place[name], number) for number, name in enumerate(new) if name in place]


def _times(old: Line, new: Line) -> Iterator[str]:
    workers = _shared(old.workers or ["Everybody"], new.workers or ["Everybody"])
    old_times = old.times
    new_times = new.times
    for task, old_row, new_row in _shared(old.tasks, new.tasks):
        for worker, old_column, new_column in workers:
            times = old_times[old_row][old_column], new_times[new_row][new_column]
            if times[0] != times[1]:
                before, after = (shown(time) or "cannot do" for time in times)
                yield f"{worker} at {quoted(task)}: from {before} to {after}."


def _links(old: Line, new: Line) -> Iterator[str]:
    for state, own, other in (("now", new, old), ("no longer", old, new)):
        for before, after in sorted(set(own.precedences) - set(other.precedences)):
            yield f"{quoted(after)} {state} waits for {quoted(before)}."


def _details(old: Line, new: Line) -> Iterator[str]:
    for task, old_row, new_row in _shared(old.tasks, new.tasks):
        for key, what in _ABOUT_TASKS.items():
            before, after = (
                shown(cells[row] or None) if (cells := getattr(line, key)) else ""
                for line, row in ((old, old_row), (new, new_row))
            )
            if before != after:
                yield f"The {what} of {quoted(task)}: from {quoted(before)} to {quoted(after)}."
