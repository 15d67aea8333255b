"""Names of columns and rows that every reader of MPS and LP files takes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_UNSAFE = re.compile(
    r"$|[0-9]|e[0-9]|inf|nan|(e|min|max|minimize|maximize|minimum|maximum|st|subject|such|bounds?|free|gen|generals?"
    r"|integers?|bin|binary|binaries|semis?|sos|end|obj|name|rows|columns|rhs|ranges|endata|marker|objsense)$",
    re.IGNORECASE,
)
"""What an LP or MPS reader would take for a number or a keyword."""


def readable(names: Sequence[str]) -> list[str]:
    """Keep to ASCII letters, digits and underscores. A name that repeats gets `__2`, `__3` and so on."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        name = re.sub(r"[^A-Za-z0-9]+", "_", ascii_name).strip("_")[:120]
        if _UNSAFE.match(name):
            name = f"v_{name}"
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}__{seen[name]}")
    return found
