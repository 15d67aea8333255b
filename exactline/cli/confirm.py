"""Showing an assumed reading in a terminal, to confirm or correct. Scripts are never asked."""

import sys

import typer

from exactline.formats.tables.reading import Reading
from exactline.problems.errors import InputError
from exactline.problems.messages import Message
from exactline.report.terminal import say


def is_attended() -> bool:
    """Whether somebody sits at a terminal, and sees both the question and the result."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def confirmed(reading: Reading) -> Reading:
    """Ask the user about a reading's assumptions until none is left, and return the confirmed reading."""
    while reading.assumed:
        corrections = reading.corrections()
        for sentence in reading.sentences():
            say(sentence, stderr=True)
        say("The file does not show this:", "bold", stderr=True)
        for assumption in reading.assumed:
            say(f"  {assumption.sentence}", "yellow", stderr=True)
        say("  y  That is right", stderr=True)
        for number, choice in enumerate(corrections, 1):
            say(Message(f"  {number}  ", choice.meaning), stderr=True)
        say("  n  None of these", stderr=True)
        number = _answer(len(corrections))
        reading = reading.confirm(corrections[number - 1] if number else None)
    return reading


def _answer(corrections: int) -> int:
    """Give 0 for yes, or the number of a correction."""
    while True:
        print("Is that right? [y] ", end="", file=sys.stderr, flush=True)
        if not (typed := sys.stdin.readline()):
            raise typer.Exit(2)
        answer = typed.strip().lower()
        if answer in ("", "y", "yes"):
            return 0
        if answer in ("n", "no"):
            raise InputError(
                "the reading was not confirmed; exactline inspect shows it in full, the reading "
                "options change it, and exactline example template -o line.xlsx gives a form to fill in"
            )
        if answer in map(str, range(1, corrections + 1)):
            return int(answer)
