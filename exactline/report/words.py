"""A result in plain words, for the terminal and for the page."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from exactline.problems.aim import Aim
from exactline.problems.errors import counted
from exactline.problems.line import Line, as_planned
from exactline.problems.messages import Message
from exactline.problems.outcomes import ScarceSkill, passed_over, provided
from exactline.problems.plan import Plan, Rotation, Station
from exactline.problems.request import Request
from exactline.problems.result import Result
from exactline.problems.rules import called
from exactline.problems.shop import Operation, Schedule
from exactline.problems.simulation import Simulation
from exactline.problems.texts import escaped
from exactline.problems.times import Number, in_digits
from exactline.problems.variation import as_worked

_OBJECTIVES = {"rotation": "Variety", "flowshop": "Makespan"} | {
    aim.value: aim.objective_name for aim in Aim
}
_TIES = {
    "cycle time": "the least cycle time",
    "moved tasks": "the fewest moved tasks",
    "moved workers": "the fewest workers out of today's order",
    "laps": "the fewest laps",
    "shared tasks": "the fewest shared tasks",
    "squared loads": "the most even loads",
}


def as_shown(line: Line, result: Result[Any]) -> Line:
    """Give the line with the times that a result's loads are made of."""
    return as_worked(as_planned(line, result.plan), Request(allowance=result.request.allowance))


def number(value: Number | None) -> str:
    """Show a short decimal as it is, and a long fraction to six digits."""
    return "-" if value is None else in_digits(value)


def duration(value: Number | None, unit: str | None) -> str:
    return f"{number(value)} {unit}" if unit and value is not None else number(value)


def with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def joined(names: Iterable[str]) -> str:
    return ", ".join(map(escaped, names))


def objective_name(result: Result[Any]) -> str:
    if result.own_objective:
        return "Objective"
    if result.problem.endswith("-1-parallel") or result.request.confidence:
        return "Workers"
    return _OBJECTIVES.get(result.problem.rpartition("-")[2], "Cycle time")


def figures(result: Result[Any]) -> list[tuple[str, str]]:
    """List the headline figures by name."""
    plan = result.plan
    name = objective_name(result)
    unit = result.unit
    own = unit if name == "Cycle time" else None
    found = [(name, duration(result.objective, own))]
    if result.bound is not None:
        is_upper = result.own_objective == "maximised" or name == "Variety"
        side = "Upper bound" if is_upper else "Lower bound"
        found += [(side, duration(result.bound, own)), ("Gap", f"{result.gap or 0:.1%}")]
    if isinstance(plan, Plan):
        if name != "Cycle time":
            found.append(("Cycle time", duration(plan.cycle_time, unit)))
        found.append(("Efficiency", f"{plan.efficiency:.1%}"))
        if plan.laps > 1 and not plan.u_line:
            found.append(("Laps", str(plan.laps)))
    if isinstance(plan, Rotation):
        if result.quality is not None:
            found.append(("Q", f"{result.quality:.1%}"))
        found.append(("Mean cycle time", duration(result.mean_cycle_time, unit)))
    if (output := result.units_per_hour) is not None:
        found.append(("Units per hour", f"{output:.4g}" if output < 100 else f"{output:.1f}"))
    return found


def task_times(line: Line, station: Station) -> list[float]:
    """Give the first worker's time for each of a station's tasks. A shared one counts by its share."""
    return [
        (line.time(task, station.workers[0]) or 0) * station.shares.get(task, 1)
        for task in station.tasks
    ]


def task_shares(line: Line, station: Station) -> list[float]:
    """Give each task's part of a station's load. In a crew, that is less than one worker's time."""
    times = task_times(line, station)
    scale = min((station.cycle_time or sum(times)) / (sum(times) or 1), 1)
    return [time * scale for time in times]


def short(value: Number | None) -> str:
    """Format a number to about three digits, which is what a stopwatch gives."""
    if value is None:
        return "-"
    return f"{value:.1f}".removesuffix(".0") if value >= 10 else f"{value:.3g}"


def bottlenecks(plan: Plan) -> list[int]:
    highest = plan.cycle_time
    return [n for n, s in enumerate(plan.stations, 1) if s.cycle_time == highest and s.tasks]


def verdict(result: Result[Any], worded: Callable[[Message], str] = Message.for_page) -> str:
    """Say what is proven, or why there is no plan, on what that rests, and what it passes over."""
    return _claim(result, worded) + escaped(passed_over(result.unused))


