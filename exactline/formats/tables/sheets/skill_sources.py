"""Where a line's skills are: in another file, in a sheet of its workbook, or beside its times."""

from collections.abc import Sequence
from dataclasses import replace

from exactline.formats.grids.sheets import Sheet, same_name
from exactline.formats.tables.content import vocabulary as words
from exactline.formats.tables.layout.finding import find_table
from exactline.formats.tables.options import HERE, NONE, Choice, Doubt, LineOptions, PlantOptions
from exactline.formats.tables.reading import LEFT_OUT
from exactline.formats.tables.roles.draft import Draft
from exactline.formats.tables.sheets.main_sheet import has_times
from exactline.formats.tables.sheets.skills import with_skills
from exactline.problems.errors import InputError, listed, located, quoted
from exactline.problems.line import Line

SecondFile = tuple[str, Sequence[Sheet]]
"""The name and the sheets of a file with precedences or skills."""


def speaks_of_skills(sheet: Sheet) -> bool:
    return words.mentions(words.SKILLS, sheet.name) and any(map(any, sheet.rows))


def with_skill_file(line: Line, file: SecondFile, options: PlantOptions) -> Line:
    """Give a line of standard times its workers, from the sheet of a file that holds the skills."""
    name, all_sheets = file
    filled = [sheet for sheet in all_sheets if any(map(any, sheet.rows))]
    sheets = [sheet for sheet in filled if speaks_of_skills(sheet)] or filled or all_sheets
    with located(name):
        if len(sheets) > 1:
            raise InputError(
                f"each of the sheets {listed(s.name for s in sheets)} could hold the skills; "
                "call just one of them Skills"
            )
        return with_skills(line, sheets[0], options)


def is_none(skills: object) -> bool:
    """Whether --skills says that there are none. Its value may also be a data frame."""
    return isinstance(skills, str) and skills == NONE


def skill_sheet(sheets: Sequence[Sheet], options: LineOptions) -> Sheet | None:
    """Find the sheet that --skills names or, beside a sheet of times, one whose name says so."""
    wanted = options.get("skills")
    if named := [
        s for s in sheets if isinstance(wanted, str) and s.name and same_name(s.name, wanted)
    ]:
        return named[0]
    found = [
        s for s in sheets if speaks_of_skills(s) and not same_name(s.name, options.get("sheet"))
    ]
    tables = (find_table(sheet, {}) for sheet in sheets if sheet not in found)
    if len(found) == 1 and any(table and has_times(table) for table in tables):
        return found[0]
    if wanted is not None and len(sheets) > 1 and wanted not in (NONE, HERE):
        choices = [
            Choice(f"Sheet {quoted(s.name)}", {"skills": s.name}) for s in found or sheets[1:]
        ]
        raise Doubt("the skills could be in several places", choices)
    return None


def ratings_beside(draft: Draft) -> Sheet:
    """Take the columns of the task table that nothing else explains for the workers' ratings."""
    table = draft.table
    columns = [
        c
        for c in draft.left_out()
        if c.announced is None
        and c.heading
        and (c.is_numeric or all(len(cell) < 3 for cell in c.cells))
    ]
    if not columns:
        raise table.error("--skills: there are no ratings beside the standard times")
    rows = [[""] * len(table.headings) for _ in table.sheet.rows]
    first = min(index for index, (role, _) in draft.roles.items() if role != LEFT_OUT)
    for row, name in zip([table.header or 0, *draft.rows], ["task", *draft.tasks], strict=True):
        rows[row][first] = name
        for column in columns:
            rows[row][column.index] = table.sheet.cell(row, column.index)
            draft.roles[column.index] = "skill", "--skills"
    return replace(table.sheet, rows=rows, merged=())
