"""`exactline library`"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exactline
from exactline.cli import options as o

Folder = Annotated[
    Path | None,
    Option(
        "--library",
        metavar="DIR",
        help="The folder of the library. By default, the user's data folder.",
    ),
]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")]


def _report(as_json: bool, sentence: str, **data: object) -> None:
    from exactline.cli.running import print_json
    from exactline.report.terminal import say

    if as_json:
        print_json({"format": 1, **data})
    else:
        say(sentence)


def list_lines(library: Folder = None, as_json: o.Json = False) -> None:
    """List the lines, with their scenarios and their last change."""
    from exactline.report.terminal import print_table

    with closing(exactline.Library(library)) as opened:
        lines = opened.lines()
    rows = [
        [own["name"], own["about"], ", ".join(own["scenarios"]), own["changed"][:16]]
        for own in lines
    ]
    if rows and not as_json:
        print_table(["Line", "Size", "Scenarios", "Changed"], rows)
    sentence = f"The library is in {opened.folder}."
    if not lines:
        sentence += " It has no lines yet."
    _report(as_json, sentence, lines=lines)


def export(
    name: Annotated[str, Argument(metavar="NAME", help="The line.")],
    output: Output,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="By default, the one shown last.")
    ] = None,
    library: Folder = None,
    as_json: o.Json = False,
) -> None:
    """Write a line as a workspace (.json), or as .xlsx, .csv or .txt."""
    with closing(exactline.Library(library)) as opened:
        opened.export(name, output, scenario)
    _report(as_json, f"Saved {output}", file=str(output))


def backup(output: Output, library: Folder = None, as_json: o.Json = False) -> None:
    """Write the whole library as one file."""
    with closing(exactline.Library(library)) as opened:
        opened.backup(output)
    _report(as_json, f"Saved {output}", file=str(output))


def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="A backup.")],
    library: Folder = None,
    as_json: o.Json = False,
) -> None:
    """Add the lines of a backup. Nothing is overwritten."""
    with closing(exactline.Library(library)) as opened:
        names = opened.restore(file)
    said = f"Restored: {', '.join(names)}." if names else "The library already has all of it."
    _report(as_json, said, restored=names)


COMMANDS = {"list": list_lines, "export": export, "backup": backup, "restore": restore}
