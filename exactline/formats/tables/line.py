"""A line from the sheets of a file: which holds the times, the precedences, and the floor's rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from exactline.formats.benchmark import line_at
from exactline.formats.grids.sheets import Sheet, find_sheet, same_name
from exactline.formats.tables import account
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.judging import judge_line
from exactline.formats.tables.layout.finding import upright, with_headings_settled
from exactline.formats.tables.options import (
    NONE,
    Assumption,
    Choice,
    Doubt,
    LineOptions,
    TableOptions,
    several,
)
from exactline.formats.tables.reading import LEFT_OUT, Reading
from exactline.formats.tables.roles.draft import IDENTICAL, Draft
from exactline.formats.tables.roles.links import Arc, Key
from exactline.formats.tables.roles.steps import read_table
from exactline.formats.tables.roles.time_columns import ONLY_NAME
from exactline.formats.tables.sheets.main_sheet import has_times, main_table, sheet_parts
from exactline.formats.tables.sheets.pairs import Pairs, find_pairs, speaks_of, split_off_pairs
from exactline.formats.tables.sheets.rule_sheet import (
    read_settings,
    rule_table,
    with_sheet_rules,
)
from exactline.formats.tables.sheets.skill_sources import (
    SecondFile,
    is_none,
    ratings_beside,
    skill_sheet,
    with_skill_file,
)
from exactline.formats.tables.sheets.skills import with_skills
from exactline.problems.errors import InputError, counted, listed, located, quoted
from exactline.problems.limits import MAX_ARCS, MAX_TASKS, require_size
from exactline.problems.line import Line, changed, own_variation
from exactline.problems.messages import Message


def read_line(
    sheets: Sequence[Sheet],
    options: LineOptions,
    second: SecondFile | None,
    skills: SecondFile | None = None,
) -> Reading:
    """Read a line from the sheets of a workbook or a text.

    `second` is a file of precedences. `skills` is a file of skills, where `options` does not name
    one of the sheets for them.
    """
    rule_tables = [table for sheet in sheets if (table := rule_table(sheet))]
    given = {name: value for name, value in options.items() if value is not None}
    options = cast(LineOptions, read_settings(rule_tables) | given)
    rule_sheets = [table.sheet.name for table in rule_tables]
    rest = [sheet for sheet in sheets if sheet.name not in rule_sheets] or sheets
    rated = None if skills else skill_sheet(rest, options)
    rest = [sheet for sheet in rest if sheet is not rated]
    table = main_table(rest, options)
    others = [sheet for sheet in rest if sheet.name != table.sheet.name]
    found = with_headings_settled(table, options)
    table, block = split_off_pairs(found)
    outer = _OuterLinks(others, block, second, options)
    draft = read_table(upright(table, options, outer.cited()), options, outer.read)
    notes = draft.notes + outer.notes
    if not draft.has_links:
        notes.append(
            "No precedences were found, so the tasks may go in any order "
            "(--in-order, --predecessor-column or --precedences gives one)."
        )
    places = [draft.table.sheet.place(row) for row in draft.rows]
    times = draft.times if draft.workers else [row[0] for row in draft.times]
    line = line_at(
        places, times, draft.arcs, tasks=draft.tasks, workers=draft.workers, **draft.plant
    )
    roles = dict.fromkeys(rule_sheets, ("rules", "its first heading")) | outer.roles
    wanted = options.get("skills")
    if skills:
        line = with_skill_file(line, skills, options)
    elif rated and (wanted is not None or line.identical) and not is_none(wanted):
        line = with_skills(line, rated, options)
        roles[rated.name] = "skills", "its name" if wanted is None else "--skills"
    elif wanted is not None and not is_none(wanted):
        line = with_skills(line, ratings_beside(draft), options)
    notes[0] = notes[0].replace(IDENTICAL, "" if line.workers else IDENTICAL)
    line = with_sheet_rules(line, rule_tables)
    if line.rules or own_variation(line):
        notes.append(f"Floor rules from sheet {listed(rule_sheets)}.")
    line = _with_today(line, draft, options.get("station_column") is not None, notes)
    assumed = [*judge_line(draft, options), *outer.assumed]
    parts = sheet_parts(sheets, table, options, roles)
    unused = (*account.unused(sheets, parts, found, draft), *outer.unused, *line.unused)
    is_lone = any(why == ONLY_NAME for _, why in draft.roles.values())
    line = changed(line, notes=(*notes, *line.notes), unused=unused, stands_for_all=is_lone)
    return draft.reading(line, parts, assumed)


def _with_today(line: Line, draft: Draft, is_asked_for: bool, notes: list[str]) -> Line:
    """Add today's plan to the line, if the table has one.

    A line can be balanced without it, so a flaw in it is only noted, unless it was asked for.
    """
    if draft.today is None:
        return line
    try:
        today = draft.today.plan(line, draft.rows)
    except InputError as error:
        if is_asked_for:
            raise
        notes.append(Message("Today's plan was left out: ", error.message, "."))
        for column in draft.today.stations:
            if column not in draft.chosen.columns:
                draft.roles[column.index] = LEFT_OUT, "today's plan has a flaw"
        return line
    staff = counted(sum(len(station.workers) for station in today.stations), "worker")
    notes.append(f"Today's plan has {counted(len(today.stations), 'station')} and {staff}.")
    return changed(line, today=today)


@dataclass
class _OuterLinks:
    """The places outside the task table that may hold precedences."""

    sheets: Sequence[Sheet]
    block: Sheet | None
    second: SecondFile | None
    options: TableOptions
    notes: list[str] = field(default_factory=list)
    roles: dict[str, tuple[str, str]] = field(default_factory=dict)
    assumed: list[Assumption] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def cited(self) -> set[str]:
        """Give the cells of the narrow sheets, which tell tasks from workers."""
        sheets = [*self.sheets, *(self.second[1] if self.second else ())]
        narrow = [sheet for sheet in sheets if speaks_of(words.ORDER, sheet) or _is_two_wide(sheet)]
        return {cell for sheet in narrow for row in sheet.rows for cell in row}

    def read(self, keys: Sequence[Key], has_own: bool) -> tuple[list[Arc], list[Key]]:
        """Give the precedences from outside the table, and the keys that they refer to.

        `has_own` says whether the table has precedences itself.
        """
        self.notes = []
        self.roles = {}
        found = [
            (f"sheet {quoted(pairs.table.sheet.name)}", pairs, pairs.arcs(self.options))
            for pairs in self._in_sheets(keys, has_own or bool(self.second or self.block))
        ]
        if self.block and (pairs := find_pairs(self.block, keys, is_meant=True)):
            found.append(("beside or below the table", pairs, pairs.arcs(self.options)))
        if self.second:
            name, sheets = self.second
            with located(name):
                if not self.options.get("where"):
                    _require_few_pairs(sheets)
                pairs = _in_second_file(sheets, keys)
                found.append((name, pairs, pairs.arcs(self.options)))
        self.assumed = [one for _, pairs, arcs in found for one in _about_places(pairs.key, arcs)]
        self.unused = [
            f"{account.name_of(column)} ({source})"
            for source, pairs, _ in found
            for column in pairs.table.columns[1:]
            if column not in pairs.columns and column.is_numeric and not column.is_running
        ]
        for source, pairs, arcs in found:
            self.notes.append(
                f"{counted(len(arcs), 'precedence')} from {source}: {pairs.description}."
            )
        return [arc for *_, arcs in found for arc in arcs], [pairs.key for _, pairs, _ in found]

    def _in_sheets(self, keys: Sequence[Key], has_others: bool) -> list[Pairs]:
        """Use a sheet of pairs if its words say so, or if it is the only source. Otherwise ask."""
        if self.options.get("precedence_sheets") is not None:
            return self._in_named_sheets(keys)
        sure = []
        unsure = []
        for sheet in self.sheets:
            is_other = speaks_of(words.OTHER_RELATION, sheet)
            is_meant = speaks_of(words.ORDER, sheet) and not is_other
            pairs = find_pairs(sheet, keys, is_meant=False)
            if pairs is None and is_meant and words.role_of(sheet.name) is words.Role.PREDECESSORS:
                pairs = find_pairs(sheet, keys, is_meant=True)
            if pairs is None or not pairs.table.body:
                continue
            cells = [cell for column in pairs.columns for cell in column.cells if cell]
            is_foreign = pairs.rows is None and 2 * pairs.key.misses(cells) > len(cells)
            if pairs.is_headed and has_times(pairs.table):
                if not has_others and not is_foreign:
                    unsure.append(pairs)
            elif (pairs.is_headed or is_meant) and not is_other:
                if not is_foreign or is_meant:
                    sure.append(pairs)
            elif not is_foreign:
                unsure.append(pairs)
        is_only_source = len(unsure) == 1 and not (sure or has_others or unsure[0].is_headed)
        if is_only_source and not speaks_of(words.OTHER_RELATION, unsure[0].table.sheet):
            sure = unsure
            unsure = []
        if unsure:
            raise _sheets_doubt(sure, unsure)
        self.roles = {p.table.sheet.name: ("precedences", "it relates known tasks") for p in sure}
        return sure

    def _in_named_sheets(self, keys: Sequence[Key]) -> list[Pairs]:
        """Find the pairs in the sheets that --precedence-sheets names."""

        def is_sheet(name: str) -> bool:
            return any(same_name(sheet.name, name) for sheet in self.sheets)

        self.roles = {
            s.name: (LEFT_OUT, "--precedence-sheets does not name it") for s in self.sheets
        }
        found = []
        for name in several(self.options.get("precedence_sheets"), is_sheet):
            if name != NONE or is_sheet(name):
                sheet = find_sheet(self.sheets, name, "--precedence-sheets")
                with located(f"sheet {quoted(sheet.name)}"):
                    found.append(_in_second_file([sheet], keys))
                self.roles[sheet.name] = "precedences", "--precedence-sheets"
        return found


def _about_places(key: Key, arcs: Sequence[Arc]) -> list[Assumption]:
    """Give the assumption that the precedences refer to tasks by their places, where they do.

    None is needed if the numbers reach from the first task to the last.
    """
    tasks = list(key.task_of.values())
    cited = {task for arc in arcs for task in arc}
    if key.first_number is None or {tasks[0], tasks[-1]} <= cited:
        return []
    sentence = f"The precedences count the tasks, with {key.first_number} for {quoted(tasks[0])}."
    return [Assumption(sentence, topic="places")]


def _is_two_wide(sheet: Sheet) -> bool:
    return all(sum(map(bool, row)) <= 2 for row in sheet.rows[:200])


def _require_few_pairs(sheets: Sequence[Sheet]) -> None:
    """Refuse a lone sheet of precedences by its length. Nearly every row holds at least one."""
    if len(sheets) == 1 and (rows := sum(map(any, sheets[0].rows))) > MAX_ARCS + 2 * MAX_TASKS:
        require_size(arcs=rows)


def _in_second_file(sheets: Sequence[Sheet], keys: Sequence[Key]) -> Pairs:
    """Find the pairs in sheets that are meant to hold them. Headed pairs are preferred."""
    found = [pairs for sheet in sheets if (pairs := find_pairs(sheet, keys, len(sheets) == 1))]
    if not found:
        raise InputError(
            "expected pairs of tasks, each task with its predecessors, or a 0/1 matrix"
        )
    ranked = sorted(
        found, key=lambda p: (not p.is_headed, not speaks_of(words.ORDER, p.table.sheet))
    )
    return ranked[0]


def _sheets_doubt(sure: list[Pairs], unsure: list[Pairs]) -> Doubt:
    """Ask which of the `unsure` sheets hold precedences, beside the `sure` ones."""
    known = [pairs.table.sheet.name for pairs in sure]
    names = [pairs.table.sheet.name for pairs in unsure]
    groups = [[name] for name in names]
    if len(names) > 1:
        groups.append(names)
    choices = [
        Choice(f"{listed(group)}: precedences", {"precedence_sheets": ",".join(known + group)})
        for group in groups
    ]
    meaning = "Something else, to be left out (--apart and --together give such rules)"
    choices.append(Choice(meaning, {"precedence_sheets": ",".join(known) or NONE}))
    return Doubt(f"sheet {listed(names)} relates the tasks, and may hold precedences", choices)
