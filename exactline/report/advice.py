"""Advice in a terminal."""

from exactline.problems.errors import counted
from exactline.report import words
from exactline.report.terminal import print_table, say
from exactline.solvers.advise import Advice, Case

_LISTED_TRAININGS = 10


def print_advice(advice: Advice) -> None:
    today, unit = advice.today, advice.today.details.get("unit")
    if today.plan is None:
        say(words.verdict(today))
        return
    say(f"Cycle time today: {words.duration(today.objective, unit)} ({today.status})", "bold")
    for remark in words.demand_remarks(today):
        say(remark)
    figures = [words.with_unit("Cycle time", unit), "Change", "Proven"]
    if advice.takt is not None:
        figures.append("Workers for the takt")
        staff = counted(advice.workers, "worker") if advice.workers else "no plan that was found"
        say(f"The takt of {words.duration(advice.takt, unit)} is kept by {staff}.")
    rows = [[case.worker, *_outcome(advice, case), case.reason or ""] for case in advice.absences]
    print_table(["If absent", *figures, "Why"], rows, (1, 2))
    if advice.trainings:
        rows = [[*_training(c), *_outcome(advice, c)] for c in advice.trainings[:_LISTED_TRAININGS]]
        subject = (
            "On machine or task" if any(case.machine for case in advice.trainings) else "In task"
        )
        print_table(["Train", subject, "Time now", "Trained", *figures], rows, (2, 3, 4, 5))
        best = advice.trainings[0]
        subject = f"on the machine {best.machine}" if best.machine else f"in {best.task}"
        say(f"Best training: {best.worker} {subject}.", "bold")
    else:
        say("No single training was found that shortens the cycle.")
    possible = counted(advice.candidates, "possible training")
    say(f"{advice.settled} of {possible} were settled in the time.")


def _training(case: Case) -> list[str]:
    if case.machine:
        return [case.worker, case.machine, "-", "-"]
    now = "cannot" if case.time is None else words.number(case.time)
    return [case.worker, case.task or "", now, words.number(case.trained_time)]


def _outcome(advice: Advice, case: Case) -> list[str]:
    cells, today = ["no plan" if case.proven else "none found", "-"], advice.today.objective
    if case.cycle_time is not None:
        cells = [
            words.number(case.cycle_time),
            f"{case.cycle_time / today - 1 if today else 0:+.1%}",
        ]
    staff = str(case.workers or ("not found" if case.meets_takt is None else "too slow"))
    return [*cells, "yes" if case.proven else "no", *[staff] * (advice.takt is not None)]
