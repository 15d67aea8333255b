"""What the page shows under Today. Every move and count is against the plan that the floor has."""

from dataclasses import replace
from typing import Any

from exactline import Plan, Result
from exactline.library.record import Record, is_today
from exactline.serve import morning, words
from exactline.serve.chart import line_view, plan_view
from exactline.serve.checking import on_the_floor
from exactline.serve.offers import Offer, Offers
from exactline.serve.open_line import OpenLine

_DAYS_SHOWN = 30
"""The number of accepted plans that the history shows, about a month's."""


def today_view(open_line: OpenLine) -> dict[str, Any]:
    record = open_line.record
    floor = record.floor
    days = list(enumerate(record.history))[-_DAYS_SHOWN:]
    is_unusual = record.usual is not None and record.today != record.usual
    usual_faults = morning.faults_today(record, record.usual) if is_unusual and record.usual else ()
    shown: dict[str, Any] = {
        "line": line_view(floor.line),
        "away": floor.options.get("absent", ()),
        "staff": floor.options.get("stations"),
        "unused": list(floor.problem.unused),
        "conditions": _conditions(record),
        "canGoBack": is_unusual and not usual_faults,
        "history": [
            [
                number,
                day.accepted[:16].replace("T", " "),
                ", ".join(day.away) or "nobody",
                words.duration(day.cycle_time, floor.line.unit),
                day.moves,
            ]
            for number, day in reversed(days)
        ],
    }
    if floor.plan is None:
        verdict = "There is no plan yet. Solve under Plan, and come back."
        return shown | {"plan": None, "verdict": verdict}
    offers = open_line.offers
    if offers and (offer := morning.picked(open_line)):
        review = offer.result
        floor = replace(floor, plan=review.plan)
        shown |= {
            "choices": _points(offers, offer),
            "remarks": _remarks(offers, open_line.run is None),
        }
        shown["verdict"] = _offered(offer)
    else:
        review = on_the_floor(floor)
        shown |= _accepted(record, review)
        if offers and (curve := offers.free):
            shown["verdict"] = words.verdict(
                curve.result.to_dict(), None, floor.problem.assumptions
            )
            shown["remedies"] = list(map(words.plain, curve.remedies))
    question = offers and (offer.result if offer else offers.free and offers.free.result)
    is_as_simulated = not (offers or is_unusual or record.conditions.demand)
    plan = plan_view(floor, review, record.rules_in_force.simulation if is_as_simulated else None)
    return shown | {"plan": plan, "question": question and question.question}


def _conditions(record: Record) -> dict[str, Any]:
    stock = dict(record.floor.options.get("machines", ()))
    down, demand, borrowed = record.conditions
    return {
        "down": [[machine, count, stock.get(machine)] for machine, count in down.items()],
        "demand": demand,
        "usualDemand": record.rules_in_force.options.get("demand"),
        "borrowed": list(borrowed.items()),
    }


def _accepted(record: Record, review: Result[Any]) -> dict[str, Any]:
    """Say where today's plan stands, and which cards are still to be printed."""
    since = f", accepted on {record.history[-1].accepted[:10]}" if record.history else ""
    if review.violations:
        return {"verdict": f"Today's plan{since}, does not work as it stands."}
    verdict = f"Today's plan{since}" + (", misses the demand." if words.alarms(review) else ".")
    after = morning.after_printing(record).printed
    assert after is not None
    has_changes = _posts(after.before) != _posts(after.plan) or bool(after.caught_up)
    if after is not record.printed and has_changes:
        return {"verdict": verdict, "cards": "due", "remarks": ["The floor does not have it yet."]}
    if not record.printed:
        return {"verdict": verdict, "cards": "none"}
    when = record.printed.when
    when = f"at {when[11:16]}" if is_today(when) else f"on {when[:10]}"
    remark = f"The floor has it: the cards were printed {when}."
    return {"verdict": verdict, "cards": "again" if has_changes else "out", "remarks": [remark]}


def _posts(plan: Plan | None) -> list[tuple[Any, ...]]:
    """Give who does what where. The order within a station makes no new card."""
    stations = enumerate(plan.stations if plan else ())
    return [
        (n, set(s.workers), set(s.tasks), s.laps, s.shares)
        for n, s in stations
        if s.workers or s.tasks
    ]


def _offered(offer: Offer) -> str:
    result = offer.result
    moved = ", ".join(words.move_counts(result))
    places = "People change places" if result.worker_moves else "Everybody keeps their place"
    missed = " It misses the demand." if words.alarms(result) else ""
    return f"{places}. To move: {moved}.{missed}"


def _remarks(offers: Offers, has_ended: bool) -> list[str]:
    """Say why no plan keeps all places, or what moving people would gain."""
    staying = [own for own in offers.listed() if own.keeps_places]
    moving = [own for own in offers.listed() if not own.keeps_places]
    if not staying:
        is_proven = offers.in_place and offers.in_place.result.status == "infeasible"
        return [
            "No plan keeps everybody's place: that is proven."
            if is_proven
            else "No plan was found that keeps everybody's place."
        ]
    if not moving or moving[-1].cycle_time >= staying[-1].cycle_time:
        return ["No higher output was found by moving people."] if has_ended and offers.free else []
    gain = staying[-1].cycle_time / moving[-1].cycle_time - 1
    meets = (
        ", and meet the demand" if moving[-1].meets_demand and not staying[-1].meets_demand else ""
    )
    return [f"Moving people would gain up to {gain:.1%} of output{meets}."]


def _points(offers: Offers, picked: Offer) -> list[dict[str, Any]]:
    """Give each offer's figures. Its `share` runs from 0 for the slowest to 1 for the fastest."""
    listed = offers.shown(picked.name)
    recommended = offers.recommended() or picked
    rates = [1 / (own.cycle_time or 1) for own in listed]
    spread = max(rates) - min(rates)
    points = []
    for offer, rate in zip(listed, rates, strict=True):
        result = offer.result
        notes = ["recommended"] * (offer.name == recommended.name)
        if result.takt:
            notes.append("meets the demand" if offer.meets_demand else "misses the demand")
        output = f"cycle {words.number(result.objective)}"
        points.append(
            {
                "name": offer.name,
                "keepsPlaces": offer.keeps_places,
                "moves": words.move_counts(result),
                "output": f"{words.number(result.units_per_hour)} / h"
                if result.units_per_hour
                else output,
                "gain": f"{rate / rates[0] - 1:+.1%}" if offer is not listed[0] else "",
                "share": (rate - min(rates)) / spread if spread else 1,
                "notes": notes,
                "isShort": bool(words.alarms(result)),
                "isPicked": offer.name == picked.name,
            }
        )
    return points
