"""A plant's jobs from end to end in a real browser: with axe, by keyboard alone, and on a tablet."""

import re

import exactline
from tests.serve.browsing import assert_accessible, expect, key, paste, press, solve, tab_to

SHEET = "task,predecessors,Ana,Bo\ncut,,10,12\nsew,cut,20,18\npack,sew,9,11\n"


def type_into(page, selector, text):
    tab_to(page, selector)
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    with page.expect_response("**/api/*"):
        page.keyboard.press("Enter")


def solve_by_key(page):
    solve(page, lambda: key(page, "#solve"))


def open_by_key(page, example):
    key(page, f"[data-example={example}]")
    page.wait_for_selector("#demand")
    return page.evaluate("new URLSearchParams(location.hash.slice(1)).get('line')")


def test_lines_are_renamed_copied_deleted_and_restored(page, tmp_path):
    line = open_by_key(page, "stool")
    key(page, "#to-lines")
    key(page, f"#Rename-{line}")
    type_into(page, "#line-name", "<i>Bench</i>")
    key(page, f"#Copy-{line}")
    expect(page.locator("#lines .link")).to_contain_text(["<i>Bench</i>", "<i>Bench</i> copy"])
    for selector, name in (f"#Export-{line}", "bench.json"), ("#backup", "all.sqlite"):
        with page.expect_download() as download:
            key(page, selector)
        download.value.save_as(tmp_path / name)
    assert exactline.read(tmp_path / "bench.json").tasks == exactline.example("stool").tasks
    key(page, f"#Delete-{line}")
    expect(page.locator(f"#Bring-back-{line}")).to_be_focused()
    assert_accessible(page)
    page.keyboard.press("Enter")
    key(page, f"#Rename-{line}")
    type_into(page, "#line-name", "Seat")
    page.set_input_files("#file-backup", tmp_path / "all.sqlite")
    expect(page.locator("#restored")).to_have_text("Restored: <i>Bench</i>.")
    expect(page.locator(f"#line-{line}")).to_have_text("Seat")


def test_a_line_is_typed_in_from_nothing(page):
    key(page, "#new-line")
    expect(page.locator("#cells")).to_be_focused()
    paste(page, "cut\tCut it\t\t10\nsew\t\tcut\t20\n")
    expect(page.locator("#cell-1-2")).to_have_text("cut")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    for text in "pack", "", "sew", "soon":
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(page.locator("#cell-fault")).to_contain_text("'soon' is not a time")
    expect(page.locator("#cell-2-3")).to_have_class(re.compile("faulty"))
    assert_accessible(page)
    page.keyboard.press("ArrowLeft")
    for text in "12", "99":
        page.keyboard.type(text)
        with page.expect_response("**/api/set_cells*"):
            page.keyboard.press("Enter")
        page.keyboard.press("ArrowUp")
    page.keyboard.press("Control+z")
    expect(page.locator("#cell-2-3")).to_have_text("12")

    key(page, "#grid-people")
    expect(page.locator("#cells")).to_contain_text("Can do")
    tab_to(page, "#cells")
    paste(page, "Ana\nBo\n")
    key(page, "#grid-skills")
    expect(page.locator("#cell-2-2")).to_have_text("100")
    tab_to(page, "#cells")
    paste(page, "50\t\n")
    expect(page.locator("#cell-0-1")).to_have_text("50")
    key(page, "#to-plan")
    solve_by_key(page)
    expect(page.locator(".figures")).to_contain_text("Cycle time32")  # Only Ana cuts, in 20.


def test_a_newer_file_shows_what_differs_and_keeps_the_rest(page, tmp_path):
    (path := tmp_path / "shirt.csv").write_text(SHEET)
    page.set_input_files("#file", path)
    page.wait_for_selector("#cells td")
    page.click("#to-plan")
    page.click("#rules-title")
    page.select_option("#rule-second", "pack")
    page.select_option("#rule-first", "sew")
    page.click("#add-rule")
    solve(page)
    page.select_option("#plan-unit", "s")
    expect(page.locator(".figures")).to_contain_text("Cycle time29 s")
    expect(page.locator("#verdict")).to_contain_text("Proven optimal")
    page.click("#to-data")
    path.write_text(SHEET.replace("20,18", "20,15").replace("pack,sew,9,11\n", ""))
    page.set_input_files("#file-newer", path)
    expect(page.locator("#differences")).to_contain_text(re.compile("pack.*18.*15"))
    expect(page.locator("#misfits")).to_contain_text("pack")
    assert_accessible(page)
    page.click("#to-plan")
    expect(page.locator(".figures")).to_contain_text("Cycle time15 s")


