"""A field is something that a user can set. Each is declared once, for all front ends.

The front ends are the command line, Python and the page. One declaration gives the flag
`--max-moves`, the keyword and JSON key `max_moves`, the page's label, the parser and the plain words.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar


@dataclass(frozen=True)
class Field:
    """The declaration of one thing that a user can set."""

    label: str
    """What the page calls the field. Empty if the page does not have it."""
    help: str
    form: str = ""
    """How the field's value is written in the help, such as "N". Empty for a switch."""
    parse: Callable[[str, Any], Any] | None = None
    """A function that checks a value and gives its normal form. It takes the flag's name first, for
    errors.
    """
    phrase: Callable[[Any], str] | None = None
    """A function that says a value in plain words, to follow "with" or "given"."""
    example: str = ""
    """What the page shows while the field is empty."""
    kind: type = str
    """The type to which the command line converts the field's text."""
    default: Any = None
    is_repeated: bool = False
    """Whether the command line takes the flag several times."""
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
    """Register the fields that a dataclass has declared, and give them by name."""
    return register({f.name: f.metadata["field"] for f in fields(holder) if f.metadata})
