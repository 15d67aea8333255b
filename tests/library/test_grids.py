"""Editing a line's data cell by cell."""

import pytest

import exactline
from exactline.library import editing, grids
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