def test_scenarios_stand_side_by_side_and_are_simulated(page):
    open_by_key(page, "sewing")
    type_into(page, "#demand", "270/8h")
    solve_by_key(page)
    type_into(page, "#time_limit", "20")
    expect(page.locator("#verdict")).to_contain_text("Proven optimal")
    key(page, "#add-scenario")
    page.wait_for_selector("#scenario-1")
    type_into(page, "#demand", "300/8h")
    solve_by_key(page)
    expect(page.locator("#verdict")).to_be_in_viewport()
    expect(page.get_by_role("table", name="Figures")).to_contain_text("People1113")
    expect(page.locator("#moves-0")).to_contain_text("From Scenario 2 to Base")
    key(page, "#detail-simulation")
    key(page, "#simulate")
    expect(page.locator("#simulation")).to_contain_text("Shifts that meet the demand")
    assert_accessible(page)
    key(page, "#place")
    page.wait_for_selector("#clear-slots")
    key(page, "#scenario-0")
    key(page, "#detail-comparison")
    expect(page.get_by_role("table", name="Figures")).to_contain_text("Simulated / h–")


def test_a_refused_field_stays_and_blocks_solve(page):
    press(page, "Desk lamp")
    page.fill("#demand", "270")
    page.click("#solve")
    expect(page.locator("#alert")).to_contain_text("correct the marked field")
    expect(page.locator("#demand")).to_have_value("270")
    expect(page.locator("#demand")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#verdict")).to_contain_text("Set the question")
    assert_accessible(page)
    page.fill("#demand", "")
    solve(page)
    expect(page.locator("#verdict")).to_contain_text("Proven optimal")


def with_a_usual_plan(page):
    line = open_by_key(page, "workshop")
    solve_by_key(page)
    key(page, "#make-usual")
    page.wait_for_selector("#here-0")
    return line


def test_a_morning_on_a_tablet_takes_five_taps(page):
    line = with_a_usual_plan(page)
    usual = page.locator("#today .figures").text_content()
    page.click("#to-lines")
    page.set_viewport_size({"width": 820, "height": 1180})
    for selector in f"#Today-{line}", "#here-0", "#here-5":
        page.tap(selector)
    expect(page.locator("#verdict")).to_contain_text("To move:")
    expect(page.locator("#conditions")).to_contain_text("Femi is away")
    expect(page.locator("#today .crew")).not_to_contain_text(["Femi"])
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 820
    page.get_by_role("button", name="Accept this plan").tap()
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Print the changed cards").tap()
    expect(opened.value.locator(".card").first).to_contain_text(re.compile(r"Desk lamp.*20\d\d-"))
    opened.value.close()  # A tab in the background draws only about one frame a second.
    expect(page.locator("#verdict")).to_contain_text("Today's plan, accepted on")
    for selector in "#here-0", "#here-5", "#usual":
        page.tap(selector)
    expect(page.locator("#today .figures")).to_have_text(usual)


def test_a_morning_by_keyboard_and_the_board_on_one_page(page):
    with_a_usual_plan(page)
    tab_to(page, "#to-today")
    key(page, "#here-0", "Space", most=4)
    key(page, "#point-0")
    expect(page.locator("#point-0")).to_have_attribute("aria-pressed", "true")
    key(page, "#next")
    expect(page.locator("#next")).to_have_text("Print the changed cards")
    key(page, "#print-today-title")
    with page.context.expect_page() as opened:
        key(page, "[id='open-today-board.html']")
    expect(opened.value.locator("header")).to_contain_text("absent:")
    assert opened.value.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 1


def test_a_second_tab_follows_and_keeps_its_own_line(page):
    open_by_key(page, "workshop")
    other = page.context.new_page()
    other.goto(page.url)
    type_into(other, "#max_parallel", "2")
    expect(page.locator("#max_parallel")).to_have_value("2")
    other.click("#to-lines")
    press(other, "Stool")
    other.wait_for_selector("#demand")
    page.bring_to_front()
    page.fill("#max_parallel", "")
    solve(page)
    page.click("#download-title")
    with page.expect_download() as download:
        press(page, "Save workspace")
    assert "Femi" in download.value.path().read_text("utf-8")


def test_the_browsers_cookie_does_not_open_the_lines(page, send, address):
    (cookie,) = page.context.cookies()
    assert cookie["value"] not in address
    assert send("/api/state", token="", Cookie="{name}={value}".format(**cookie)).status == 403