def _claim(result: Result[Any], worded: Callable[[Message], str]) -> str:
    took = f"{result.seconds:.2f} s"
    waited = result.wall_seconds or 0
    if waited > 1.5 * result.seconds + 3:
        took += f" of search, {waited:.0f} s with start-up"
    if result.interrupted:
        took += ", interrupted"
    ifs = escaped(provided(result.assumptions))
    if result.plan is None:
        opening = "Proven infeasible" if result.status == "infeasible" else "Status unknown"
        return f"{opening}{ifs}: {escaped(worded(Message(result.reason or '')))} ({took})."
    if result.fault:
        return f"Feasible, not proven the best{ifs} ({took}). {result.fault}"
    if result.violations:
        return f"The plan is invalid{ifs}, with {counted(len(result.violations), 'violation')}."
    if result.bound is None:
        return f"The plan passed the checker{ifs}. Nothing is claimed about better ones."
    if result.request.confidence:
        claim = (
            f"Found by simulation, not proven{ifs}: even fixed times need {result.bound} workers"
        )
    elif result.status == "optimal":
        claim = f"Proven optimal{ifs}: no plan is better for this question"
    elif result.problem.endswith(f"-{Aim.ANY_PLAN.value}"):
        claim = f"Feasible{ifs}: this plan keeps to both limits"
    else:
        claim = (
            f"Feasible, not proven the best{ifs}: a better plan could gain at most {result.gap:.1%}"
        )
    return f"{claim} ({took}). The plan passed the checker."


def asked(question: str) -> str:
    return f"Question: {escaped(question)}"


def remarks(result: Result[Any]) -> list[str]:
    """Point out the bottleneck, and the changes from the plan that was kept."""
    plan = result.plan
    found = [
        *demand_remarks(result),
        *simulated_output(result.simulation),
        *flow_remarks(result),
        *scarce_skill(result.scarce_skill, result.unit),
        *_today_remarks(result),
        *_tie_remarks(result),
        *_method_remarks(result),
    ]
    if strains := result.mean_strain:
        most = max(strains, key=strains.__getitem__)
        found.append(f"The highest mean strain is {strains[most]:.4g}, for worker {escaped(most)}.")
    if isinstance(plan, Plan) and (slowest := bottlenecks(plan)):
        crews = {n: plan.stations[n - 1].workers for n in slowest[:4]}
        names = [
            f"{n} ({'workers' if len(own) > 1 else 'worker'} {joined(own)})"
            for n, own in crews.items()
        ]
        more = f" and {len(slowest) - 4} more" if len(slowest) > 4 else ""
        noun = "stations" if len(slowest) > 1 else "station"
        found.append(f"Bottleneck: {noun} {', '.join(names)}{more}.")
    if result.moves is not None:
        found.append(f"{counted(len(result.moves), 'task')} moved.")
        found += [
            escaped(f"  {called('task', m.task)}: from {m.before} to {m.after}")
            for m in result.moves
        ]
    if walks := result.worker_moves:
        found.append(f"{counted(len(walks), 'worker')} at another station.")
        found += [
            escaped(f"  {called('worker', m.worker)}: from station {m.before} to {m.after}")
            for m in walks
        ]
    return found + machine_remarks(result)


def machine_remarks(result: Result[Any]) -> list[str]:
    found = []
    if moves := result.machine_moves:
        found.append(f"{counted(len(moves), 'machine')} to set up at another station.")
        found += [escaped(f"  {m.machine}: to station {m.station}") for m in moves]
    return found


def flow_remarks(result: Result[Any]) -> list[str]:
    """Say how a unit passes the stations, and what laps and shares ask of the floor."""
    plan = result.plan
    if not isinstance(plan, Plan) or not plan.has_laps_or_shares:
        return []
    found = []
    if plan.u_line and plan.laps > 1:
        found.append("A unit passes the stations in order, and then in reverse: that is lap 2.")
    elif plan.laps > 1:
        found.append(f"A unit goes round the stations {plan.laps} times.")
    if shared := plan.shared_tasks:
        found.append(f"Shared, by turns of the units: {few(shared)}.")
    return [
        " ".join([*found, "Loads are means, so work must be able to wait between the stations."])
    ]


