"""`exactline serve`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def serve(
    file: Annotated[
        Path | None,
        Argument(
            metavar="FILE", help="A line or a saved workspace to open.", exists=True, dir_okay=False
        ),
    ] = None,
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 picks a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workspace in a browser: solve, edit by hand, and print."""
    from exactline.serve import server

    server.serve(file, port, not no_browser)
