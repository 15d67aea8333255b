"""What a request for a single plan minimises, and with how many stations."""

from enum import Enum

from exactline.problems.errors import InputError, counted
from exactline.problems.limits import MAX_TASKS
from exactline.problems.line import Line
from exactline.problems.request import Request
from exactline.problems.rules import zone_of
from exactline.problems.values import parse_stations


class Aim(Enum):
    """The four questions of line balancing. The values are as in SALBP-2, -F, -1 and -E."""

    CYCLE_TIME = "2"
    """The least cycle time with so many stations."""
    ANY_PLAN = "f"
    """Any plan within a cycle time and a number of stations. Its objective is its cycle time."""
    STATIONS = "1"
    """The fewest stations within a cycle time."""
    PRODUCT = "e"
    """The least stations × cycle time, which is the highest efficiency."""

    @property
    def minimises_cycle_time(self) -> bool:
        """Whether the objective is the cycle time, and nothing else."""
        return self in (Aim.CYCLE_TIME, Aim.ANY_PLAN)

    @property
    def objective_name(self) -> str:
        if self.minimises_cycle_time:
            return "Cycle time"
        return "Stations" if self is Aim.STATIONS else "Stations × cycle time"


def aim_of(request: Request) -> Aim:
    has_takt = request.cycle_time is not None or request.demand is not None
    if request.stations is None:
        return Aim.STATIONS if has_takt else Aim.CYCLE_TIME
    if parse_stations(request.stations)[1] is None:
        return Aim.ANY_PLAN if has_takt else Aim.CYCLE_TIME
    if has_takt:
        raise InputError("a range of --stations leaves the cycle time free; drop --cycle-time")
    return Aim.PRODUCT


def staff_of(line: Line) -> int:
    """Count the workers who are present, and at least one. Identical workers have no limit."""
    return MAX_TASKS if line.identical else max(len(line.workers) - len(line.rules.absent), 1)


def station_range(line: Line, request: Request) -> tuple[int, int]:
    """Give the fewest stations that a plan counts as having, and the most that it may have."""
    aim, staff = aim_of(request), staff_of(line)
    last_fixed_station = max((zone_of(at)[0] for _, at in line.rules.at), default=0)
    useful = min(staff, len(line.tasks) * (request.share or 1) + last_fixed_station)
    if aim is Aim.STATIONS:
        return 1, useful
    if request.stations is None:
        if line.identical:
            raise InputError(
                "the workers are identical, so give --stations M for the least cycle time with so "
                "many, or --cycle-time C for the fewest stations within that time"
            )
        return staff, staff
    fewest, most = parse_stations(request.stations)
    if most is None:
        return min(fewest, staff), min(fewest, staff)
    if fewest > staff:
        raise InputError(f"--stations starts at {fewest}, with only {counted(staff, 'worker')}")
    return fewest, max(fewest, min(most, useful))
