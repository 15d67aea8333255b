"""What users have confirmed or corrected, kept for the next file with the same headings."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from exactline.formats.json_text import FORMAT, fields_of, format_json, parse_json
from exactline.formats.saving import save
from exactline.problems.errors import InputError, located

_OF_ONE_FILE = ("where", "skip_rows", "keep_rows", "yes")
"""The options that are not remembered: they are about one file's rows, and would not fit the next."""


class Answer(NamedTuple):
    """What a user has said about the files that have certain headings."""

    options: Mapping[str, Any]
    """The reading options with which the user corrected a reading."""
    confirmed: Sequence[str]
    """The topics of the assumptions that are right."""


def home() -> Path:
    """Give the folder for what is kept between runs."""
    if folder := os.environ.get("EXACTLINE_HOME"):
        return Path(folder)
    import platformdirs

    return platformdirs.user_data_path("exactline", appauthor=False)


def _folder() -> Path:
    return home() / "readings"


def _path(headings: Sequence[str]) -> Path:
    """Give the file that keeps the answer for these headings.

    Each answer has a file of its own, so two programs never overwrite each other's.
    """
    key = json.dumps([" ".join(heading.casefold().split()) for heading in headings])
    return _folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.json"


def recall(headings: Sequence[str]) -> Answer | None:
    """Give the remembered answer for these headings, if there is one.

    One that is damaged, or from a later release, counts as none: the user is asked again.
    """
    try:
        data = parse_json(_path(headings).read_text("utf-8"), exact=False)
        data = fields_of(data, ["options", "confirmed"], ["format", "headings"])
        return Answer(dict(data["options"]), list(data["confirmed"]))
    except (OSError, ValueError, TypeError):
        return None


def remember(headings: Sequence[str], options: Mapping[str, Any], confirmed: Sequence[str]) -> None:
    """Add corrections and confirmed topics to the stored answer for these headings."""
    known = recall(headings) or Answer({}, [])
    lasting = {name: value for name, value in options.items() if name not in _OF_ONE_FILE}
    data = {
        "format": FORMAT,
        "headings": list(headings),
        "options": {**known.options, **lasting},
        "confirmed": sorted({*known.confirmed, *confirmed}),
    }
    with located("the answer cannot be remembered"):
        try:
            _folder().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(str(error.strerror)).at(_folder()) from None
        save(_path(headings), format_json(data))


def drop(headings: Sequence[str] | None) -> int:
    """Forget the answer for these headings, or all answers, and count what was forgotten."""
    paths = list(_folder().glob("*.json")) if headings is None else [_path(headings)]
    found = [path for path in paths if path.exists()]
    for path in found:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot be deleted: {error.strerror}").at(path) from None
    return len(found)
