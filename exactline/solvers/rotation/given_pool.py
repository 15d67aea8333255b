"""A pool of plans that the user gives: as plans, results, files, or folders of files."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from exactline.contexts.crews import TimedAssignment
from exactline.formats.files import plan_or_path
from exactline.problems.errors import InputError, counted
from exactline.problems.line import Line, as_planned, with_rules
from exactline.problems.plan import Plan, as_plan, as_rotation
from exactline.problems.question_words import rotation_question
from exactline.problems.request import PlanSource, Request
from exactline.runtime.attribution import credited_to
from exactline.runtime.budget import Budget
from exactline.solvers.rotation.job import RotationJob, rotation_job
from exactline.solvers.steps.settling import rotation_request


@dataclass(frozen=True)
class _Member:
    plan: Plan
    source: str
    """The method that found it, or else where it was given."""
    place: str
    """What an error calls it."""


class GivenPool:
    """The plans of a pool, with the line and the settled request for a rotation among them."""

    def __init__(
        self,
        line: Any,
        plans: Iterable[PlanSource],
        request: Request | None,
        asked: Mapping[str, Any],
    ) -> None:
        is_one = isinstance(plans, str | os.PathLike | Mapping) or not isinstance(plans, Iterable)
        given = [plans] if is_one else list(plans)
        self.members = [
            member for number, own in enumerate(given, 1) for member in _members(own, number)
        ]
        if not self.members:
            raise InputError("the pool is empty; give at least one plan")
        crews = [
            [len(station.workers) for station in member.plan.stations] for member in self.members
        ]
        line = as_planned(with_rules(line), self.members[0].plan)
        implied: dict[str, Any] = {
            "max_parallel": max(1, *(max(own, default=1) for own in crews)),
            "stations": max(map(sum, crews)) or None if line.identical else line.stations,
        }
        request = request or Request()
        request = replace(
            request,
            **{name: own for name, own in implied.items() if getattr(request, name) is None},
        )
        self.line: Line
        self.line, self.request = rotation_request(line, request, asked)
        if self.line.rules.max_mean_strain is not None:
            raise InputError(
                "a pool cannot honour --max-mean-strain; exactline rotate without a pool can"
            )
        origin = f" from {counted(len(self.members), 'given plan')}"
        self.question = rotation_question(self.line, self.request, origin)

    def job(self, budget: Budget) -> tuple[RotationJob, list[TimedAssignment]]:
        """Make a job whose fastest plan is the pool's, and give it with the checked plans."""
        job = rotation_job(self.line, self.request, budget)
        plans = [job.crews.assignment_of(member.plan, member.place) for member in self.members]
        for timed in plans:
            job.crews.context.keep(timed, timed.cycle_time)
        job.crews.context.raise_bound(job.crews.context.objective)
        return job, plans

    def begin(self, job: RotationJob, plans: list[TimedAssignment]) -> None:
        """Start the job's run, in which each plan is credited to where it came from."""
        context = job.begin(job.demand(), 1, is_cold=True)
        for member, timed in zip(self.members, plans, strict=True):
            with credited_to(member.source):
                context.meet(timed.assignment)


def _members(given: Any, number: int) -> Iterator[_Member]:
    """Give the plans in one entry. A rotation has several, and so has a folder."""
    if isinstance(given, str | os.PathLike) and Path(given).is_dir():
        for path in sorted(Path(given).glob("*.json")):
            yield from _members(path, number)
        return
    is_file = isinstance(given, str | os.PathLike)
    place = f"pool's {Path(given).name}" if is_file else f"pool's number {number}"
    source = _method_of(given) or (Path(given).name if is_file else f"plan {number}")
    found = plan_or_path(given)
    rotation = as_rotation(found)
    for plan in rotation.periods if rotation else [as_plan(found)]:
        yield _Member(plan, source, place)


def _method_of(given: Any) -> str | None:
    if isinstance(given, str | os.PathLike):
        with suppress(OSError, ValueError, RecursionError):  # Reading the plan reports any fault.
            given = json.loads(Path(given).read_bytes())
    method = given.get("method") if isinstance(given, Mapping) else getattr(given, "method", None)
    return method if isinstance(method, str) and method != "given" else None
