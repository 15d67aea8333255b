"""What differs today from the usual, beside who is away."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from exactline.problems.line import Line
from exactline.problems.needs import Needs
from exactline.problems.plan import Plan


class Conditions(NamedTuple):
    """Each of these holds until it is cleared."""

    down: Mapping[str, int]
    """How many machines of each type are down."""
    demand: str | None
    """The demand, in place of the usual one."""
    borrowed: Mapping[str, str]
    """People from another line, each with the worker whose times they have."""

    def applied(self, options: Mapping[str, Any], line: Line, usual: Plan | None) -> dict[str, Any]:
        """Give the options with today's demand, and with the stock of machines that is left."""
        found = dict(options)
        if self.demand:
            found |= {"demand": self.demand, "cycle_time": None}
        if self.down:
            stock = dict(map(tuple, found.get("machines", ())))
            in_use = machines_in_use(line, usual)
            for machine, count in self.down.items():
                stock[machine] = max(stock.get(machine, in_use[machine]) - count, 0)
            found["machines"] = list(stock.items())
        return found


NO_CONDITIONS = Conditions(down={}, demand=None, borrowed={})


def machines_in_use(line: Line, plan: Plan | None) -> Counter[str]:
    """Count the machines of each type that a plan needs. It stands for a stock that is not given."""
    count = Counter[str]()
    needs = Needs(line)
    for station in plan.stations if plan and line.machines else ():
        count.update(dict.fromkeys(needs.machines(station), len(station.workers) or 1))
    return count
