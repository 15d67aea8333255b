"""Every declared pair of a feature and a method, bound, reduction or dominance rule, against enumeration.

The pairs come from the declarations themselves, so a new method or feature is tested without an edit here.
EXACTLINE_FAMILY_SIZE=5 tries five times as many problems.
"""

import dataclasses
import functools
import importlib
import re

import pytest

import exactline
from exactline.contexts import techniques
from exactline.problems.features import LAPS_AND_SHARES, NON_HEREDITARY, TODAYS_CREWS, Feature
from exactline.problems.rules import Rules
from tests.conftest import refused
from tests.families import (
    LINE_FAMILIES,
    SHOP_FAMILIES,
    SIZE,
    TABLES,
    Case,
    case_of,
    draft_of,
    family,
    features_of,
)

EXACT = ("auto", "exact", "model")

FIELDS_AS_FEATURES = {
    "stations": Feature.STATION_RANGE,
    "cycle_time": Feature.TAKT,
    "max_parallel": Feature.CREWS,
    "mean_rate": Feature.MEAN_RATE,
    "keep": Feature.KEEP,
    "max_moves": Feature.KEEP,
    "keep_order": Feature.KEEP_ORDER,
    "keep_places": Feature.KEEP_PLACES,
    "laps": Feature.LOOP,
    "u_line": Feature.U_LINE,
    "share": Feature.SHARES,
    "max_shared": Feature.MAX_SHARED,
    "worker_order": Feature.WORKER_ORDER,
    "on_time": Feature.ON_TIME,
    "at": Feature.ZONES,
    "apart": Feature.APART,
    "everyone_works": Feature.EVERYONE_WORKS,
    "max_machines": Feature.MAX_MACHINES,
    "machines": Feature.MACHINE_STOCK,
    "max_strain": Feature.MAX_STRAIN,
    "max_mean_strain": Feature.MEAN_STRAIN,
    "max_model_load": Feature.MAX_MODEL_LOAD,
}
FIELDS_FOLDED_IN = {
    "absent": "the worker is left out of the line",
    "pin": "nobody else can do the task",
    "together": "the tasks are merged",
    "allowance": "it is part of the times",
    "demand": "it becomes a cycle time",
    "availability": "it shortens a demand's cycle time",
    "slack": "it becomes a mean cycle time",
    "periods": "every rotation has it",
    "mean_cycle_time": "every rotation has it, or a mean rate",
    "spread": "it counts only with on_time, or in a simulation",
    "unused_spread": "it is only reported",
    "buffers": "the finished plan is simulated",
    "confidence": "finished plans for several takts are simulated",
    "rules": "its fields are listed one by one",
}


def shown(value):
    return getattr(value, "name", None) or str(value)


PAIRS = [(table, name, f) for table in TABLES for name in TABLES[table] for f in features_of(table)]
DECLARED = [(table, name, f) for table, name, f in PAIRS if f in TABLES[table].supports(name)]
PLAIN = [(table, name, None) for table in TABLES for name in TABLES[table]]
FAMILIES = [(table, feature) for table in TABLES for feature in features_of(table)]


def cases_of(table, feature, **more):
    return family(table, feature, **more) if feature else family(table, **more)


def assert_exact(case, result):
    if case.optimum is None:
        assert (result.status, result.plan) == ("infeasible", None), case
        return
    assert_sound(case, result)
    if result.problem.endswith("-f"):  # Within both limits, any plan will do.
        assert result.plan, case
    else:
        assert result.status == "optimal", case
        assert result.objective == pytest.approx(case.optimum, abs=0.001), case


def assert_sound(case, result):
    assert result.status != "infeasible", case
    assert case.in_order(result.bound, case.optimum), case
    if result.plan:
        assert case.check(result), case
        assert case.in_order(case.optimum, result.objective), case


def test_every_feature_has_a_family_and_a_method():
    """Laps and shares have families of their own, in tests/laps.py."""
    assert LINE_FAMILIES.keys() | SHOP_FAMILIES.keys() == set(Feature) - LAPS_AND_SHARES
    assert {feature for _, feature in FAMILIES} == set(Feature) - LAPS_AND_SHARES


def test_every_field_of_a_request_is_a_feature_or_is_folded_in():
    """A field that is neither would be ignored by the methods, with nothing to refuse it."""
    fields = [f.name for own in (exactline.Request, Rules) for f in dataclasses.fields(own)]
    assert sorted(fields) == sorted([*FIELDS_AS_FEATURES, *FIELDS_FOLDED_IN])


