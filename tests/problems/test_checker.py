import copy

import pytest

import exactline
from exactline import Line, check

LINE = Line({"a": {"X": 2, "Y": 6}, "b": {"X": 3, "Y": 3}, "c": {"Y": 4}}, [("a", "b"), ("b", "c")])


def plan(*stations):
    return {
        "stations": [
            {"workers": list(workers), "tasks": list(tasks)} for workers, tasks in stations
        ]
    }


GOOD = plan(("X", "ab"), ("Y", "c"))


def test_a_valid_plan_has_its_cycle_time_recomputed():
    verdict = check(LINE, GOOD)
    assert verdict
    assert verdict.objective == 5


@pytest.mark.parametrize(
    ("given", "limits", "words"),
    [
        (plan(("X", "a"), ("Y", "c")), {}, "'b' is at no station"),
        (plan(("X", "ab"), ("Y", "bc")), {}, "assigned 2 times"),
        (plan(("Y", "ab"), ("X", "c")), {}, "cannot do task 'c'"),
        (plan(("Y", "c"), ("X", "ab")), {}, "stations 2 and 1"),
        (plan(("X", "ba"), ("Y", "c")), {}, "lists it later"),
        (plan(("Y", "ab"), ("Y", "c")), {}, "at stations 1 and 2"),
        (plan(("Z", "ab"), ("Y", "c")), {}, "unknown worker"),
        (plan(("X", "abz"), ("Y", "c")), {}, "unknown task"),
        (plan(("", "ab"), ("Y", "c")), {}, "no worker"),
        (
            {"stations": [{"workers": ["Y"], "tasks": list("abc"), "cycle_time": 5}]},
            {},
            "the plan says 5",
        ),
        (GOOD, {"cycle_time": 4.9}, "above the cycle time"),
        (GOOD, {"stations": 1}, "may use 1"),
        (GOOD, {"absent": ["X"]}, "is absent"),
        (GOOD, {"pin": {"a": "Y"}}, "pinned"),
        (GOOD, {"at": {"b": 2}}, "must be at station 2"),
        (GOOD, {"together": [("b", "c")]}, "must be together"),
        (GOOD, {"apart": [("a", "b")]}, "must be apart"),
        (plan(("Y", "abc")), {"everyone_works": True}, "'X' has no task"),
        (plan(("Y", "abc")), {"keep": GOOD, "max_moves": 1}, "2 tasks moved"),
        ({"periods": [GOOD, plan(("Y", "abc"))]}, {"mean_cycle_time": 8.9}, "mean cycle time is 9"),
        ({"periods": [GOOD, GOOD]}, {"mean_rate": 0.21}, "mean rate"),
    ],
)
def test_each_fault_is_named(given, limits, words):
    assert words in str(check(LINE, given, **limits))


def test_all_faults_are_listed():
    assert len(check(LINE, plan(("X", "c"), ("X", "b"))).violations) == 4


def test_rates_add_up_side_by_side():
    line, crew = Line([[3, 6]]), plan(("12", "1"))
    assert check(line, crew).objective == 2
    assert not check(line, crew, max_parallel=1)


@pytest.mark.parametrize("key", ["start", "end", "leave"])
def test_no_time_of_a_tight_schedule_can_be_made_earlier(key):
    shop = exactline.example("bakery")
    schedule = exactline.schedule(shop, method="neh").to_dict()
    assert check(shop, schedule)
    for index in range(len(schedule["operations"])):
        broken = copy.deepcopy(schedule)
        broken["operations"][index][key] -= 1
        assert not check(shop, broken)


def test_a_buffer_that_a_schedule_leaves_out_is_still_counted(read):
    table = "job,cut,sew\na,1,9\nb,1,9\nc,1,9\n"
    schedule = exactline.schedule(read(table), method="neh")
    assert check(read(table, buffers=2), schedule)
    assert "slot is taken" in str(check(read(table, buffers=1), schedule))
    assert not check(read(table, buffers=0), schedule)
