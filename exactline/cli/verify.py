"""`exactline verify`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import exactline
from exactline.cli import options as o


@o.grouped
def verify(
    file: o.File,
    proof: Annotated[Path, Argument(metavar="PROOF", help="As solve --proof wrote it.")],
    reading: o.ReadingLine,
    as_json: o.Json = False,
) -> None:
    """Check the proof of a lower bound against the line, without trusting the search."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_verification

    line = run.load(file, "line", reading, as_json)
    found = exactline.verify(line, proof)
    if as_json:
        run.print_json(found.to_dict())
    else:
        print_verification(found, line.unit)
    run.finish(found.valid)