@pytest.mark.parametrize(("table", "feature"), FAMILIES, ids=shown)
def test_a_family_is_seen_to_have_its_feature(table, feature, monkeypatch):
    """Once a method withdraws a feature, it is refused each problem that the feature bears on."""
    module = importlib.import_module(f"exactline.{TABLES[table]['auto']}")
    monkeypatch.setattr(module, "SUPPORTS", module.SUPPORTS - {feature})
    changed = [c for c in family(table, feature) if c.optimum != case_of(table, (), c.seed).optimum]
    assert changed
    for case in changed:
        with refused(f"method auto cannot honour {re.escape(feature.value)}$"):
            case.solve()


def is_exact(method, feature):
    """Among identical crews, the searches only turn down plans with too many moves, and may never end."""
    return method in EXACT and feature is not Feature.CREWS_KEEP_STATIONS


@functools.cache
def runs_of(table, method, feature):
    """Pair each problem of a family with a method's results, with the bounds beside it and pure."""
    work = 2000 if is_exact(method, feature) else 0.5
    return [
        (case, case.solve(method=method, pure=pure, work_limit=work))
        for case in cases_of(table, feature)
        if case.optimum is not None or is_exact(method, feature)
        for pure in ([False] if method == "auto" else [False, True])
    ]


@pytest.mark.parametrize(("table", "method", "feature"), PLAIN + DECLARED, ids=shown)
def test_a_method_honours_what_it_declares(table, method, feature):
    """An exact method gives the optimum. A heuristic's plan is valid and no better, and its bound holds."""
    for case, result in runs_of(table, method, feature):
        (assert_exact if is_exact(method, feature) else assert_sound)(case, result)


@pytest.mark.parametrize(("table", "method"), [pair[:2] for pair in PLAIN if pair[1] not in EXACT])
def test_a_heuristic_usually_finds_a_plan(table, method):
    """Otherwise it would honour every feature by never answering."""
    features = [feature for *own, feature in PLAIN + DECLARED if own == [table, method]]
    runs = [run for feature in features for run in runs_of(table, method, feature)]
    found = [result.plan is not None for _, result in runs]
    assert sum(found) > len(found) / 2


@pytest.mark.parametrize(
    ("table", "method", "feature"), [pair for pair in PAIRS if pair not in DECLARED], ids=shown
)
def test_a_method_is_refused_what_it_does_not_declare(table, method, feature):
    """Some features come only with others, which are named first if the method lacks those too."""
    brought = {
        Feature.KEEP_ORDER: [Feature.KEEP],
        Feature.KEEP_PLACES: [Feature.KEEP],
        Feature.CREWS_KEEP_ORDER: [Feature.KEEP],
        Feature.WORKER_ORDER_IN_PLACES: [Feature.ZONES, Feature.WORKER_ORDER],
    }.get(feature, [])
    named = next((own for own in brought if own not in TABLES[table].supports(method)), feature)
    for pure in (False, True):
        with refused(f"method {method} cannot honour {re.escape(named.value)};"):
            family(table, feature)[0].solve(method=method, pure=pure)


@pytest.mark.parametrize("method", [name for name in TABLES["line"] if name not in TABLES["crews"]])
@pytest.mark.parametrize("table", ["crews", "takt"])
def test_a_method_for_serial_lines_is_refused_crews(table, method):
    with refused(f"method {method} cannot honour --max-parallel"):
        family(table)[0].solve(method=method)


@pytest.mark.parametrize(
    ("table", "feature", "words"),
    [
        ("crews", Feature.ON_TIME, "--on-time"),
        ("takt", Feature.ON_TIME, "--on-time"),
        ("crews", Feature.STATION_RANGE, "--stations is one number"),
        ("takt", Feature.STATION_RANGE, "--stations"),
        ("rotation", Feature.STATION_RANGE, "--stations is one number"),
        ("rotation", Feature.ON_TIME, "on.time"),
        ("rotation", Feature.KEEP, "keep"),
        ("rotation", Feature.TAKT, "cycle.time"),
    ],
    ids=shown,
)
def test_a_feature_that_no_method_of_a_table_declares_is_refused(table, feature, words):
    draft = draft_of(table, (feature,), seed=0)
    with refused(words):
        Case(table, 0, draft.line(), draft.options, None).solve()


def test_identical_crews_are_hired_for_todays_stations_where_few_tasks_may_move():
    """Two workers would keep the takt, but only with a move."""
    today = {"stations": [{"tasks": [task]} for task in "123"]}
    asked = {"max_parallel": 2, "cycle_time": 8, "keep": today, "max_moves": 0}
    assert (
        exactline.solve(exactline.Line([6, 5, 3]), work_limit=5, threads=1, **asked).objective == 3
    )


