"""`exactline forget`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import exactline
from exactline.cli import options as o
from exactline.problems.errors import counted


@o.grouped
def forget(
    reading: o.ReadingAny,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="Only for the headings of this file.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Forget the readings that you have confirmed or corrected, so that you are asked again."""
    from exactline.cli import running as run
    from exactline.report.terminal import say

    count = exactline.forget(file, **reading)
    if as_json:
        run.print_json({"format": 1, "forgotten": count})
    else:
        say(f"Forgot {counted(count, 'answer')}.")
