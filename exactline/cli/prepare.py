"""`exactline prepare`"""

import time

import exactline
from exactline.cli import options as o


def prepare(as_json: o.Json = False) -> None:
    """Compile every search for this machine, so that no later run has to wait for it."""
    from exactline.cli import running as run
    from exactline.report import terminal

    with terminal.progress_bar("Compiling") as update:
        exactline.prepare(on_progress=update)
    seconds = time.perf_counter() - o.STARTED
    if as_json:
        run.print_json({"format": 1, "prepared": True, "wall_seconds": round(seconds, 4)})
    else:
        terminal.say(f"Everything is compiled for this machine ({seconds:.0f} s).")
