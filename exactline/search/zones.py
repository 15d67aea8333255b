"""The range of stations that zones allow each task. It needs no kernel.

`packing.py` narrows these ranges by the precedences and the times, which gives the station windows.
"""

import numpy as np

from exactline.contexts.problem import Zones
from exactline.problems.arrays import Ints
from exactline.problems.limits import MAX_TASKS


def zone_ranges(zones: Zones, tasks: int, last_station: int = MAX_TASKS) -> Ints:
    """Give a row for each task: the first and last station, from 0, that lie in all of its zones."""
    ranges = np.tile([0, last_station], (tasks, 1))
    for task, first, last in zones:
        ranges[task, 0] = max(ranges[task, 0], first)
        ranges[task, 1] = min(ranges[task, 1], last)
    return ranges


def open_windows(tasks: int, last_station: int = MAX_TASKS) -> Ints:
    """Give station windows that rule nothing out, in the shape of `packing.station_windows`."""
    return np.tile([0, last_station], (2, tasks, 1))
