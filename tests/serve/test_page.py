"""From a file to a plan, in a real browser."""

import re

import exactline
from tests.serve.browsing import assert_accessible, expect, press, solve, station_of, task

MODELS = "task,predecessors,Model A,Model B\ncut,,10,12\n<b>sew</b>,cut,20,\n"
MODELS += "press,<b>sew</b>,8,9\npack,press,12,11\n"


def test_the_whole_path(page, cli, tmp_path):
    (tmp_path / "models.csv").write_text(MODELS)
    page.set_input_files("#file", tmp_path / "models.csv")
    press(page, "product models")
    page.click("#to-plan")
    page.fill("#stations", "2")
    solve(page)
    expect(page.locator("#verdict")).to_contain_text("Proven optimal")
    expect(station_of(page, "<b>sew</b>")).to_have_attribute("data-station", "0")

    task(page, "cut").hover()
    page.mouse.down()
    page.locator(".station").nth(1).hover()
    expect(page.locator(".station").nth(1)).to_have_class(re.compile("refused"))
    page.mouse.up()
    expect(page.locator("#violations")).to_contain_text("'cut' must come before")
    assert_accessible(page)
    press(page, "Undo")
    expect(page.locator("#violations")).to_have_count(0)

    task(page, "press").press("Enter")
    page.get_by_role("button", name=re.compile("Put here ✓ 29.5.*station 1: allowed")).press(
        "Enter"
    )
    expect(station_of(page, "press")).to_have_attribute("data-station", "0")
    expect(task(page, "press")).to_be_focused()
    page.keyboard.press("Enter")
    press(page, "Lock this task")
    solve(page)
    page.reload()
    expect(page.locator(".figures")).to_contain_text("Cycle time29.5")

    for button, name in (("Save workspace", "saved.json"), ("Plan as CSV", "plan.csv")):
        page.click("#download-title")
        with page.expect_download() as download:
            press(page, button)
        download.value.save_as(tmp_path / name)
    assert (
        cli("check", "saved.json").returncode
        == cli("check", "saved.json", "plan.csv").returncode
        == 0
    )
    assert exactline.solve(exactline.read(tmp_path / "saved.json")).objective == 29.5
    page.click("#to-lines")
    page.set_input_files("#file", tmp_path / "saved.json")
    page.wait_for_selector("#cells td")
    page.click("#to-plan")
    expect(task(page, "press")).to_contain_text("8.5, station 1, locked")


def test_pasted_cells_a_changed_role_and_a_rotation(page):
    page.fill("#pasted", "task\tAna\tBo\tCy\ncut\t10\t12\t9\nsew\t11\t10\t14\n")
    press(page, "Read the cells")
    page.get_by_role("combobox", name="Cy").select_option("left out")
    expect(page.locator("#reading summary h2")).to_contain_text("2 workers")
    assert_accessible(page)
    page.click("#to-plan")
    page.fill("#periods", "2")
    solve(page)
    expect(page.get_by_role("table", name="Each worker's day")).to_contain_text("Period 2")
    press(page, "Get advice")
    expect(page.get_by_role("table", name="What an absence costs")).to_contain_text("Ana")
    assert_accessible(page)
    page.fill("#periods", "3")
    page.keyboard.press("Enter")
    expect(page.locator("#violations")).to_contain_text("has 2 periods, and 3 are asked for")


def test_a_schedule(page):
    press(page, "Bakery")
    solve(page)
    expect(page.locator(".figures")).to_contain_text("Makespan")
    expect(page.get_by_role("img", name="Gantt")).not_to_have_js_property("naturalWidth", 0)


def test_an_assumed_reading_is_confirmed_remembered_and_forgotten(page):
    def paste():
        page.click("#to-lines")
        page.fill("#pasted", "Element\tStation\tSeconds\nseat\t1\t14\nlid\t1\t31\nbox\t2\t12\n")
        with page.expect_response("**/api/upload*"):
            press(page, "Read the cells")

    paste()
    expect(page.locator("#assumed")).to_have_text("The tasks may go in any order.")
    page.click("#to-plan")
    solve(page)
    expect(page.locator("#verdict")).to_contain_text("optimal, if the tasks may go in any order")
    expect(page.locator(".figures")).to_contain_text("+45.2%")
    press(page, "That is right")
    expect(page.locator("#verdict")).to_contain_text("Proven optimal:")
    paste()
    press(page, "Forget my answer")
    press(page, "Each task waits for the one before it")
    expect(page.locator("#reading summary h2")).to_contain_text("2 precedences")


def test_a_file_that_fails_is_shown_as_its_grid_and_marked(page, tmp_path):
    text = "Front,,\nStep,Who,Takes\ncut,Al,10\nsew,Bo,20\nBack,,\nStep,Tool,Needs\nhem,awl,oil\n"
    (path := tmp_path / "sections.csv").write_text(text)
    page.set_input_files("#file", path)
    cells = page.locator("#marking td")
    cells.nth(3).drag_to(cells.nth(11), steps=3)
    expect(page.locator("#mark-area")).to_have_value("A2:C4")
    page.select_option("#mark-A", "task")
    page.select_option("#mark-C", "time")
    assert_accessible(page)
    press(page, "Read this table")
    expect(page.locator("#reading summary h2")).to_contain_text("2 tasks")
