"""Saving an integer model as MPS or LP."""

from fractions import Fraction
from pathlib import Path

from exactline.formats.saving import require_writable, save
from exactline.models.program import Program


def save_model(path: Path, program: Program, unit: Fraction) -> None:
    from exactline.models.backends.highs import format_model

    require_writable(path, (".mps", ".lp"))
    save(path, format_model(program, path.suffix.lower(), float(unit)))