def few(names: Sequence[str], most: int = 8) -> str:
    """List names, and only count those beyond the first few."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return joined(names[:most]) + more


def scarce_skill(skill: ScarceSkill | None, unit: str | None) -> list[str]:
    if skill is None:
        return []
    machines = f", on {few(skill.machines)}" if skill.machines else ""
    return [
        f"A scarce skill sets the pace: only {few(skill.workers)} can do {few(skill.tasks)}{machines}. "
        f"That work alone needs a cycle time of {short(skill.cycle_time)} {unit or ''}".rstrip()
        + "."
    ]


def lap_rows(result: Result[Any]) -> list[list[str]]:
    """Lay out laps against output, under a header."""
    name = objective_name(result)
    missing = {"infeasible": "no plan", "unknown": "none found"}
    rows = [
        [
            "Laps",
            with_unit(name, result.unit if name == "Cycle time" else None),
            "Bound",
            "Units per hour",
            "Proven",
        ]
    ]
    for point in result.lap_curve or ():
        is_proven = point.status in ("optimal", "infeasible")
        objective = missing.get(point.status) or number(point.objective)
        output = short(point.units_per_hour)
        rows.append(
            [str(point.laps), objective, number(point.bound), output, "yes" if is_proven else "no"]
        )
    return rows


def demand_remarks(result: Result[Any]) -> list[str]:
    demand = result.demand
    if demand is None or demand.surplus is None:
        return []
    takt = duration(round(demand.takt, 3), result.unit)
    surplus = demand.surplus
    outcome = (
        f"met, with {surplus:.1f} units to spare"
        if surplus >= 0
        else f"missed by {-surplus:.1f} units"
    )
    if surplus < 0:
        caveat = ""
    elif result.request.on_time:
        caveat = ", if late units are finished off the line"
    elif result.simulation or result.laps:
        caveat = ", if times are fixed"
    else:
        caveat = ", if times are fixed (exactline simulate lets them vary)"
    who = "the line makes" if result.plan else "the fastest plan found makes"
    return [
        f"The demand of {number(demand.units)} (a takt of {takt}) is {outcome}: "
        f"{who} {demand.made:.1f}{caveat}."
    ]


def simulated_output(found: Simulation | None) -> list[str]:
    if found is None:
        return []
    unit = f" {found.unit}" if found.unit else ""
    pace = f"Simulated: one unit every {found.interval:.5g} ± {found.interval_error:.2g}{unit}"
    said = [pace + (f", or {found.units_per_hour:.4g} an hour." if found.units_per_hour else ".")]
    if (demand := found.demand) and demand.made:
        chance = "" if demand.chance is None else f", and meets it in {demand.chance_in_words()}"
        wanted = number(demand.units)
        said.append(
            f"For a demand of {wanted}, the line makes {demand.made:.1f} on average{chance}."
        )
    return [*said, *(Message(note).for_page() for note in found.notes)]


def _today_remarks(result: Result[Any]) -> list[str]:
    if (today := result.today) is None:
        return []
    staff = counted(today.workers, "worker")
    if today.cycle_time is None or today.gain is None:
        return [f"Today's plan, with {staff}, cannot be timed, so there is nothing to compare."]
    saved = today.workers_saved or 0
    output = (
        f"{abs(today.gain):.1%} {'more' if today.gain > 0 else 'less'}" if today.gain else "as much"
    )
    people = (
        f"{counted(abs(saved), 'worker')} {'fewer' if saved > 0 else 'more'}"
        if saved
        else "as many"
    )
    flaw = "" if today.valid else ", and breaks a precedence or a rule"
    return [
        f"Today's plan has a cycle time of {duration(today.cycle_time, result.unit)} with {staff}{flaw}. "
        f"This one makes {output}, with {people}."
    ]


def _tie_remarks(result: Result[Any]) -> list[str]:
    ties = [
        f"{_TIES[tie.aim]} ({'proven' if tie.proven else 'the best found'})" for tie in result.ties
    ]
    if not ties:
        return []
    return [f"Among plans that tie, this has {', then '.join(ties)}."]


def _method_remarks(result: Result[Any]) -> list[str]:
    found = []
    if result.sources:
        found.append(f"The periods' plans come from: {joined(result.sources)}.")
    if counts := result.statistics:
        found.append(
            f"{counted(counts['orders'], 'order')} of the workers: {counts['improved']} improved the plan, "
            f"{counts['refuted']} refuted, {counts['unfinished']} unfinished."
        )
    if (work := result.solver) and result.method == "model":
        found.append(
            f"The model on {work.backend}: {work.variables:,} variables, {work.constraints:,} constraints, "
            f"{work.nodes:,} nodes."
        )
    return found


def frontier_rows(result: Result[Any]) -> list[list[str]]:
    """Lay out variety against output, under a header."""
    return [["Slack", "Mean cycle time", "Output", "Variety", "Q"]] + [
        [
            number(point.slack),
            f"{point.mean_cycle_time:.6g}",
            f"{point.output:.1%}",
            str(point.variety),
            "-" if point.quality is None else f"{point.quality:.1%}",
        ]
        for point in result.frontier or ()
    ]


def machine_rows(schedule: Schedule) -> list[list[str]]:
    """Lay out each machine's sequence and how it spends its time, under a header."""
    machines: dict[tuple[str, str], list[Operation]] = {}
    for operation in schedule.operations:
        machines.setdefault((operation.stage, operation.machine), []).append(operation)
    return [
        ["Stage", "Machine", "Jobs in order", "Processing", "Blocked or waiting", "Free at"]
    ] + [
        [
            escaped(stage),
            escaped(machine),
            joined(op.job for op in own),
            f"{sum(op.end - op.start for op in own):.12g}",
            f"{sum(op.leave - op.end for op in own):.12g}",
            number(own[-1].leave),
        ]
        for (stage, machine), own in machines.items()
    ]


def coverage_in_order(line: Line, rotation: Rotation) -> dict[str, dict[str, list[int]]]:
    """Give a rotation's coverage with the workers as they stand in the file."""
    done = rotation.coverage()
    return {
        worker: done[worker] for worker in line.workers or sorted(done, key=int) if worker in done
    }
