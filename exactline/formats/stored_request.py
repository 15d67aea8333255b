"""The request that a stored result holds, as far as it says how the line is worked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from exactline.formats.grids.sheets import Sheet
from exactline.formats.workspace_json import saved_request
from exactline.problems.errors import located
from exactline.problems.fields import flag_of
from exactline.problems.request import FLOW, VARIATION, Request

SUMMARY_SHEET = "Summary"
"""The sheet of a result's workbook that lists the options."""
OPTION_ROW = "option"
"""The label of each row of that sheet that holds an option."""

_SINGLE = (
    "allowance",
    "availability",
    "demand",
    "on_time",
    "buffers",
    "max_machines",
    "max_strain",
    "max_mean_strain",
    "max_model_load",
    *FLOW,
)
"""The fields that are read back from a result and have one value. The others may repeat."""
_NAMES = {flag_of(name): name for name in (*_SINGLE, *VARIATION, "absent", "machines")}
"""The name of each field that is read back, by its flag."""


def request_in_json(data: object) -> Request | None:
    """Give the request of a result JSON or of a saved workspace, or None if the data holds none."""
    if not isinstance(data, Mapping):
        return None
    if not isinstance(options := data.get("rules"), list):
        return saved_request(data)
    with located('"rules"'):
        return _from_options(map(str, options))


def request_in_sheets(sheets: Sequence[Sheet]) -> Request | None:
    """Give the request of a result's workbook, or None if the sheets hold none."""
    rows = [row for sheet in sheets if sheet.name == SUMMARY_SHEET for row in sheet.rows]
    options = [row[1] for row in rows if len(row) > 1 and row[0] == OPTION_ROW]
    with located(f"sheet {SUMMARY_SHEET!r}"):
        return _from_options(options) if options else None


def _from_options(options: Iterable[str]) -> Request:
    """Read texts such as "--allowance 15%". Those that only narrow the choice of plans are left out."""
    values: dict[str, Any] = {}
    for option in options:
        flag, _, value = option.partition(" ")
        if (name := _NAMES.get(flag)) in _SINGLE:
            values[name] = value or True
        elif name:
            entry = value.rsplit("=", 1) if name == "machines" else value
            values.setdefault(name, []).append(entry)
    return Request(**values)
