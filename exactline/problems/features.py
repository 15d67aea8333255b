"""Features: whatever a problem may have beyond the plain ALWABP-2, or the plain flow shop.

Every method, bound, reduction and dominance rule declares the features that it supports. One that
it does not declare is refused, or leaves it out of the run. The groups below are fixed lists, so a
new feature is supported by nothing until somebody has checked it and added it to a declaration.
"""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum

from exactline.problems.errors import InputError


class Feature(Enum):
    """Each value says how a user asks for the feature, and is what a refusal names."""

    TAKT = "--cycle-time without --stations"
    STATION_RANGE = "a range of --stations"
    BOTH_LIMITS = "--stations with --cycle-time"
    IDENTICAL = "identical workers"
    APART = "--apart"
    MAX_STRAIN = "--max-strain"
    MAX_MODEL_LOAD = "--max-model-load"
    MAX_MACHINES = "--max-machines"
    MACHINE_STOCK = "--machines"
    ON_TIME = "--on-time"
    ZONES = "--at"
    KEEP = "--keep"
    KEEP_ORDER = "--keep-order"
    KEEP_PLACES = "--keep-places"
    WORKER_ORDER = "--worker-order"
    WORKER_ORDER_IN_PLACES = "--worker-order together with --at"
    EVERYONE_WORKS = "--everyone-works"
    LOOP = "--laps"
    U_LINE = "--u-line"
    SHARES = "--share"
    MAX_SHARED = "--max-shared"
    TOGETHER = "--together beside laps or shares"
    CREWS = "--max-parallel"
    CREWS_KEEP_ORDER = "--keep-order among today's crews"
    CREWS_KEEP_STATIONS = "--keep for identical crews"
    MEAN_RATE = "--mean-rate"
    MEAN_STRAIN = "--max-mean-strain"
    PARALLEL_MACHINES = "parallel machines"
    BLOCKING = "limited buffers"
    SETUPS = "setups"
    RELEASES = "release times"
    TRANSPORT = "transport times"
    SKIPPING = "jobs that skip a stage"


Features = frozenset[Feature]


def features(*members: Feature) -> Features:
    return frozenset(members)


PLAIN = features(Feature.BOTH_LIMITS, Feature.IDENTICAL)
"""What any search for the least cycle time can do as it stands."""
OTHER_AIMS = features(Feature.TAKT, Feature.STATION_RANGE)
STATION_LIMITS = features(
    Feature.APART,
    Feature.MAX_STRAIN,
    Feature.MAX_MODEL_LOAD,
    Feature.MAX_MACHINES,
    Feature.MACHINE_STOCK,
)
"""Linear limits on what one worker holds, and the stock of machines."""
HEREDITARY = PLAIN | OTHER_AIMS | STATION_LIMITS | {Feature.ON_TIME, Feature.ZONES}
"""Under these, a task can always move into an earlier station that has room for it."""
NON_HEREDITARY = features(
    Feature.KEEP, Feature.KEEP_ORDER, Feature.WORKER_ORDER_IN_PLACES, Feature.EVERYONE_WORKS
)
"""Under these, a station may have to leave out a task that fits."""
SERIAL_LINE = HEREDITARY | NON_HEREDITARY | {Feature.WORKER_ORDER}
PLACES = features(Feature.KEEP_PLACES)
"""Under this, a station may stand vacant before a busy one, which a line's own searches do not allow."""
LAPS_AND_SHARES = features(
    Feature.LOOP, Feature.U_LINE, Feature.SHARES, Feature.MAX_SHARED, Feature.TOGETHER
)
"""Under these, a load need not be convex: it may hold two tasks and not all between them."""
ANY_FLOW = (SERIAL_LINE - {Feature.ON_TIME, Feature.STATION_RANGE}) | LAPS_AND_SHARES | PLACES
CREWS = (SERIAL_LINE - {Feature.ON_TIME, Feature.STATION_RANGE}) | {Feature.CREWS}
TODAYS_CREWS = features(Feature.CREWS_KEEP_ORDER, Feature.CREWS_KEEP_STATIONS)
ROTATION = STATION_LIMITS | {
    Feature.IDENTICAL,
    Feature.ZONES,
    Feature.EVERYONE_WORKS,
    Feature.CREWS,
    Feature.MEAN_RATE,
}
HYBRID_SHOP = features(
    Feature.PARALLEL_MACHINES,
    Feature.BLOCKING,
    Feature.SETUPS,
    Feature.RELEASES,
    Feature.TRANSPORT,
    Feature.SKIPPING,
)


def first_unsupported(present: Collection[Feature], supports: Features) -> Feature | None:
    return next((f for f in Feature if f in present and f not in supports), None)


@dataclass(frozen=True)
class Technique:
    """A bound, a reduction or a dominance rule, with the features under which it is valid."""

    name: str
    supports: Features
    reason: str
    """Why it holds."""

    def holds_for(self, present: Features) -> bool:
        return present <= self.supports

    def require(self, present: Features) -> None:
        """Refuse a problem on which the caller cannot do without this technique."""
        if feature := first_unsupported(present, self.supports):
            raise InputError(f"{self.name} cannot honour {feature.value}")
