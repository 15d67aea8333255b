"""Turning the rules about a station's load into the limits that searches and models keep."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactline.contexts.station_limits import UNLIMITED, StationLimits, SumLimit
from exactline.problems.arrays import Floats, Ints
from exactline.problems.errors import InputError
from exactline.problems.features import Feature
from exactline.problems.line import Line
from exactline.problems.times import parse_time
from exactline.problems.units import parse_amount, parse_duration
from exactline.problems.variation import variance_table

_MOST_TYPES = 63
"""A task's machines are the bits of one word."""
_MOST_POINTS = 2**50


def station_limits(line: Line, group: Ints, present: list[int], parts: int = 1) -> StationLimits:
    """Give the limits for the reduced line, in which each task has become part of its `group`.

    A task's weight is that of each of its `parts`, so the caps are as many times higher.
    """
    sums = []
    for feature, weights, cap in _sums(line, present, parts):
        merged = _merged(weights, group)
        tasks = np.flatnonzero(merged.any(axis=1))
        if int(merged.sum(axis=0).max()) * (1 if feature is Feature.APART else parts) > cap:
            sums.append(SumLimit(feature, tasks, merged[tasks], cap))
    limits = StationLimits(tuple(sums), variances=_variances(line, group, present))
    stock, most = dict(line.rules.machines), line.rules.max_machines
    types = [machine for machine in line.machine_types if most is not None or machine in stock]
    if not types:
        return limits
    if len(types) > _MOST_TYPES:
        raise InputError(
            f"the rules are about {len(types)} types of machine; the limit is {_MOST_TYPES}"
        )
    bits, masks = (
        {name: 1 << bit for bit, name in enumerate(types)},
        np.zeros(group.max() + 1, np.int64),
    )
    np.bitwise_or.at(masks, group, [bits.get(machine, 0) for machine in line.machines])
    counts = np.array([stock.get(machine, UNLIMITED) for machine in types], np.int64)
    most = len(types) if most is None else min(most, len(types))
    return replace(limits, machines=masks, most_machines=most, stock=counts)


def _variances(line: Line, group: Ints, present: list[int]) -> Floats | None:
    """Give the square of z standard deviations in ticks, by group and worker."""
    if not (line.timing and line.timing.z):
        return None
    merged = np.zeros((group.max() + 1, len(present)))
    np.add.at(merged, group, variance_table(line, line.timing)[:, present])
    return merged


def _sums(line: Line, present: list[int], parts: int) -> Iterator[tuple[Feature, Ints, int]]:
    rules = line.rules
    for tasks in rules.apart:
        yield Feature.APART, np.array([[task in tasks] for task in line.tasks], np.int64), 1
    if (strain := parse_amount("max-strain", rules.max_strain)) is not None:
        points, step = strain_steps(line, np.arange(len(line.tasks)))
        yield Feature.MAX_STRAIN, points[:, None], parts * strain // step
    load = parse_duration("max-model-load", rules.max_model_load, line.unit)
    if line.mix and load is not None:
        for ticks in line.mix.ticks:
            yield Feature.MAX_MODEL_LOAD, ticks[:, present], parts * load // line.mix.tick


def strain_steps(line: Line, group: Ints) -> tuple[Ints, Fraction]:
    """Give each group's strain as a multiple of one step, and that step."""
    exact = [Fraction(parse_time(points) or 0) for points in line.strain or [0] * len(group)]
    step = Fraction(1, math.lcm(*(points.denominator for points in exact)))
    if sum(exact) / step > _MOST_POINTS:
        raise InputError("the strain has more digits than fit; round it to a few decimal places")
    return _merged(np.array([points // step for points in exact], np.int64), group), step


def _merged(weights: Ints, group: Ints) -> Ints:
    merged = np.zeros((group.max() + 1, *weights.shape[1:]), np.int64)
    np.add.at(merged, group, weights)
    return merged
