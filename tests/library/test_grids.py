"""Editing a line's data cell by cell."""

import itertools
import random

import pytest

import exactline
from exactline.library import editing, grids, pasting
from exactline.library.cells import QuestionError
from exactline.library.record import record_of


def record(name="sewing", **options):
    return record_of(name, exactline.Workspace.of(exactline.example(name)).with_options(**options))


@pytest.mark.parametrize("name", ["sewing", "workshop", "stool"])
def test_typing_every_cell_as_it_is_shown_changes_no_time(name):
    before = record(name)
    for grid in grids.grid_names(before):
        shown = grids.grid_of(before, grid)
        cells = [
            (row, column, text)
            for row, texts in enumerate(shown["rows"])
            for column, text in enumerate(texts)
            if shown["columns"][column]["kind"] != "fixed"
        ]
        after = editing.with_cells(before, grid, cells)
        assert grids.grid_of(after, grid) == shown
        assert after.line.times == before.line.times
        assert set(after.line.precedences) == set(before.line.precedences)


@pytest.mark.parametrize(
    ("grid", "cell", "cause"),
    [
        ("tasks", (1, 0, "S01"), "S01"),
        ("tasks", (0, 2, "S99"), "S99"),
        ("tasks", (0, 2, "S03"), "cycle|circle"),
        ("tasks", (0, 3, "-4"), "not a time"),
        ("tasks", (0, 8, "lots"), "lots"),
        ("people", (1, 0, "Amara"), "Amara"),
        ("skills", (0, 1, "fast"), "fast"),
        ("times", (0, 1, "1,2,3"), "not a time"),
    ],
)
def test_an_error_names_its_cell(grid, cell, cause):
    with pytest.raises(editing.CellError, match=cause) as error:
        editing.with_cells(record(), grid, [cell])
    assert tuple(error.value.cell) == cell[:2]


def test_rules_and_plans_follow_a_new_name():
    plan = exactline.solve(line := exactline.example("workshop")).plan
    worker, task = line.workers[0], line.tasks[0]
    found = record("workshop", absent=[worker], at=[(task, 1)]).with_scenario(plan=plan)
    found = editing.with_cells(found, "people", [(0, 0, "Zoe")])
    work = editing.with_cells(found, "tasks", [(0, 0, "first")]).fitted.work
    assert (work.line.rules.absent, work.options["at"]) == (("Zoe",), (("first", 1),))
    assert work.with_options(absent=(), at=()).review().objective == plan.cycle_time


def test_a_rule_about_a_removed_task_is_set_aside_until_it_is_back():
    without = editing.without_rows(record(), "tasks", [0])
    assert "S01" in without.fitted.misfits[0]
    assert not without.fitted.work.options.get("at")
    back = editing.with_cells(without, "tasks", [(39, 0, "S01")])
    assert (back.fitted.misfits, back.fitted.work.options) == ([], record().fitted.work.options)


def test_a_standard_time_changes_everybodys_in_proportion():
    before = record()
    after = editing.with_cells(before, "tasks", [(0, 3, "40"), (0, 4, "40")])
    doubled = [time and 2 * time for time in before.line.times[0]]
    assert list(after.line.times[0]) == pytest.approx(doubled, abs=0.002)


def test_a_block_may_end_in_empty_columns():
    after = editing.with_cells(record(), "people", [(0, 0, "Zoe"), (0, 7, "")])
    assert after.line.workers[0] == "Zoe"


def pasted(before, grid, block, at=(0, 1)):
    cells, unmatched = pasting.placed(before, grid, block, *at)
    return editing.with_cells(before, grid, cells), unmatched


def rows_of(found, grid):
    return grids.grid_of(found, grid)["rows"]


@pytest.mark.parametrize("grid", ["skills", "times"])
@pytest.mark.parametrize("seed", range(4))
def test_a_matrix_is_matched_by_its_labels_in_any_order_and_either_way_round(grid, seed):
    rng, before = random.Random(seed), record()
    (corner, *people), rows = (
        [c.heading for c in grids.columns_of(before, grid)],
        rows_of(before, grid),
    )
    wanted = [[row[0], *(str(rng.randint(50, 120)) for _ in people)] for row in rows]
    order = [0, *rng.sample(range(1, len(people) + 1), len(people))]
    body = [*rng.sample(wanted, len(wanted)), ["laser", *["90"] * len(people)]]
    block = [[row[n].upper() for n in order] for row in [[corner * (seed > 1), *people], *body]]
    block = list(zip(*block, strict=True)) if seed % 2 else block
    after, unmatched = pasted(before, grid, block, (rng.randrange(3), rng.randrange(3)))
    assert (rows_of(after, grid), unmatched) == (wanted, ["LASER"])


