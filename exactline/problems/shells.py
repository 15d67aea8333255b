"""Writing a command so that the user's shell takes it as it stands."""

import os
import re
import shlex
from collections.abc import Iterable


def command_line(arguments: Iterable[str], is_windows: bool = os.name == "nt") -> str:
    return " ".join(map(_for_windows, arguments)) if is_windows else shlex.join(arguments)


def _for_windows(argument: str) -> str:
    """Quote an argument for Windows.

    cmd.exe knows only double quotes, and PowerShell needs them around a comma too.
    """
    if re.fullmatch(r"[\w.:=/\\+-]+", argument):
        return argument
    # Backslashes count double in front of a quote.
    escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + 2 * found[2], argument)
    return f'"{escaped}"'
