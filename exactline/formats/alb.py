"""The .alb format of Otto, Otto and Scholl (2013): sections under tags such as <task times>."""

import re
from dataclasses import dataclass, field

from exactline.formats.benchmark import line_at, parse_arcs, require_few_arcs
from exactline.formats.grids.text import numbered_lines, whole_number
from exactline.problems.errors import InputError, located, quoted
from exactline.problems.limits import require_size
from exactline.problems.line import Line
from exactline.problems.times import as_number
from exactline.problems.units import parse_amount
from exactline.problems.values import parse_stations

_READ = (
    "number of tasks",
    "cycle time",
    "number of stations",
    "task times",
    "precedence relations",
)
"""The tags of the sections from which a line is built."""
_DESCRIPTIVE = ("order strength", "end")
"""The tags of the sections that have no bearing on the line, and are passed over."""


@dataclass
class _Section:
    """The rows under one tag, each with its number in the file. `start` is the tag's own row."""

    start: int
    lines: list[tuple[int, str]] = field(default_factory=list)

    def value(self) -> str:
        if len(self.lines) != 1:
            raise InputError(f"expected one value, found {len(self.lines)}")
        return self.lines[0][1]


def parse_alb(text: str) -> Line:
    if arcs_text := re.search(r"<precedence relations>[^<]*", text, re.IGNORECASE):
        require_few_arcs(arcs_text[0])
    sections = _sections(text)
    for tag in ("number of tasks", "task times"):
        if tag not in sections:
            raise InputError(f"the section <{tag}> is missing")
    with located(f"row {sections['number of tasks'].start}"):
        count = whole_number(sections["number of tasks"].value())
        if count is None or count < 1:
            raise InputError("the number of tasks must be a whole number, 1 or more")
    times, places = _times(sections["task times"], count)
    arcs = parse_arcs(sections.get("precedence relations", _Section(0)).lines, count)
    cycle_time = stations = None
    if (section := sections.get("cycle time")) and section.lines:
        with located(f"row {section.start}"):
            cycle_time = as_number(parse_amount("cycle-time", _decimal(section.value())) or 0)
    if (section := sections.get("number of stations")) and section.lines:
        with located(f"row {section.start}"):
            stations = parse_stations(section.value())[0]
    return line_at(places, times, arcs, cycle_time=cycle_time, stations=stations)


def _sections(text: str) -> dict[str, _Section]:
    """Split a file into its sections, by their tags in lower case."""
    sections: dict[str, _Section] = {}
    tag = None
    for number, line in numbered_lines(text):
        if found := re.fullmatch(r"<(.*)>", line):
            tag = " ".join(found[1].lower().split())
            if tag == "end":
                break
            if tag in sections:
                raise InputError(f"row {number}: the section {quoted(line)} appears twice")
            sections[tag] = _Section(number)
        elif tag in _READ or tag in _DESCRIPTIVE:
            sections[tag].lines.append((number, line))
            if tag == "number of tasks":
                with located(f"row {sections[tag].start}"):
                    require_size(tasks=whole_number(line) or 0)
        else:
            # Ignoring setups or linked tasks would answer another question than the file asks.
            raise InputError(f"row {number}: the section <{tag}> is not supported; remove it")
    return sections


def _times(section: _Section, count: int) -> tuple[list[str], list[str]]:
    """Give the text of each task's time, and the place in the file where each stands."""
    times: dict[int, str] = {}
    places: dict[int, str] = {}
    for number, line in section.lines:
        parts = re.split(r"[\s:]+", line)
        task = whole_number(parts[0])
        if len(parts) != 2 or task is None or not 1 <= task <= count or task in times:
            wanted = f"a new task number from 1 to {count} and its time"
            raise InputError(f"row {number}: expected {wanted}, found {quoted(line)}")
        times[task] = _decimal(parts[1])
        places[task] = f"row {number}"
    if missing := [task for task in range(1, count + 1) if task not in times]:
        raise InputError(f"row {section.start}: task {missing[0]} has no time in this section")
    return [times[task] for task in sorted(times)], [places[task] for task in sorted(times)]


def _decimal(text: str) -> str:
    """Replace the decimal comma, which .alb files use, with a point."""
    return text.replace(",", ".")