def test_a_block_without_labels_goes_where_it_is_put():
    after, _ = pasted(record(), "skills", [["50", "60"], ["", "70"]], (1, 2))
    assert [row[2:4] for row in rows_of(after, "skills")[1:3]] == [["50", "60"], ["", "70"]]


def test_tasks_are_matched_by_heading_and_by_name():
    block = [
        ["Time (s)", "Colour", "Operation", "Predecessors"],
        ["7", "red", "glue", "screw legs"],
    ]
    before = record("stool")
    block[1][3] = before.line.tasks[0]
    after, unmatched = pasted(
        before, "tasks", [*block, ["3", "", before.line.tasks[0], ""]], (3, 0)
    )
    assert (after.line.tasks, unmatched) == ((*before.line.tasks, "glue"), ["Colour"])
    assert (after.line.time("glue"), after.line.times[0]) == (7, [3])
    assert (before.line.tasks[0], "glue") in after.line.precedences


def test_a_new_person_is_asked_about():
    before = record()
    cells = [(len(before.line.workers), 0, "Zoe")]
    with pytest.raises(QuestionError, match="What can 'Zoe' do") as error:
        editing.with_cells(before, "people", cells, {})
    lines = [
        editing.with_cells(before, "people", cells, {error.value.about: answer.value}).line
        for answer in error.value.answers[:3]
    ]
    nothing, everything, alike = ([row[-1] for row in line.times] for line in lines)
    assert (set(nothing), None in everything) == ({None}, False)
    assert alike == [row[0] for row in before.line.times]


def test_a_new_machine_is_asked_about():
    before = record()
    column = [own.key for own in grids.columns_of(before, "tasks")].index("machines")
    known = before.line.machine_types[0]
    cells = [(5, column, known.title())]
    with pytest.raises(QuestionError, match=f"the same as '{known}'") as error:
        editing.with_cells(before, "tasks", cells, {})
    same, *_, other = ({error.value.about: answer.value} for answer in error.value.answers)
    assert editing.with_cells(before, "tasks", cells, same).line.machines[5] == known
    with pytest.raises(QuestionError, match="Who can use"):
        editing.with_cells(before, "tasks", cells, other)
    after = editing.with_cells(before, "tasks", cells, other | {"machines": "none"})
    assert set(after.line.times[5]) == {None}


@pytest.mark.parametrize("grid", ["tasks", "people", "mix"])
def test_rows_are_moved_and_inserted_with_all_that_belongs_to_them(grid):
    before = record()
    first, second, *rest = rows_of(before, grid)
    moved = editing.with_rows_moved(before, grid, [0], 1)
    assert [row[0] for row in rows_of(moved, grid)] == [row[0] for row in (second, first, *rest)]
    for task, worker in itertools.product(before.line.tasks[:3], before.line.workers[:3]):
        assert moved.line.time(task, worker) == before.line.time(task, worker)
    longer = editing.with_row_inserted(before, grid, 1, {"people": "none"})
    assert [row[0][:3] for row in rows_of(longer, grid)[:3]] == [first[0][:3], "New", second[0][:3]]


def test_another_mix_changes_the_mean_times_and_keeps_the_skills():
    before = record()
    after = editing.with_cells(before, "mix", [(0, 1, "1"), (1, 1, "3")])
    assert rows_of(after, "skills") == rows_of(before, "skills")
    task = next(n for n, (a, b) in enumerate(before.standard) if a != b)
    a, b = before.standard[task]
    assert after.line.standard.times[task] == [(a + 3 * b) / 4]
    assert after.line.times[task] != before.line.times[task]
    assert editing.without_rows(before, "mix", [0, 1]).line.times == before.line.times


def test_a_grade_stands_for_a_pace_and_its_holders_follow_it():
    graded = editing.with_cells(record(), "grades", [(0, 0, "L"), (0, 1, "55")])
    graded = editing.with_cells(graded, "skills", [(0, 1, "l")])
    slower = editing.with_cells(graded, "grades", [(0, 1, "27,5")])
    assert rows_of(slower, "skills") == rows_of(graded, "skills")
    assert rows_of(graded, "skills")[0][1] == "L"
    assert slower.line.times[0][0] == pytest.approx(2 * graded.line.times[0][0], abs=0.002)
