"""Users' text on its way out."""

import unicodedata

_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def escaped(text: object, kept: str = "") -> str:
    """Spell out the control characters that a terminal would obey, but for the `kept` ones."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(repr(c)[1:-1] if _is_control(c) and c not in kept else c for c in text)


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in _DIRECTION_MARKS