BOUNDS = {
    "line": techniques.BY_ROLE["Bounds for a serial line"],
    "crews": techniques.BY_ROLE["Bounds with crews"],
    "takt": (techniques.CREW_TOTAL_WORK, techniques.CREW_EXACT_SEARCH),
    "rotation": techniques.BY_ROLE["Bound for a rotation"],
    "shop": techniques.BY_ROLE["Bounds for a flow shop"],
}
"""The bounds that each table reports by name."""


def named_bounds(case, feature):
    if case.table in ("rotation", "shop"):
        trace = case.solve(method=lambda search: None).trace
        return {entry.subsolver: entry.bound for entry in trace if entry.kind == "bound"}
    # Under these features the last bound may never meet a plan, and then takes all the time that it has.
    seconds = 0.1 if feature in NON_HEREDITARY | TODAYS_CREWS else 30
    return exactline.bound(case.problem, threads=1, time_limit=seconds, **case.options).bounds


@pytest.mark.parametrize("table", TABLES)
def test_no_named_bound_passes_the_optimum(table):
    """Each bound is also seen at least once, so that none passes by never being computed."""
    seen = set()
    for feature in (None, *features_of(table)):
        left_out = {own.name for own in BOUNDS[table] if feature and feature not in own.supports}
        chains = cases_of(table, feature, chain=True) if table == "line" else []
        for case in [*cases_of(table, feature), *chains]:
            if case.optimum is not None:
                bounds = named_bounds(case, feature)
                seen |= bounds.keys()
                assert not left_out & bounds.keys(), case
                for name, value in bounds.items():
                    assert value is not None and case.in_order(value, case.optimum), (name, case)
    assert seen >= {technique.name for technique in BOUNDS[table]}


def with_folding(feature):
    for table in ("line", "crews", "rotation"):
        # With two of three tasks together, everybody works only where there are crews or more tasks.
        if feature in features_of(table) and (table, feature) != (
            "rotation",
            Feature.EVERYONE_WORKS,
        ):
            return [(case, {}) for case in family(table, feature, folded=True)]
    return []


def with_narrowed_windows(feature):
    search = {"method": "model", "formulation": "station"}
    return [(case, search) for case in family("line", feature)]


def with_maximal_loads(feature):
    return [
        (case, {"method": "exact", "pure": True}) for case in family("line", feature, size=4 * SIZE)
    ]


def with_identical_workers(feature):
    cases = family("line", *dict.fromkeys([Feature.IDENTICAL, feature]), size=4 * SIZE)
    return [(case, {"method": "exact", "pure": True}) for case in cases]


def with_crews(feature):
    tables = [table for table in ("crews", "takt") if feature in features_of(table)]
    cases = family(tables[0], feature, size=2 * SIZE) if tables else family("takt", size=2 * SIZE)
    return [(case, {"method": "exact"}) for case in cases]


def with_chains(feature):
    cases = family("line", feature, size=4 * SIZE, chain=True)
    return [(case, {"method": "exact", "pure": True}) for case in cases]


RUNS_THAT_USE = {
    techniques.FOLDING: with_folding,
    techniques.NARROWED_WINDOWS: with_narrowed_windows,
    techniques.MAXIMAL_LOADS: with_maximal_loads,
    techniques.CREW_MAXIMAL_LOADS: with_crews,
    techniques.GREEDY_REACH: with_chains,
    techniques.JACKSON_DOMINANCE: with_identical_workers,
}
"""For each reduction and dominance rule, the problems and settings of runs that depend on it."""


def test_a_technique_that_is_needed_refuses_a_feature_by_name():
    with refused("maximal loads cannot honour --everyone-works"):
        techniques.MAXIMAL_LOADS.require(frozenset({Feature.ZONES, Feature.EVERYONE_WORKS}))


def test_every_technique_is_tested():
    listed = {technique for group in techniques.BY_ROLE.values() for technique in group}
    assert listed == {own for own in vars(techniques).values() if type(own) is techniques.Technique}
    with_laps = techniques.BY_ROLE["Further bounds with laps or shares"]  # In tests/solvers/laps.
    assert listed == set(RUNS_THAT_USE).union(*BOUNDS.values(), with_laps)


@pytest.mark.parametrize(
    ("technique", "feature"),
    [
        (own, feature)
        for own in RUNS_THAT_USE
        for feature in Feature
        if feature in own.supports - LAPS_AND_SHARES
    ],
    ids=shown,
)
def test_a_reduction_or_dominance_rule_loses_no_optimum(technique, feature):
    runs = RUNS_THAT_USE[technique](feature)
    assert runs
    for case, search in runs:
        assert_exact(case, case.solve(work_limit=2000, **search))
