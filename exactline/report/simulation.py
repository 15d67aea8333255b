"""A simulation in words and tables, for the terminal, the page and spreadsheets."""

from exactline.problems.outcomes import passed_over, provided
from exactline.problems.simulation import Simulation
from exactline.problems.texts import escaped
from exactline.report import words


def sentences(found: Simulation) -> list[str]:
    said = words.simulated_output(found)
    said[0] += f" The plan's cycle time is {words.duration(found.cycle_time, found.unit)}."
    slowest = next(use for use in found.stations if use.station == found.bottleneck)
    who = f" ({words.joined(slowest.workers)})" if slowest.workers else ""
    return [
        *said,
        f"Bottleneck: station {slowest.station}{who}, busy for {slowest.busy:.0%} of the time.",
        words.asked(found.question),
        f"Estimated from {found.units:,} units, and not proven{escaped(provided(found.assumptions))}."
        + escaped(passed_over(found.unused)),
    ]


def tables(found: Simulation) -> dict[str, list[list[str]]]:
    stations = [["Station", "Worker", "Busy", "Blocked", "Starved", "Slots behind"]]
    for use, slots in zip(found.stations, (*found.buffers, "-"), strict=True):
        shares = (f"{share:.1%}" for share in (use.busy, use.blocked, use.starved))
        stations.append([str(use.station), words.joined(use.workers), *shares, str(slots)])
    slots_placed = [
        ["Slot", "Behind station", words.with_unit("Interval", found.unit), "More output"]
    ]
    for number, own in enumerate(found.placements, 1):
        slots_placed.append(
            [str(number), str(own.after_station), f"{own.interval:.5g}", f"{own.gain:+.1%}"]
        )
    return {"Stations": stations} | ({"Slots": slots_placed} if found.placements else {})
