"""The scheduler by itself, on subsolvers that do nothing but count work."""

import itertools
import math
import threading

import pytest

import exactline
from exactline.runtime.budget import Budget
from exactline.runtime.context import Context
from exactline.runtime.scheduler import SLICE, Subsolver, run_subsolvers


def context_for(slices=math.inf, threads=1):
    return Context(Budget(seconds=600, threads=threads, work=slices * SLICE), 10**6)


def counting(turns, name, slices=None, work=SLICE):
    """Note each turn under a name, for so many slices or for ever."""
    for _ in itertools.islice(itertools.count(), slices):
        turns.append(name)
        yield work


def test_work_is_divided_by_the_shares_whatever_the_size_of_a_slice():
    turns = []
    small = Subsolver(counting(turns, "a", work=SLICE // 4), share=3)
    large = Subsolver(counting(turns, "b"), share=1)
    run_subsolvers(context_for(400), [small, large])
    assert (small.work, large.work) == pytest.approx((300 * SLICE, 100 * SLICE), abs=SLICE)


def test_equal_shares_take_turns_in_the_order_given():
    turns = []
    run_subsolvers(context_for(6), [Subsolver(counting(turns, name)) for name in "abc"])
    assert "".join(turns) == "abcabc"


def test_a_share_may_change_during_the_run():
    turns = []
    rising = Subsolver(counting(turns, "a"), share=lambda: 1 if len(turns) < 100 else 4)
    run_subsolvers(context_for(200), [rising, Subsolver(counting(turns, "b"))])
    assert (turns[:100].count("a"), turns[100:].count("a")) == pytest.approx((50, 80), abs=2)


def test_a_delayed_subsolver_lets_the_others_go_first():
    turns = []
    late = Subsolver(counting(turns, "a"), spent=3 * SLICE)
    run_subsolvers(context_for(7), [late, Subsolver(counting(turns, "b"))])
    assert "".join(turns) == "bbbabab"


@pytest.mark.parametrize(("improves", "fewest", "most"), [(True, 199, 201), (False, 20, 80)])
def test_a_share_fades_only_while_its_subsolver_improves_nothing(improves, fewest, most):
    turns, context = [], context_for(400)

    def search():
        for work in counting(turns, "fading"):
            context.raise_bound(len(turns) if improves else 0)
            yield work

    run_subsolvers(context, [Subsolver(search(), fades=True), Subsolver(counting(turns, "steady"))])
    assert fewest <= turns.count("fading") <= most


def test_a_subsolver_joins_when_ready_and_does_not_make_up_for_lost_time():
    turns = []
    late = Subsolver(counting(turns, "b"), ready=lambda: len(turns) >= 10)
    run_subsolvers(context_for(16), [Subsolver(counting(turns, "a")), late])
    assert turns[:10] == ["a"] * 10
    assert turns[10:].count("b") == 3


def test_a_subsolver_that_is_never_ready_does_not_hold_up_the_end():
    turns = []
    never = Subsolver(counting(turns, "b"), ready=lambda: False)
    run_subsolvers(context_for(), [Subsolver(counting(turns, "a", 3)), never])
    assert "".join(turns) == "aaa"


@pytest.mark.parametrize(("assists", "expected"), [(True, "ababab"), (False, "abababbbbb")])
def test_an_assistant_ends_with_the_others(assists, expected):
    turns = []
    helper = Subsolver(counting(turns, "b"), assists=assists)
    run_subsolvers(context_for(10), [Subsolver(counting(turns, "a", 3)), helper])
    assert "".join(turns) == expected


def test_the_work_limit_ends_the_run_and_closes_its_searches():
    closed, context = [], context_for(5)

    def search():
        try:
            yield from itertools.repeat(SLICE)
        finally:
            closed.append(True)

    subsolvers = [Subsolver(search()), Subsolver(search())]
    run_subsolvers(context, subsolvers)
    assert (context.work, context.stopped, closed) == (5 * SLICE, True, [True, True])


def test_a_subsolver_that_reports_no_work_does_not_starve_the_others():
    turns = []
    idle, busy = counting(turns, "a", 1000, work=0), counting(turns, "b", 5, work=1)
    run_subsolvers(context_for(), [Subsolver(idle), Subsolver(busy)])
    assert turns[:10].count("b") == 5


def test_a_proof_ends_the_run_and_each_finding_is_credited_to_its_subsolver():
    context = context_for()

    def finder():
        context.keep("plan", 7)
        yield from itertools.repeat(SLICE)

    def prover():
        for bound in itertools.count(6):
            context.raise_bound(bound)
            yield SLICE

    run_subsolvers(
        context, [Subsolver(finder(), name="finder"), Subsolver(prover(), name="prover")]
    )
    found = [(entry.subsolver, entry.objective, entry.bound) for entry in context.trace]
    assert found == [("finder", 7, 0), ("prover", 7, 6), ("prover", 7, 7)]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_stops_the_others_and_reaches_the_caller(threads):
    context = context_for(threads=threads)

    def failing():
        yield SLICE
        raise LookupError("lost")

    with pytest.raises(LookupError, match="lost"):
        run_subsolvers(context, [Subsolver(counting([], "a")), Subsolver(failing())])
    assert context.stopped


def test_two_threads_run_two_subsolvers_at_once():
    """Each waits for the other within one slice, which a single thread could never finish."""
    meeting, places = threading.Barrier(2, timeout=60), []

    def search():
        places.append(meeting.wait())
        yield SLICE

    run_subsolvers(context_for(threads=2), [Subsolver(search()), Subsolver(search())])
    assert sorted(places) == [0, 1]


def test_an_event_interrupts_a_run_without_a_limit():
    context, event = context_for(), threading.Event()
    with exactline.stopped_by(event):
        run_subsolvers(context, [Subsolver(counting([], "a"))], watch=event.set)
    assert (context.interrupted, context.stopped) == (True, True)
