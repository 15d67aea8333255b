"""Verifying a proof file."""

from os import PathLike
from pathlib import Path

from exactline.formats.grids.text import unreadable
from exactline.problems.errors import located
from exactline.problems.keywords import checked_keywords
from exactline.problems.line import Line, with_rules
from exactline.problems.shop import FlowShop
from exactline.proofs import states
from exactline.proofs.verifier import Verification, verify_proof
from exactline.runtime.kernels import kernel

check_records = kernel(states.check_records)


@checked_keywords
def verify(line: Line | FlowShop, proof: str | PathLike[str]) -> Verification:
    """Check the proof that `solve(line, proof=...)` wrote, with none of the search's code.

    The result is true if the proof holds, and its `bound` is then proven for one worker at each
    station. A file that is damaged, or is no proof, raises an InputError.
    """
    line = with_rules(line)
    with located(proof):
        try:
            with Path(proof).open("rb") as file:
                return verify_proof(line, file, check_records)
        except OSError as error:
            raise unreadable(Path(proof), error) from None
