"""A field is something that a user can set. Each is declared once, and every door follows from that.

The doors are the command line, Python and the page. One declaration gives the flag `--max-moves`,
the keyword and JSON key `max_moves`, the page's label, the parser and the plain words.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar


@dataclass(frozen=True)
class Field:
    label: str
    """What the page calls it. Empty if the page does not have it."""
    help: str
    form: str = ""
    """How its value is written in the help, such as "N". Empty for a switch."""
    parse: Callable[[str, Any], Any] | None = None
    """Checks a value, and gives its one normal form. It is told the flag's name, for its errors."""
    phrase: Callable[[Any], str] | None = None
    """Says a value in plain words, to follow "with" or "given"."""
    example: str = ""
    """What the page shows while the field is empty."""
    kind: type = str
    """What the command line makes of its text."""
    default: Any = None
    is_repeated: bool = False
    """Whether the command line takes it several times."""
    name: str = ""

    @property
    def option(self) -> str:
        return flag_of(self.name)

    def as_arguments(self, value: Any) -> str:
        return self.option if value is True else f"{self.option} {value}"

    def as_keyword(self, value: Any) -> str:
        return f"{self.name}={value!r}"

    def in_words(self, value: Any) -> str:
        return self.phrase(value) if self.phrase else f"“{self.label or self.name}” set to {value}"

    def to_dict(self) -> dict[str, Any]:
        """Describe the field for a form."""
        shown = {"name": self.name, "label": self.label, "example": self.example}
        return shown | {"is_switch": not self.form}


Declared = TypeVar("Declared", bound=Field)

FIELDS: dict[str, Field] = {}
"""Every field that has been declared, by name."""


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def declare(declared: Field) -> Any:
    """Make a field part of a dataclass."""
    return field(default=declared.default, metadata={"field": declared})


def register(declared: Mapping[str, Declared]) -> dict[str, Declared]:
    """Give fields their names, so that messages can mention them."""
    named = {name: replace(own, name=name) for name, own in declared.items()}
    FIELDS.update(named)
    return named


def register_fields_of(holder: type[Any]) -> dict[str, Any]:
    return register({f.name: f.metadata["field"] for f in fields(holder) if f.metadata})
