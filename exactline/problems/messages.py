"""Messages that hold fields and values, so that each front end can word them in its own terms.

In the source, a message mentions a field by its flag: `--keep`, `--keep PLAN` with a placeholder, or
`--method=auto` with a fixed word. A user's value goes in as a `Mention`. Text in quotes is the user's,
and is never searched for flags.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactline.problems.fields import FIELDS, Field

_TOKEN = re.compile(
    r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    r"|(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?:=(?P<word>\w+)|(?P<placeholder> [A-Z]+\b))?"
    r"|\bexactline (?P<command>solve|schedule|inspect|rotate|forget)\b"
)
"""Matches quoted text, which has no named group and is passed over, a flag, or a command."""


class Mention(NamedTuple):
    """A field in a message, perhaps with a value."""

    name: str
    value: object = None
    placeholder: str = ""

    @property
    def field(self) -> Field:
        return FIELDS.get(self.name) or Field("", "", name=self.name)

    @property
    def is_on_page(self) -> bool:
        return bool(self.field.label)

    def for_terminal(self) -> str:
        if self.value is None:
            return self.field.option + self.placeholder
        return self.field.as_arguments(self.value)

    def for_python(self) -> str:
        return self.name if self.value is None else self.field.as_keyword(self.value)

    def for_page(self) -> str:
        if self.value is None:
            return f"“{self.field.label or self.name.replace('_', ' ')}”"
        return self.field.in_words(self.value)


class Command(NamedTuple):
    """A command in a message. In Python it is a function, and the page has neither."""

    name: str
    is_on_page: bool = False

    def for_terminal(self) -> str:
        return f"exactline {self.name}"

    def for_python(self) -> str:
        return f"exactline.{self.name}"

    def for_page(self) -> str:
        return self.name


Piece = str | Mention | Command


class Message(str):
    """Text as a Python user reads it, which can also be worded for a terminal or for the page."""

    pieces: tuple[Piece, ...]

    def __new__(cls, *parts: Piece) -> "Message":
        return cls._of(*(piece for part in parts for piece in _pieces_of(part)))

    @classmethod
    def _of(cls, *pieces: Piece) -> "Message":
        text = "".join(p if isinstance(p, str) else p.for_python() for p in pieces)
        message = super().__new__(cls, text)
        message.pieces = pieces
        return message

    def __reduce__(self) -> tuple[object, ...]:
        """Copy the pieces. Parsing the text again would take a user's words for flags."""
        return Message._of, self.pieces

    @classmethod
    def literal(cls, text: object) -> "Message":
        """Take a user's text, such as a path, in which nothing is a flag."""
        return cls._of(str(text))

    @property
    def fields(self) -> dict[str, object]:
        """The fields that are mentioned, each with its value or None."""
        return {piece.name: piece.value for piece in self.pieces if isinstance(piece, Mention)}

    def for_terminal(self) -> str:
        return "".join(p if isinstance(p, str) else p.for_terminal() for p in self.pieces)

    def for_page(self) -> str:
        """Use plain words. A clause after a semicolon is left out if the page cannot follow it."""
        clauses = [""]
        is_usable = [True]
        for piece in self.pieces:
            if isinstance(piece, str):
                rest, *others = piece.split("; ")
                clauses[-1] += rest
                clauses = clauses + others
                is_usable = is_usable + [True] * len(others)
            else:
                clauses[-1] += piece.for_page()
                is_usable[-1] &= piece.is_on_page or len(clauses) == 1
        text = "; ".join(clause for clause, kept in zip(clauses, is_usable, strict=True) if kept)
        if self.endswith(".") and not text.endswith("."):
            text += "."
        return text


def _pieces_of(part: Piece) -> Iterator[Piece]:
    """Split a part of a message into plain text, mentions of fields, and commands."""
    if isinstance(part, Message):
        yield from part.pieces
    elif not isinstance(part, str):
        yield part
    else:
        start = 0
        for token in _TOKEN.finditer(part):
            if token.lastgroup is None:
                continue
            yield part[start : token.start()]
            if token["command"]:
                yield Command(token["command"])
            else:
                name = token["flag"].replace("-", "_")
                word = token["word"]
                value = int(word) if word and word.isdecimal() else word
                yield Mention(name, value, token["placeholder"] or "")
            start = token.end()
        yield part[start:]
