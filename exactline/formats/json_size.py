"""Refusing a JSON problem that is past the limits, before any of its entries becomes an object."""

import re
from collections import Counter

import numpy as np

from exactline.problems.limits import require_shop_size, require_size

_LARGE_CHARACTERS = 2_000_000
"""The length from which a text is counted first. A shorter one is parsed at once, then checked."""
_CHUNK_BYTES = 1 << 20
"""The text is scanned in pieces of this size, which keeps the arrays small."""
_KEY = re.compile(rb'"(tasks|times|workers|precedences|jobs)"\s*:\s*\Z')
_QUOTE, _COMMA = b'",'
_IS_MARK = bytes(byte in b'"[]{},' for byte in range(256))
"""For each byte, 1 if it is a quotation mark, a bracket or a comma, and else 0."""
_STEP = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)
"""For each byte, the change in the depth of nesting: 1 where a bracket opens, -1 where it closes."""


def require_json_size(text: str) -> None:
    """Count the entries under the keys of a line or a shop, and refuse it if they are too many."""
    if len(text) < _LARGE_CHARACTERS or not text.lstrip().startswith("{"):
        return
    entries, inner_commas = _counts(text)
    require_shop_size(jobs=entries["jobs"])
    require_size(tasks=max(entries["times"], entries["tasks"]))
    widths = inner_commas["times"] // max(entries["times"], 1) + 1
    require_size(workers=max(entries["workers"], widths), arcs=entries["precedences"])


def _counts(text: str) -> tuple[Counter[str], Counter[str]]:
    """Give the entries of each outermost key's list or object, and the commas within those entries."""
    data = text.encode(errors="replace").replace(b"\\\\", b"__").replace(b'\\"', b"__")
    entries, inner_commas = Counter[str](), Counter[str]()
    key = ""
    depth = 0
    is_in_string = False
    for start in range(0, len(data), _CHUNK_BYTES):
        chunk = data[start : start + _CHUNK_BYTES]
        places = np.flatnonzero(np.frombuffer(chunk.translate(_IS_MARK), bool))
        marks = np.frombuffer(chunk, np.uint8)[places]
        if not len(marks):
            continue
        is_text = np.logical_xor.accumulate(marks == _QUOTE) ^ is_in_string
        steps = _STEP[marks] * ~is_text
        depths = depth + np.cumsum(steps, dtype=np.int32)
        comma_depths = depths * ((marks == _COMMA) & ~is_text)
        # The value of an outermost key is at depth 2, and its entries are at depth 3.
        # A start of -1 stands for the rest of the value that the last chunk left open.
        openings = np.flatnonzero((steps == 1) & (depths == 2)).tolist()
        for first, end in zip([-1, *openings], [*openings, len(marks)], strict=True):
            if first >= 0:
                place = start + int(places[first])
                found = _KEY.search(data[max(place - 200, 0) : place])
                key = found[1].decode() if found else ""
                entries[key], inner_commas[key] = 1, 0
            if key:
                entries[key] += int((comma_depths[first + 1 : end] == 2).sum())
                inner_commas[key] += int((comma_depths[first + 1 : end] == 3).sum())
        depth = int(depths[-1])
        is_in_string = bool(is_text[-1])
    return entries, inner_commas
