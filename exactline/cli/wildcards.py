"""Wildcards and `~` in paths on Windows, whose shells leave both to the program.

click would expand every argument, so that `-o "plan [1].csv"` overwrote `plan 1.csv`, and a worker
called `*` became a list of files. Here only paths are touched, and only inputs are patterns.
"""

import glob
import os
import re

from exactline.problems.errors import InputError, listed


def at_home(path: str) -> str:
    """Put the user's folder in place of a first part that is `~`. `~plan.csv` is a plain name."""
    is_at_home = re.match(r"~($|[/\\])", path)
    return os.path.expanduser("~") + path[1:] if is_at_home else path  # noqa: PTH111 (never raises)


def matches(pattern: str) -> list[str]:
    """List the paths that fit a pattern, or give the pattern itself if there are none.

    As in cmd.exe, the wildcards are `*` and `?`, which no file's name can hold. Brackets are text.
    """
    if not re.search(r"[*?]", pattern):
        return [pattern]
    found = glob.glob(pattern.replace("[", "[[]"), recursive=True)  # noqa: PTH207 (may be absolute)
    return sorted(found) or [pattern]


def only_match(pattern: str) -> str:
    """Give the path that fits a pattern, for an argument that takes a single file."""
    found = matches(pattern)
    if len(found) > 1:
        raise InputError(f"this fits {listed(found)}; give one file").at(pattern)
    return found[0]
