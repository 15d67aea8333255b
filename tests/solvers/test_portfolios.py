"""Portfolios: how a table of rows becomes subsolvers, and what the tables of `auto` hold."""

import importlib
from types import SimpleNamespace

import pytest

import exactline
from exactline.problems.features import PLACES, Feature, features
from exactline.runtime.budget import Budget
from exactline.solvers.balancing import job_for, parts_of
from exactline.solvers.steps.portfolio import Row, assemble
from exactline.solvers.steps.settling import plan_request


def row(name, **fields):
    usual = {"search": lambda run, lane: iter([lane]), "supports": features(), "share": 1}
    return Row(name=name, **usual | fields)


def test_a_row_is_left_out_if_it_lacks_a_feature_or_is_of_no_use():
    rows = [
        row("plain"),
        row("zones", supports=features(Feature.ZONES, Feature.APART)),
        row("large", supports=features(Feature.ZONES), used_if=lambda run: run == "large"),
    ]

    def names(run, *present):
        return [subsolver.name for subsolver in assemble(rows, run, features(*present))]

    assert names("large") == ["plain", "zones", "large"]
    assert names("small") == ["plain", "zones"]
    assert names("large", Feature.ZONES) == ["zones", "large"]
    assert names("large", Feature.ZONES, Feature.KEEP) == []


def test_lanes_divide_a_share_that_follows_the_run():
    run = SimpleNamespace(weight=6)
    rows = [row("beam", lanes=lambda _: 3, share=lambda run, lane: run.weight + 3 * lane)]
    lanes = assemble(rows, run, features())
    assert [(next(own.steps), own.current_share) for own in lanes] == [(0, 2), (1, 3), (2, 4)]
    run.weight = 3
    assert [own.current_share for own in lanes] == [1, 2, 3]


def test_a_row_hands_its_timing_to_the_scheduler():
    run = SimpleNamespace(is_late=False)
    timing = {"delay": lambda _: 5, "fades": lambda _: True, "joins_when": lambda run: run.is_late}
    usual, late = assemble([row("usual"), row("late", assists=True, **timing)], run, features())
    assert (usual.spent, usual.fades, usual.assists, usual.ready) == (0, False, False, None)
    assert (late.spent, late.fades, late.assists, late.ready()) == (5, True, True, False)
    run.is_late = True
    assert late.ready()


def subsolvers_of_auto(line, threads=1, **options):
    job = job_for(*plan_request(line, None, options), Budget(threads=threads, memory=2**24))
    return parts_of(job).methods.choose("auto", features=job.features).subsolvers(job.context)


@pytest.mark.parametrize(
    ("size", "options", "present", "absent"),
    [
        ((20, 4), {}, {"beam", "exact search", "dives"}, {"model", "column generation"}),
        ((210, 8), {}, {"beam", "annealing", "Lagrangian bound"}, {"exact search", "dives"}),
        ((20, 4), {"everyone_works": True}, {"model", "exact search"}, {"windows"}),
        ((20, 4), {"cycle_time": 200}, {"beam", "exact search"}, {"windows"}),
        ((20, 4), {"max_parallel": 2}, {"serial beam", "exact search"}, set()),
        ((20, 4), {"max_parallel": 2, "cycle_time": 200}, {"serial beam", "exact search"}, set()),
    ],
    ids=["small", "beyond proof", "non-hereditary", "takt", "crews", "takt with crews"],
)
def test_auto_takes_the_subsolvers_that_suit_a_problem(size, options, present, absent):
    subsolvers = subsolvers_of_auto(exactline.generate(*size), **options)
    names = {subsolver.name for subsolver in subsolvers}
    assert present <= names
    assert not names & {*absent, ""}
    assert all(subsolver.current_share > 0 for subsolver in subsolvers)


def test_auto_has_a_subsolver_at_hand_for_every_thread():
    """The scheduler starts no more threads than there are subsolvers at the start."""
    for tasks in (20, 210):
        subsolvers = subsolvers_of_auto(exactline.generate(tasks, 4), threads=8)
        assert sum(subsolver.ready is None for subsolver in subsolvers) >= 8


@pytest.mark.parametrize("problem", ["line", "crews", "takt"])
def test_a_table_has_a_row_for_every_feature_that_auto_declares(problem):
    auto = importlib.import_module(f"exactline.solvers.{problem}.auto")
    tables = [own for own in vars(auto).values() if isinstance(own, tuple)]
    rows = [own for table in tables for own in table if isinstance(own, Row)]
    assert any(own.supports >= auto.SUPPORTS - PLACES for own in rows)  # Places have `in_places`.
