"""A method with its parameters, as `tune` writes it and `--config` reads it."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from exactline.formats.grids.text import decode, read_bytes
from exactline.formats.json_text import FORMAT, fields_of, format_json, parse_json
from exactline.problems.errors import InputError, located, quoted


def read_settings(path: Path, trusted: Collection[object] = ()) -> tuple[str, dict[str, Any]]:
    """Give the method and its parameters. A file may name code only if the user has, among the `trusted`."""
    with located(path):
        data = parse_json(decode(read_bytes(path), []), exact=False)
        data = fields_of(data, ["method", "params"], ["format", "report"])
        if not isinstance(data["method"], str) or not isinstance(data["params"], dict):
            raise InputError('"method" must be a name, and "params" an object')
        if ":" in data["method"] and data["method"] not in trusted:
            raise InputError(
                f"these are parameters of {quoted(data['method'])}, and a file cannot name code to "
                "import; if that is your method, also give it as --method"
            )
    return data["method"], data["params"]


def format_settings(method: str, params: Mapping[str, Any], report: Mapping[str, Any]) -> str:
    return format_json({"format": FORMAT, "method": method, "params": params, "report": report})
