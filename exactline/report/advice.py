"""Advice in words and tables, for the terminal, the page and spreadsheets."""

from exactline.problems.advice import Advice, Case
from exactline.problems.errors import counted
from exactline.problems.messages import Message
from exactline.problems.outcomes import provided
from exactline.report import words

_LISTED_TRAININGS = 10
"""The most trainings that a table shows, the best first."""


def opening(advice: Advice) -> list[str]:
    today = advice.today
    unit = advice.today.unit
    if today.plan is None:
        return [words.verdict(today), words.asked(today.question)]
    status = today.status + provided(today.assumptions)
    found = [f"Cycle time today: {words.duration(today.objective, unit)} ({status})"]
    found.append(words.asked(today.question))
    if advice.takt is not None:
        staff = counted(advice.workers, "worker") if advice.workers else "no plan that was found"
        found.append(f"The takt of {words.duration(advice.takt, unit)} is kept by {staff}.")
    return found + words.demand_remarks(today) + words.scarce_skill(advice.scarce_skill, unit)


def tables(advice: Advice) -> dict[str, list[list[str]]]:
    """Give the tables that have rows, each under its header."""
    figures = [words.with_unit("Cycle time", advice.today.unit), "Change", "Proven"]
    if advice.takt is not None:
        figures.append("Workers for the takt")
    subject = "On machine or task" if any(case.machine for case in advice.trainings) else "In task"
    found = {
        "Absences": [
            ["If absent", *figures, "Why"],
            *(
                [c.worker, *_outcome(advice, c), Message(c.reason or "").for_page()]
                for c in advice.absences
            ),
        ],
        "Trainings": [
            ["Train", subject, "Time now", "Trained", *figures],
            *([*_training(c), *_outcome(advice, c)] for c in advice.trainings[:_LISTED_TRAININGS]),
        ],
    }
    if together := advice.training_plan:
        subject = "On machine or task" if any(c.machine for c in together.trainings) else "In task"
        header = ["Train", subject, "Time now", "Trained"]
        found["Trainings together"] = [header, *map(_training, together.trainings)]
    return {name: rows for name, rows in found.items() if rows[1:]}


def closing(advice: Advice) -> list[str]:
    if advice.today.plan is None:
        return _together(advice)
    found = "No single training was found that shortens the cycle by more than 0.1%."
    if advice.trainings:
        best = advice.trainings[0]
        subject = f"on the machine {best.machine}" if best.machine else f"in {best.task}"
        found = f"Best training: {best.worker} {subject}."
    possible = counted(advice.candidates, "possible training")
    lines = [found, f"{advice.settled} of {possible} were settled in the time."]
    if not all(case.proven for case in advice.absences):
        lines.append(
            "A figure that is not proven is that of the best plan found. The true cost may be lower."
        )
    return lines + _together(advice)


def _together(advice: Advice) -> list[str]:
    """Say what the best set of trainings gives."""
    if (found := advice.training_plan) is None:
        return []
    unit, today = advice.today.unit, advice.today.objective
    if found.objective is None:
        if found.status == "infeasible":
            return ["So few trainings give no plan (proven); try more --trainings, or --laps."]
        return ["No set of trainings was found that gives a plan; raise --time-limit."]
    gain = f" ({today / found.objective - 1:+.1%} output)" if today and found.objective else ""
    claim = "That is proven the best."
    if found.status != "optimal":
        claim = f"No set of so many gets below {words.duration(found.bound, unit)}."
    count = counted(len(found.trainings), "training")
    return [
        f"With {count} together, the cycle time is {words.duration(found.objective, unit)}{gain}. {claim}"
    ]


def _training(case: Case) -> list[str]:
    if case.machine:
        return [case.worker, case.machine, "-", "-"]
    now = "cannot" if case.time is None else words.number(case.time)
    return [case.worker, case.task or "", now, words.number(case.trained_time)]


def _outcome(advice: Advice, case: Case) -> list[str]:
    cells = ["no plan" if case.proven else "none found", "-"]
    today = advice.today.objective
    if case.cycle_time is not None:
        cells = [
            words.number(case.cycle_time),
            f"{case.cycle_time / today - 1 if today else 0:+.1%}",
        ]
    cells.append("yes" if case.proven else "no")
    if advice.takt is not None:
        cells.append(str(case.workers or ("not found" if case.meets_takt is None else "too slow")))
    return cells
