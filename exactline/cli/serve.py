"""`exactline serve`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from exactline.cli.library import Folder


def serve(
    file: Annotated[
        Path | None,
        Argument(
            metavar="FILE",
            help="A line or a saved workspace to add, or to reopen.",
            exists=True,
            dir_okay=False,
        ),
    ] = None,
    library: Folder = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="0 picks a free one: the last, if it can.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workspace in a browser: keep lines, plan them, rebalance, and print."""
    from exactline.serve import server

    server.serve(file, port, not no_browser, library)
