"""A flow shop as JSON. The other shop readers build this shape, and have it checked here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactline.formats.json_text import (
    FORMAT,
    SHEET_FORMAT,
    fields_of,
    format_json,
    list_of,
    texts_of,
)
from exactline.problems.arrays import Ints
from exactline.problems.errors import InputError, counted, located, quoted
from exactline.problems.limits import require_shop_size
from exactline.problems.messages import Mention
from exactline.problems.plan import LAP_FORMAT
from exactline.problems.shop import FlowShop, Machine, Stage
from exactline.problems.times import (
    CANNOT,
    DistinctTimes,
    as_number,
    as_whole,
    rounding_assumption,
    rounding_note,
    to_ticks,
)


def shop_from_json(data: Any) -> FlowShop:
    data = fields_of(data, ["jobs", "stages"], ["format", "assumptions", "unused"])
    jobs, entries = list_of(data["jobs"], "jobs"), list_of(data["stages"], "stages")
    require_shop_size(jobs=len(jobs), stages=len(entries))
    if not jobs or not entries:
        raise InputError("a shop needs at least one job and one stage")
    reader = _Reader(_distinct(jobs, "job"))
    stages = []
    for number, entry in enumerate(entries, 1):
        name = _name(entry, number)
        with located(f"stage {quoted(name)}"):
            stages.append(reader.stage(str(name), entry, number == len(entries)))

    _distinct([stage.name for stage in stages], "stage")
    if not any(stage.machines for stage in stages):
        raise InputError("a shop needs at least one stage with machines")
    shop = reader.finish(stages)
    for index, stage in enumerate(shop.stages):
        beside = [s for s in shop.stages[max(index - 1, 0) : index + 2] if s is not stage]
        if stage.skipped_by and any(other.slots < len(jobs) for other in beside):
            raise InputError(
                f"stage {quoted(stage.name)} is skipped, so it needs unlimited buffers beside it"
            )
    assumptions = (*texts_of(data, "assumptions"), *shop.assumptions)
    return replace(shop, assumptions=assumptions, unused=texts_of(data, "unused"))


def plain_shop(
    jobs: Sequence[object], stages: Sequence[object], times: Sequence[Any], machines: list[int]
) -> FlowShop:
    """Make a shop from each stage's times and its number of identical machines."""
    entries = [
        {
            "name": name,
            "machines": [
                {"name": k + 1 if count > 1 else name, "times": row} for k in range(count)
            ],
        }
        for name, row, count in zip(stages, times, machines, strict=True)
    ]
    return shop_from_json({"jobs": list(jobs), "stages": entries})


def _name(entry: object, number: int) -> object:
    """Give the name of a stage's or a machine's entry, or else its number."""
    name = entry.get("name") if isinstance(entry, Mapping) else None
    return number if name is None else name


def _distinct(values: list[Any], kind: str) -> tuple[str, ...]:
    """Give values as names, and refuse one that is blank, is no name, or comes twice."""
    names = tuple(map(str, values))
    seen = set()
    for name, value in zip(names, values, strict=True):
        if isinstance(value, list | dict) or value is None or not name.strip():
            raise InputError(f"{quoted(value)} is not a name for a {kind}")
        if name in seen:
            raise InputError(f"the {kind} {quoted(name)} appears twice; give each its own name")
        seen.add(name)
    return tuple(name.encode(errors="replace").decode() for name in names)


