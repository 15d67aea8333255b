"""A file's cells as a user sees them, for marking the table in one that was not read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from exactline.formats.files import sheets_of
from exactline.formats.grids.sheets import letters, same_name
from exactline.problems.errors import InputError

_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 200, 60, 60
"""The size of a preview, and of a cell in it."""


def preview(path: Path, options: Mapping[str, Any]) -> dict[str, Any] | None:
    """Give the top left of the sheet that the options name, or of the first. None if there are no cells."""
    try:
        sheets = [sheet for sheet in sheets_of(path, options) if any(map(any, sheet.rows))]
    except InputError:
        return None
    if not sheets:
        return None
    sheet = next((own for own in sheets if same_name(own.name, options.get("sheet"))), sheets[0])
    rows = sheet.rows[:_MOST_ROWS]
    width = min(max(map(len, rows)), _MOST_COLUMNS)
    return {
        "sheets": [own.name for own in sheets],
        "sheet": sheet.name,
        "letters": list(map(letters, range(width))),
        "rows": [
            [
                sheet.row_label(row),
                *(sheet.cell(row, column)[:_MOST_LETTERS] for column in range(width)),
            ]
            for row in range(len(rows))
        ],
        "isCut": len(sheet.rows) > len(rows),
    }
