"""Taking back one window's change, while keeping what other windows have changed since."""

from dataclasses import fields, replace
from typing import Any

from exactline.library.record import Record
from exactline.problems.errors import InputError

_BOOKKEEPING = ("current", "id", "revision")


def merged(record: Record, start: Record, end: Record) -> Record:
    """Apply to `record` the change from `start` to `end`, field by field and scenario by scenario.

    Raises an `InputError` if the record has since changed in one of the same places.
    """
    names = [own.name for own in fields(Record) if own.name not in (*_BOOKKEEPING, "scenarios")]
    changes = {
        name: _third(*(getattr(own, name) for own in (record, start, end))) for name in names
    }
    lists = record.scenarios, start.scenarios, end.scenarios
    if start.scenarios == end.scenarios or len(set(map(len, lists))) > 1:
        scenarios = _third(*lists)
    else:
        scenarios = tuple(map(_third, *lists))
    if end.problem is not start.problem or end.today != start.today:
        # What was found in another window since then is about the data that now goes.
        known = (*start.scenarios, *end.scenarios)
        scenarios = tuple(own if own in known else own.without_findings() for own in scenarios)
    return replace(
        record, **changes, scenarios=scenarios, current=min(end.current, len(scenarios) - 1)
    )


def _third(present: Any, start: Any, end: Any) -> Any:
    if start == end:
        return present
    if present != start:
        raise InputError(
            "this was changed again since, in another window or by printing; change it by hand"
        )
    return end