class _Reader:
    """Reads a shop's stages.

    Times are held as codes of `DistinctTimes` until `finish`, since the tick depends on them all.
    """

    def __init__(self, jobs: tuple[str, ...]) -> None:
        self.jobs = jobs
        self.codes = DistinctTimes()
        self.machines = self.setups = 0

    def stage(self, name: str, entry: Any, last: bool) -> Stage:
        entry = fields_of(entry, [], ["machines", "buffer", "transport", "skipped_by"])
        transport = self._time(entry.get("transport", 0), "transport")
        transport = self._time(0, "transport") if last else transport
        if ("machines" in entry) == ("buffer" in entry):
            raise InputError('a stage has either "machines" or "buffer"')
        if "buffer" in entry:
            slots = buffer_slots(entry["buffer"], len(self.jobs))
            if slots == 0 and self.codes.times[transport]:
                raise InputError("a buffer without slots cannot have a transport time")
            return Stage(name, machines=(), transport=transport if slots else 0, slots=slots)
        entries = list_of(entry["machines"], "machines")
        self.machines += len(entries)
        require_shop_size(machines=self.machines)
        machines = []
        for number, machine in enumerate(entries, 1):
            own = _name(machine, number)
            with located(f"machine {quoted(own)}"):
                machines.append(self._machine(str(own), machine))
        _distinct([machine.name for machine in machines], "machine")
        blank = np.array([time is None for time in self.codes.times])
        able = sum((~blank[machine.times] for machine in machines), np.zeros(len(self.jobs)))
        if not able.all():
            raise InputError(f"job {quoted(self.jobs[int(able.argmin())])} has no eligible machine")
        skips = list(map(str, list_of(entry.get("skipped_by", []), "skipped_by")))
        if strangers := [job for job in skips if job not in self.jobs]:
            raise InputError(f'"skipped_by" has the unknown job {quoted(strangers[0])}')
        return Stage(
            name, tuple(machines), transport, skipped_by=frozenset(map(self.jobs.index, skips))
        )

    def _machine(self, name: str, entry: Any) -> Machine:
        entry = fields_of(entry, ["times"], ["release", "setup", "anticipatory"])
        times = self._row(entry["times"], '"times"')
        release = self._time(entry.get("release", 0), "release")
        setup = None
        if entry.get("setup") is not None:
            self.setups += len(self.jobs) * (len(self.jobs) + 1)
            require_shop_size(setups=self.setups)
            rows = self._matrix(entry["setup"], "setup")
            setup = np.array([self._row(row, f'"setup" row {n}') for n, row in enumerate(rows)])
        anticipatory = self._flags(entry.get("anticipatory", False))
        return Machine(name, times, release=release, setup=setup, anticipatory=anticipatory)

    def _matrix(self, value: Any, key: str) -> list[Any]:
        """Check that a table has a row for the start, and one for each job that may come before."""
        rows = list_of(value, key)
        if len(rows) != len(self.jobs) + 1:
            wanted = f"{len(self.jobs) + 1}: one before the first job, and one after each job"
            raise InputError(f'"{key}" has {counted(len(rows), "row")}, and needs {wanted}')
        return rows

    def _sized(self, value: Any, what: str) -> list[Any]:
        """Check that a value is a list with an entry for each job."""
        if not isinstance(value, list | tuple) or len(value) != len(self.jobs):
            found = f"has {len(value)}" if isinstance(value, list | tuple) else "is not a list"
            raise InputError(
                f"{what} needs {len(self.jobs)} entries, one for each job, but {found}"
            )
        return list(value)

    def _row(self, value: Any, what: str) -> Ints:
        """Give the code of each job's time."""
        codes: list[int] = []
        cells = self._sized(value, what)
        try:
            for cell in cells:
                codes.append(self.codes[cell])
        except (InputError, TypeError) as error:
            cause = error if isinstance(error, InputError) else "a time must be a single number"
            raise InputError(f"{what}, job {quoted(self.jobs[len(codes)])}: {cause}") from None
        return np.array(codes)

    def _time(self, value: Any, key: str) -> int:
        """Give the code of a single time. A blank is 0."""
        with located(f'"{key}"'):
            if isinstance(value, list | dict) or self.codes.times[self.codes[value or 0]] is None:
                raise InputError(f"{quoted(value)} is not a time")
        return self.codes[value or 0]

    def _flags(self, value: Any) -> NDArray[np.bool_] | None:
        """Read which setups are anticipatory, from one value for all or from a table."""
        if value in (True, False, None):
            return np.broadcast_to(True, (len(self.jobs) + 1, len(self.jobs))) if value else None
        rows = self._matrix(value, "anticipatory")
        rows = [self._sized(row, f'"anticipatory" row {n}') for n, row in enumerate(rows)]
        if not all(cell in (True, False, None) for row in rows for cell in row):
            raise InputError('"anticipatory" must hold only true and false')
        return np.array(rows, bool)

    def finish(self, stages: list[Stage]) -> FlowShop:
        """Make the shop, with every code turned into ticks. Buffers without slots are dropped."""
        values, tick, places = to_ticks(self.codes.times)
        ticks = np.array(values, np.int64)

        def decoded(machine: Machine) -> Machine:
            setup = None if machine.setup is None else ticks[machine.setup].clip(min=0)
            times = ticks[machine.times]
            release = int(ticks[machine.release])
            return replace(machine, times=times, release=release, setup=setup)

        stages = [
            replace(s, machines=tuple(map(decoded, s.machines)), transport=int(ticks[s.transport]))
            for s in stages
            if s.machines or s.slots
        ]
        return FlowShop(
            self.jobs,
            tuple(stages),
            tick,
            notes=rounding_note(places),
            assumptions=rounding_assumption(places),
        )


