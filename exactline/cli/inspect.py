"""`exactline inspect`"""

from typing import Annotated, Any

from typer import Option

import exactline
from exactline.cli import options as o


@o.grouped
def inspect(
    file: o.File,
    reading: o.ReadingAny,
    kind: Annotated[
        str | None, Option(metavar="line|shop", help="What a table is, where it could be either.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Show how a file is read, without solving: the role of each sheet, column and row, and why."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_reading

    options: dict[str, Any] = reading | {"kind": kind}
    try:
        found = exactline.inspect(file, **options)
    except exactline.Doubt as doubt:
        if as_json:
            run.print_json(doubt.to_dict())
        raise
    if as_json:
        run.print_json(found.to_dict())
    else:
        print_reading(found)
    run.finish(True)
