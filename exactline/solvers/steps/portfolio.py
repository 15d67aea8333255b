"""A portfolio: a table of named subsolvers, from which `auto` takes those that suit a problem.

Each row's functions get the *run*, an object of the portfolio's own that knows the context and holds
what its subsolvers share.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from exactline.problems.features import Features
from exactline.runtime.scheduler import Steps, Subsolver

Run = TypeVar("Run")


@dataclass(frozen=True, kw_only=True)
class Row(Generic[Run]):
    """One kind of subsolver in a portfolio."""

    name: str
    search: Callable[[Run, int], Steps]
    """Starts the search of one lane, counted from 0."""
    supports: Features
    """On a problem with any other feature, the row is left out."""
    used_if: Callable[[Run], object] = lambda run: True
    """Asked once, at the start."""
    lanes: Callable[[Run], int] = lambda run: 1
    """So many copies run, each with an equal part of the share."""
    share: float | Callable[[Run, int], float]
    """Its weight among the other rows. A function gets the lane, and is asked after every slice."""
    fades: bool | Callable[[Run], bool] = False
    """Whether its share shrinks for as long as it improves nothing."""
    delay: Callable[[Run], float] = lambda run: 0.0
    """It waits until the others have done so much work for each unit of their shares."""
    joins_when: Callable[[Run], bool] | None = None
    """If set, it stays out until this is true."""
    assists: bool = False
    """Whether it ends with the other rows, and is no reason to go on."""

    def subsolvers(self, run: Run) -> list[Subsolver]:
        lanes = self.lanes(run)
        return [
            Subsolver(
                self.search(run, lane),
                share=partial(self._share_of_lane, run, lane, lanes),
                fades=self.fades(run) if callable(self.fades) else self.fades,
                spent=self.delay(run),
                ready=self.joins_when and partial(self.joins_when, run),
                assists=self.assists,
                name=self.name,
            )
            for lane in range(lanes)
        ]

    def _share_of_lane(self, run: Run, lane: int, lanes: int) -> float:
        return (self.share(run, lane) if callable(self.share) else self.share) / lanes


def assemble(rows: Iterable[Row[Run]], run: Run, features: Features) -> list[Subsolver]:
    """List the subsolvers of the rows that support the features and are of use, in the table's order."""
    valid = (row for row in rows if features <= row.supports and row.used_if(run))
    return [subsolver for row in valid for subsolver in row.subsolvers(run)]


def prefixed(prefix: str, subsolvers: list[Subsolver]) -> list[Subsolver]:
    """Tell the subsolvers of an inner portfolio from those of the outer one."""
    for subsolver in subsolvers:
        subsolver.name = f"{prefix} {subsolver.name}"
    return subsolvers
