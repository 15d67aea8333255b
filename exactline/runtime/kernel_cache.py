"""Where compiled kernels are kept between runs, and how damage to them is noticed."""

import contextlib
import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba

from exactline.runtime.folders import require_writable_tree

_WITH_KERNELS = ("runtime", "contexts", "search", "bounds", "proofs", "simulation")


def files_of(dispatcher: Any) -> list[Path]:
    """List what the cache holds for one kernel."""
    folder = dispatcher.stats.cache_path
    function = dispatcher.py_func
    stem = f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}"
    return list(Path(folder).glob(f"{stem}-*")) if folder else []


@contextlib.contextmanager
def claimed(function: Callable[..., Any]) -> Iterator[None]:
    """Keep other processes from compiling a kernel at the same time."""
    with contextlib.ExitStack() as stack:
        if folder := cache_folder():
            import filelock

            name = f"{function.__module__}.{function.__name__}.lock"
            with contextlib.suppress(OSError, NotImplementedError):  # This disk has no locks.
                stack.enter_context(filelock.FileLock(folder / name))
        yield


@cache
def announce() -> None:
    """Say once why the user has to wait."""
    logging.getLogger("exactline").warning(
        "Compiling the search for this machine. That is done once; exactline prepare does it ahead."
    )


def note(fact: str) -> None:
    """Keep a fact for as long as the kernels that it is about."""
    if folder := cache_folder():
        with contextlib.suppress(OSError):
            (folder / f"{fact}.noted").touch()


def is_noted(fact: str) -> bool:
    """Whether `note` has kept a fact for the current kernels."""
    folder = cache_folder()
    return folder is not None and (folder / f"{fact}.noted").exists()


def is_intact(files: list[Path]) -> bool:
    """Compare machine code with its checksum. numba would run whatever a damaged file holds."""
    sums = (path for path in files if path.suffix == ".sum")
    try:
        return all(path.read_bytes() == _checksum(path.with_suffix(".nbc")) for path in sums)
    except OSError:
        return False


def seal(files: list[Path]) -> None:
    """Write a checksum beside each file of machine code."""
    with contextlib.suppress(OSError):
        for path in files:
            if path.suffix == ".nbc":
                path.with_suffix(".sum").write_bytes(_checksum(path))


def discard(files: list[Path]) -> bool:
    """Delete cached files, and say whether that worked."""
    try:
        for path in files:
            path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def cache_folder() -> Path | None:
    """Find a writable folder, named after the kernels' sources and their place.

    numba itself notices edits to a kernel's own file only, not to the helpers that it calls. It
    keeps the code of each installation apart, so the notes must be apart too.
    """
    package = Path(__file__).parent.parent
    beside = package if (package / "heuristics").is_dir() else package.parent
    digest = hashlib.sha256(numba.__version__.encode() + os.fsencode(package))
    for folder in (*(package / name for name in _WITH_KERNELS), beside / "heuristics"):
        for source in sorted(folder.rglob("*.py")):
            text = source.read_bytes()
            if re.search(
                rb"SLICE = |runtime\.kernels|import numba|@compilable|\(NamedTuple\)", text
            ):
                digest.update(text)
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # numba tries the folders below this one with `tempfile`, which may never give up.
            require_writable_tree(folder)
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("EXACTLINE_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "exactline")
    if (home := os.path.expanduser("~")) != "~":  # noqa: PTH111 (Path.home raises without a home)
        yield Path(home, ".cache", "exactline")
    # Cached code gets run, so a folder in the shared temporary space must be ours alone.
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        shared = Path(tempfile.gettempdir(), f"exactline-{user}")
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
    except OSError:
        return
    if os.name == "nt" or (status.st_uid == user and not status.st_mode & 0o077):
        yield shared
