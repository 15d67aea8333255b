"""The one error that bad input raises, and helpers that keep its messages short."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from exactline.problems.messages import Mention, Message, Piece


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""

    def __init__(self, *parts: Piece) -> None:
        self.message = Message(*parts)
        """With its `fields`, and worded `for_terminal()` or `for_page()`."""
        super().__init__(self.message)

    def at(self, place: object) -> "InputError":
        """Give the same error with a place in front."""
        return InputError(placed(place, self.message))


class TaskError(InputError):
    """Bad input in one task's data, so that a reader can add where that task stands in its file."""

    def __init__(self, message: str, task: int) -> None:
        super().__init__(message)
        self.task = task
        self.args = (self.message, task)

    def __str__(self) -> str:
        return self.message


def placed(place: object, message: str) -> Message:
    """Put a field in front of a message, or a place that is the user's text."""
    return Message(place if isinstance(place, Mention) else Message.literal(place), ": ", message)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None


def quoted(value: object) -> str:
    """Show a user's value in a message: in quotes, escaped, and cut if it is long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], most: int = 8) -> str:
    """Quote the first few values and count the rest."""
    items = list(values)
    shown = ", ".join(quoted(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def counted(count: int, noun: str) -> str:
    """Give "1 task" or "3 tasks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
