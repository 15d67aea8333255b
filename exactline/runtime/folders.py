"""Trying a folder for writing, and making a temporary one, with a single attempt each.

On Windows, `tempfile` takes a refusal for a name that is already in use, and some versions of Python
then try two thousand million other names. Only `tempfile.gettempdir` gives up in good time.
"""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from exactline.problems.errors import InputError

_OTHER_FOLDER = "set the environment variable TMPDIR to a folder that you may write to"


def require_writable_tree(folder: Path) -> None:
    """Raise an `OSError` unless a new file can be made in a folder, and in each folder below it."""
    probe = folder / f"{_fresh_name()}.tmp"
    probe.touch(exist_ok=False)
    probe.unlink()
    for child in folder.iterdir():
        if child.is_dir() and not child.is_symlink():
            require_writable_tree(child)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Make a private folder in the system's temporary one, and delete it afterwards."""
    try:
        folder = Path(tempfile.gettempdir(), _fresh_name())
    except OSError:
        raise InputError(f"no temporary folder can be written; {_OTHER_FOLDER}") from None
    try:
        folder.mkdir(mode=0o700)
    except OSError as error:
        cause = f"the temporary folder cannot be written: {error.strerror}; {_OTHER_FOLDER}"
        raise InputError(cause).at(folder.parent) from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _fresh_name() -> str:
    return f"exactline-{secrets.token_hex(8)}"