def buffer_slots(value: object, jobs: int) -> int:
    """Read a buffer's size. With a slot for every job it is unlimited."""
    text = str(as_whole(value)).strip().lower()
    if text != "unlimited" and not (text.isdecimal() and len(text) < 18):
        raise InputError(f'a buffer is a whole number or "unlimited", not {quoted(value)}')
    return jobs if text == "unlimited" else min(int(text), jobs)


_SKIPS = "A job with 0 or a blank at a stage skips it."


def _without_skips(shop: FlowShop) -> FlowShop:
    """Make every job visit every stage, and add that to the shop's assumptions."""
    assumed = (
        "A job waits its turn even where it takes no time, as limited buffers leave no way round."
    )
    stages = tuple(replace(stage, skipped_by=frozenset()) for stage in shop.stages)
    return replace(shop, stages=stages, assumptions=(*shop.assumptions, assumed))


def with_buffers(shop: FlowShop, buffers: object) -> FlowShop:
    """Put a buffer between each two stages of a file that does not mention any."""
    with located(Mention("buffers")):
        slots = buffer_slots("unlimited" if buffers is None else buffers, len(shop.jobs))
    if any(stage.skipped_by for stage in shop.stages):
        shop = (
            _without_skips(shop)
            if slots < len(shop.jobs)
            else replace(shop, notes=(*shop.notes, _SKIPS))
        )
    stages = []
    for stage in shop.stages[:-1]:
        stages.append(stage)
        if slots > 0:
            name = f"buffer after {stage.name}"
            stages.append(Stage(name, machines=(), slots=slots, implied=True))
    return replace(shop, stages=(*stages, shop.stages[-1]))


def format_shop_json(shop: FlowShop) -> str:
    def numbers(ticks: Any) -> Any:
        if np.ndim(ticks):
            return [numbers(entry) for entry in ticks]
        return None if ticks == CANNOT else as_number(int(ticks) * shop.tick)

    def machine(m: Machine) -> dict[str, Any]:
        entry = {"name": m.name, "release": numbers(m.release), "times": numbers(m.times)}
        if m.setup is not None:
            entry["setup"] = m.setup.tolist() if shop.tick == 1 else numbers(m.setup)
            if m.anticipatory is not None:
                entry["anticipatory"] = bool(m.anticipatory.all()) or m.anticipatory.tolist()
        return entry

    stages = []
    for stage in shop.stages:
        entry = {"name": stage.name, "transport": numbers(stage.transport)}
        if stage.slots:
            entry["buffer"] = stage.slots
        else:
            entry["machines"] = list(map(machine, stage.machines))
        if stage.skipped_by:
            entry["skipped_by"] = [shop.jobs[j] for j in sorted(stage.skipped_by)]
        stages.append(entry)
    assumed = {"assumptions": shop.assumptions} if shop.assumptions else {}
    is_new = assumed or any(stage.skipped_by for stage in shop.stages)
    version = SHEET_FORMAT if is_new else FORMAT
    if shop.unused:
        version, assumed["unused"] = LAP_FORMAT, shop.unused
    return format_json({"format": version, "jobs": shop.jobs, "stages": stages, **assumed})
