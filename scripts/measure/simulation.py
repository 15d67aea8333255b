"""Time a simulation of 50 stations beside a plain SimPy model, and count how often the error holds."""

import random
import sys
import time
from pathlib import Path

import exactline

sys.path.append(str(Path(__file__).parents[2]))
from tests.simulation.rival import simpy_interval
from tests.simulation.test_simulate import serial, two_exponential_stations

runs = [exactline.simulate(*serial(9, 10), spread=1, buffers=1, seed=seed) for seed in range(200)]
truth = two_exponential_stations(9, 10, 1)
covered = sum(abs(run.interval - truth) <= run.interval_error for run in runs)
print(f"closed form: off by at most {max(abs(run.interval / truth - 1) for run in runs):.2%}")
print(f"the error covers it in {covered} of {len(runs)} runs")

draw = random.Random(0)
line = exactline.Line([draw.randint(15, 25) for _ in range(150)])
plan = {"stations": [{"tasks": line.tasks[first : first + 3]} for first in range(0, 150, 3)]}
started = time.perf_counter()
found = exactline.simulate(line, plan, spread="25%", buffers=1)
ours, started = time.perf_counter() - started, time.perf_counter()
loads = [[[line.time(task) for task in station["tasks"]]] for station in plan["stations"]]
interval = simpy_interval(loads, 0.25, 1, found.units * 11 // 10)
theirs = time.perf_counter() - started
print(f"50 stations, {found.units:,} units: {ours:.2f} s and {found.interval:.3f}")
print(f"SimPy: {theirs:.1f} s and {interval:.3f}, which is {theirs / ours:.0f} times as long")
