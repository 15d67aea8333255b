from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactline import InputError, Line, solve
from exactline.problems.rules import RULES, RuleOptions


def test_lists_dicts_arrays_and_graphs_give_the_same_line():
    lines = [
        Line([[1, None], [2.5, 3]], [(0, 1)]),
        Line(np.array([[1, np.inf], [2.5, 3]]), [("1", "2")]),
        Line(np.array([[1, np.nan], [2.5, 3]]), np.array([[0, 1]])),
        Line({1: {1: 1}, 2: {1: 2.5, 2: 3}}, nx.DiGraph([(1, 2)])),
    ]
    for line in lines:
        assert (line.tasks, line.workers, line.precedences) == (
            ("1", "2"),
            ("1", "2"),
            (("1", "2"),),
        )
        assert line.times == [[1, None], [2.5, 3]]


def test_decimals_add_up_exactly():
    assert solve(Line([0.1, 0.2]), stations=1).objective == 0.3


@given(st.lists(st.decimals(0, 10**6, places=4), min_size=1, max_size=5))
def test_times_come_back_as_written(times):
    assert [Decimal(str(row[0])) for row in Line(times).times] == times


def test_times_with_too_many_digits_are_rounded_with_a_note():
    line = Line([1 / 3, 100])
    assert line.times[0][0] == pytest.approx(1 / 3)
    assert "rounded" in line.notes[0]


@pytest.mark.parametrize(
    ("times", "arcs", "words"),
    [
        ([], [], "no tasks"),
        ([[1, 2], [3]], [], "task '2' has 1 time"),
        ([[1, -2]], [], "worker '2': the time '-2' is negative"),
        ([[1, "soon"]], [], "'soon' is not a time"),
        ([1, 2], [(1, 2)], "unknown task '2'.*counted from 0"),
        ([1, 2, 3], [(0, 1), (1, 2), (2, 1)], "cycle: '2' -> '3' -> '2'"),
        ([1], [(0, 0)], "cycle"),
        ([1] * 5001, [], "too many tasks"),
        ([[1] * 501], [], "too many workers"),
        ([1e13], [], "above the limit"),
    ],
)
def test_bad_lines_are_refused(times, arcs, words):
    with pytest.raises(InputError, match=words):
        Line(times, arcs)


def test_every_declared_rule_is_a_keyword():
    assert list(RULES) == list(RuleOptions.__annotations__)
