"""Cells that refer to tasks, such as "4;6", "OP11, OP12" or "3-5"."""

import re
import unicodedata
from collections.abc import Iterable

from exactline.formats.tables.content.cells import require_sound
from exactline.problems.errors import InputError, quoted

_WORDS_FOR_NOTHING = (
    "0 0.0 - -- \u2013 \u2014 \uff0d none n/a na nil nan null [] / nenhum nenhuma ninguno ninguna"
    " aucun aucune keine keiner nessuno yok нет 无 なし 없음"
)
_NOTHING = frozenset(["", *_WORDS_FOR_NOTHING.split()])
_SEPARATORS = (
    r"[;\n|\uff1b]",
    r"[,\uff0c\u3001\u060c]",
    r"\s*[/&+]\s*|\s+(?:and|e|y|et|und)\s+",
    r"\s+",
)
"""The patterns that part a list of tasks, in the order in which they are tried."""
# A project planner's link: a task, a kind such as finish-to-start in some language, and a lag.
_PLANNER_LINK = re.compile(
    r"(.+?) ?(FS|EA|FD|FC|TI|SS|FF|SF|AA|EE|AE|DD|DF|CC|CF|II|TT|IT)(?: ?([+-]) ?\d[^,;]*)?"
)
_FINISH_TO_START = ("FS", "EA", "FD", "FC", "TI")


def _folded(name: str) -> str:
    """Spell a name so that case, spacing and the width of characters do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unified(names: list[str]) -> list[str]:
    """Spell each name as at first, where later mentions differ only in case or spacing."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(_folded(name), name) for name in dict.fromkeys(names)}
    return [spelling[name] for name in names]


def _loose(name: str) -> str:
    """Spell a name so that case, spacing and the zeros in "07" or "7.0" do not matter."""
    name = _folded(name)
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", name)
    return number[1] if number else name


class Names:
    """Finds names as they are written, or else loosely where that leaves no doubt."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = set(names)
        self.loose: dict[str, str | None] = {}
        for name in self.exact:
            self.loose[_loose(name)] = None if _loose(name) in self.loose else name

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self.loose.get(_loose(text))

    def knows(self, cell: str) -> bool:
        """Whether all that a cell lists are known names."""
        try:
            self.find_all(cell)
        except InputError:
            return False
        return True

    def find_all(self, cell: str, level: int = 0) -> list[str]:
        """Give the tasks that a cell lists. The whole of it is tried as one name first."""
        cell = cell.strip()
        if (name := self.find(cell)) is not None:
            return [name]
        if cell.casefold() in _NOTHING:
            return []
        require_sound(cell)
        if cell[0] + cell[-1] in ("[]", "()", "{}", '""', "''") and len(cell) > 1:
            return self.find_all(cell[1:-1], level)
        if (link := _PLANNER_LINK.fullmatch(cell[:200])) and (name := self.find(link[1])):
            if link[2] not in _FINISH_TO_START or link[3] == "-":
                cause = "lets two tasks overlap; on a line one ends before the next starts (FS)"
                raise InputError(f"{quoted(cell)} {cause}")
            return [name]
        if level < len(_SEPARATORS):
            parts = re.split(_SEPARATORS[level], cell)
            try:
                return [name for part in parts for name in self.find_all(part, level + 1)]
            except InputError:
                if level < 2 or len(parts) == 1:
                    raise
        span = re.fullmatch(r"(\d{1,4})-(\d{1,4})", cell)
        if span and int(span[1]) < int(span[2]) and self.find(span[1]) and self.find(span[2]):
            if int(span[2]) == int(span[1]) + 1:
                return self.find_all(f"{span[1]};{span[2]}")
            raise InputError(f"{quoted(cell)} could be two tasks or a range; list them with ;")
        # Where the comma is the decimal mark, a spreadsheet stores the list 4,6 as the number 4.6.
        pair = re.fullmatch(r"(\d+)\.(\d+)", cell)
        if pair and self.find(pair[1]) and self.find(pair[2]):
            if not self.find(pair[2] + "0"):
                return self.find_all(f"{pair[1]};{pair[2]}")
            raise InputError(f"the list {quoted(cell)} was stored as a number; write it with ;")
        raise InputError(f"unknown task {quoted(cell)}")


def may_refer(cell: str) -> bool:
    """Whether a cell could name a task, as opposed to being blank or a word for "none"."""
    return cell.casefold() not in _NOTHING
