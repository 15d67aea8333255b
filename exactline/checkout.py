"""Importing `models`, `heuristics` and `instances` from a checkout, where they lie beside the package."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

_OUTER = ("exactline.models", "exactline.heuristics", "exactline.instances")


class _OuterFolders:
    """Finds just these three subpackages in the repository's root, and nothing else that lies there."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _OUTER:
            return None
        return PathFinder.find_spec(name, [str(Path(__file__).parent.parent)])


def map_outer_folders() -> None:
    sys.meta_path.append(_OuterFolders)
