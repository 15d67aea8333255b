"""What Today offers: plans that keep everybody's place, and what moving people would gain."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from exactline import Plan, Rebalancing, Result, Workspace

_MOST_SHOWN = 4
"""The number of offers of each kind that are shown, beside the recommended and the picked one."""


class Offer(NamedTuple):
    keeps_places: bool
    moves: int
    """The moves that count: those of tasks whose worker is still there."""
    result: Result[Plan]

    @property
    def cycle_time(self) -> float:
        return self.result.objective or 0

    @property
    def name(self) -> str:
        """What the page calls the offer. Unlike its position, this stays while the search goes on."""
        return f"{'stay' if self.keeps_places else 'move'}-{self.moves}"

    @property
    def meets_demand(self) -> bool:
        takt = self.result.takt
        return takt is not None and self.cycle_time <= takt


class Offers(NamedTuple):
    """The two curves of moves against output, as far as they are known."""

    in_place: Rebalancing | None = None
    free: Rebalancing | None = None

    def listed(self) -> list[Offer]:
        """List the choices that keep all places, and then those that beat them for their moves."""
        staying = self.in_place.choices if self.in_place else ()
        moving = [
            choice
            for choice in (self.free.choices if self.free else ())
            if not any(
                own.moves <= choice.moves and own.objective <= choice.objective for own in staying
            )
        ]
        kinds = (True, staying), (False, moving)
        return [Offer(kind, own.moves, own.result) for kind, choices in kinds for own in choices]

    def shown(self, picked: str | None) -> list[Offer]:
        """List a few offers of each kind: the picked one, the ends of the curve, and its largest steps."""
        listed = self.listed()
        wanted = {own.name for own in (self.recommended(), self.named(picked)) if own}
        for keeps_places in (True, False):
            curve = [own for own in listed if own.keeps_places == keeps_places]
            steps = sorted(
                itertools.pairwise(curve), key=lambda two: two[1].cycle_time - two[0].cycle_time
            )
            enough = [own for own in curve if own.meets_demand][:1]
            ranked = [*curve[:1], *curve[-1:], *enough, *(own for _, own in steps)]
            wanted.update(list(dict.fromkeys(own.name for own in ranked))[:_MOST_SHOWN])
        return [own for own in listed if own.name in wanted]

    def recommended(self) -> Offer | None:
        """Give the recommended choice that keeps all places, or else that of the others."""
        for keeps_places, curve in ((True, self.in_place), (False, self.free)):
            if curve and curve.recommended is not None:
                choice = curve.choices[curve.recommended]
                return Offer(keeps_places, choice.moves, choice.result)
        return None

    def named(self, name: str | None) -> Offer | None:
        """Give the offer of this name. If fewer moves have since done as well, it is that one."""
        kind, _, moves = (name or "").partition("-")
        alike = [
            own
            for own in self.listed()
            if own.name.startswith(f"{kind}-") and own.moves <= int(moves)
        ]
        return alike[-1] if alike else self.recommended()


def search(work: Workspace, seconds: float, note: Callable[[Offers], None]) -> Offers:
    """Rebalance with all places kept for half of the time, and then freely. `note` gets each step."""
    work = work.with_options(time_limit=seconds / 2)
    in_place = work.with_options(keep_places=True).rebalance(
        on_choices=lambda found: note(Offers(found))
    )
    note(Offers(in_place))
    if in_place.result.interrupted:
        return Offers(in_place)
    return Offers(in_place, work.rebalance(on_choices=lambda found: note(Offers(in_place, found))))
