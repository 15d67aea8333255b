"""A line with up to K workers side by side at a station.

Araújo, Costa and Miralles linearise each worker's rate with a big-M. We use the workers' shares of
the units, which need none (see `WorkerSequence.add_loads`). Rounding and tolerances only ever admit
too much, so the model's bounds are valid, and a plan that fails the exact check is cut off.
"""

import math
from fractions import Fraction

from exactline.contexts.crew_assignment import CrewAssignment, station_times
from exactline.contexts.crews import CrewLine
from exactline.models.backends.session import Backend
from exactline.models.crews.places import PlacedSequence
from exactline.models.program import Program, Values, require_model_size
from exactline.models.sequence import WorkerSequence
from exactline.problems.arrays import Ints
from exactline.problems.line import Line
from exactline.problems.times import CANNOT

_CPSAT_GRAIN = 10**5
_TOLERANCE = Fraction(1, 10**5)


class PeriodModel:
    """A plan whose cycle time, in 1 / grain ticks, lies within a range."""

    def __init__(
        self,
        program: Program,
        crew_line: CrewLine,
        backend: Backend,
        cycle_times: tuple[Fraction, Fraction],
        tag: str = "",
        posts: Ints | None = None,
    ) -> None:
        line, crew = crew_line.line, crew_line.crew
        low, high = cycle_times
        self.line, self.grain = line, 1
        self.exact = crew == 1
        """Whether the variable `cycle_time` is never below the plan's true cycle time."""
        if crew > 1 and backend == "cpsat":
            self.grain = max(
                min(_CPSAT_GRAIN, 2**60 // (crew * int(line.ticks.max(axis=1).sum()) + 1)), 2
            )
        self.sequence = _sequence(program, crew_line, high, tag, posts)
        limits = math.floor(low * self.grain), self.in_grains(high)
        self.cycle_time = program.variable(
            f"cycle_time_{tag}", *limits, relaxed=crew > 1 and backend == "highs"
        )
        if not self.exact and self.grain == 1 and high.denominator > 1:
            program.row(
                f"longest_cycle_{tag}", [(1, self.cycle_time)], high=float(high) * (1 + 1e-12)
            )
        self.sequence.add_loads(self.cycle_time, self.grain)
        _add_rules(self.sequence, crew_line)

    def does(self, task: int, worker: int) -> int:
        return self.sequence.does[task][worker]

    def in_grains(self, cycle_time: Fraction) -> int:
        """Give a value of the variable that admits every plan within this cycle time."""
        return math.floor(cycle_time) if self.exact else math.ceil(cycle_time * self.grain)

    def bottleneck_changes(self, assignment: CrewAssignment) -> list[int]:
        """List literals of which one holds in every plan that is faster than this one."""
        times = station_times(self.line, assignment)
        return self.sequence.slower_than(
            assignment, max(set(assignment.stations.tolist()), key=times.__getitem__)
        )


def _sequence(
    program: Program,
    crew_line: CrewLine,
    cycle_time: Fraction,
    tag: str = "",
    posts: Ints | None = None,
) -> WorkerSequence:
    line, crew = crew_line.line, crew_line.crew
    times = _usable(line, crew, cycle_time)
    if crew_line.places:
        return PlacedSequence(program, line, times, crew, crew_line.places)
    return WorkerSequence(program, line, times, crew, tag, posts)


def _add_rules(sequence: WorkerSequence, crew_line: CrewLine) -> None:
    program, staff = sequence.program, len(crew_line.line.workers)
    sequence.add_rules(crew_line.problem)
    if crew_line.most_stations < staff:
        sequence.limit_stations(crew_line.most_stations, bool(crew_line.problem.zones))
    if crew_line.most_workers < staff:
        program.count("workers", sequence.busy(), 0, crew_line.most_workers)
    if (
        crew_line.places
        and len(crew_line.kept) + len(crew_line.kept_at) <= crew_line.problem.max_moves
    ):
        return
    moves = [
        program.any_of(
            "moves", [~does if w in crew else does for w, does in enumerate(sequence.does[task])]
        )
        for task, crew in crew_line.kept
    ]
    if isinstance(sequence, PlacedSequence):
        moves += [~sequence.at[task][station] for task, station in crew_line.kept_at]
    program.at_most("moves", [(1, move) for move in moves], crew_line.problem.max_moves)


def any_plan(program: Program, crew_line: CrewLine) -> WorkerSequence:
    """Build the model without its loads. It has a solution exactly if there is a plan at all."""
    sequence = _sequence(program, crew_line, Fraction(crew_line.longest_cycle))
    _add_rules(sequence, crew_line)
    return sequence


def model_size(crew_line: CrewLine) -> int:
    """Estimate the constraints of one period's model."""
    if not crew_line.places:
        return WorkerSequence.size(crew_line.line, crew_line.crew)
    shares = 3 * crew_line.line.ticks.size if crew_line.crew > 1 else 0
    return PlacedSequence.size_in(crew_line.line, crew_line.places) + shares


def _usable(line: Line, crew: int, cycle_time: Fraction) -> list[dict[int, int]]:
    """Leave out the pairs that cannot be. In a crew, even the slowest worker adds to the rate."""
    longest = cycle_time if crew == 1 else math.inf
    return [
        {task: time for task, time in enumerate(column) if time != CANNOT and time <= longest}
        for column in line.ticks.T.tolist()
    ]


class OnePeriod:
    """A model of a single plan with crews."""

    program: Program
    period: PeriodModel

    def decode(self, values: Values) -> CrewAssignment:
        return self.period.sequence.decode(values)

    def cut_off(self, too_slow: CrewAssignment) -> None:
        """Rule out every plan that has this one's bottleneck, and so is at least as slow."""
        self.program.clause("too_slow", self.period.bottleneck_changes(too_slow))


class CrewModel(OnePeriod):
    """The least cycle time, within a range."""

    def __init__(
        self,
        program: Program,
        crew_line: CrewLine,
        backend: Backend,
        cycle_times: tuple[Fraction, Fraction],
    ) -> None:
        require_model_size(model_size(crew_line))
        self.program = program
        self.period = PeriodModel(program, crew_line, backend, cycle_times)
        program.objective = [(1, self.period.cycle_time)]

    def demand_faster_than(self, cycle_time: Fraction) -> None:
        """Admit only plans below a cycle time: exactly for lone workers, and nearly for crews."""
        program, period = self.program, self.period
        sequence, scale = period.sequence, 1 / _TOLERANCE if period.grain == 1 else 1
        limit = math.ceil(cycle_time * period.grain * scale + 1) / scale
        program.row("faster", [(1, period.cycle_time)], high=float(limit))
        for worker, times in enumerate(sequence.times):
            alone = (
                program.true if period.exact and not sequence.ahead else program.variable("alone")
            )
            apart = [literal for pair, literal in sequence.ahead.items() if worker in pair]
            program.row(
                "has_company",
                [(1, a) for a in apart],
                high=len(sequence.workers) - 2,
                only_if=~alone,
            )
            terms = [(time, sequence.does[task][worker]) for task, time in times.items()]
            program.row("faster_alone", terms, high=math.ceil(cycle_time) - 1, only_if=alone)

    def proven(self, bound: float) -> Fraction:
        """Turn the solver's bound into ticks, with a margin for its tolerances."""
        return Fraction(bound) / self.period.grain * (1 - _TOLERANCE * (self.period.grain == 1))


class TaktModel(OnePeriod):
    """The fewest workers with tasks, within a takt."""

    def __init__(
        self, program: Program, crew_line: CrewLine, backend: Backend, takt: Fraction
    ) -> None:
        require_model_size(model_size(crew_line))
        highest = min(takt, Fraction(crew_line.longest_cycle))
        self.program = program
        self.period = PeriodModel(program, crew_line, backend, (Fraction(0), highest))
        program.objective = [(1, busy) for busy in self.period.sequence.busy()]
