"""Saving an integer model as MPS or LP."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from exactline.formats.saving import require_writable, save
from exactline.models.program import Program, Scale
from exactline.runtime import clock

SUFFIXES = (".mps", ".lp")


def save_model(path: Path, program: Program, scale: Scale, remarks: Iterable[str]) -> None:
    """Write a program, below comments with the `remarks` and with what it only approximates."""
    require_writable(path, SUFFIXES)
    suffix = path.suffix.lower()
    model = clock.load("exactline.models.backends.highs").format_model(program, suffix, scale)
    sentences = [*remarks, *(f"Approximate: {own}" for own in program.approximations)]
    lines = (
        line
        for sentence in sentences
        for line in textwrap.wrap(ascii(sentence)[1:-1].replace("\\'", "'"), 100)
    )
    mark = "*" if suffix == ".mps" else "\\"
    save(path, "".join(f"{mark} {line}\n" for line in lines).encode() + model)
