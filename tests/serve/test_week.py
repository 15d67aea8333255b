"""A line leader's week in a real browser, with second thoughts each morning."""

import re

from tests.serve.browsing import assert_accessible, expect, paste, press, solve, station_of, task
from tests.serve.conftest import serving

POSTS = """cards => Object.fromEntries(cards.map(card => [
    card.querySelector('h3').textContent,
    [Number(card.querySelector('h4').textContent.replace(/\\D/g, '')),
     [...card.querySelectorAll('tbody th[scope=row] b')].map(own => own.textContent).sort()]]))"""
PLAN = """rows => Object.fromEntries(rows.flatMap((row, n) => {
    const tasks = [...row.querySelectorAll('.task > span > b')].map(own => own.textContent).sort();
    const people = tasks.length ? [...row.querySelectorAll('.person > :first-child')] : [];
    return people.map(own => [own.textContent, [n + 1, tasks]]);
}))"""


def change(page, action):
    with page.expect_response(lambda response: response.request.method == "POST"):
        action()


def accept(page):
    expect(page.locator("#next")).to_have_text("Accept this plan")
    change(page, page.locator("#next").click)
    expect(page.locator("#verdict")).to_contain_text("Today's plan")


def hand_out(page, cards, button="Print the changed cards"):
    """Print, and check that the cards of those who are here now add up to the plan on the screen."""
    with page.context.expect_page() as opened:
        page.get_by_role("link", name=button).first.click()
    opened.value.wait_for_load_state()
    cards |= opened.value.locator(".card").evaluate_all(POSTS)
    opened.value.close()
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#remarks")).to_contain_text("The floor has it")
    here = page.locator(".people label:has(:checked)").all_inner_texts()
    working = {name: card for name, card in cards.items() if name in here and card[1]}
    assert working == page.locator("#today .station").evaluate_all(PLAN)


def test_a_week(page):
    press(page, "Sewing line")
    page.fill("#demand", "270/8h")
    page.fill("#time_limit", "1")
    solve(page)
    page.click("#make-usual")
    cards = {}
    hand_out(page, cards, "Print all cards")

    # Monday: one is away, and then another.
    for box in "#here-1", "#here-4":
        change(page, page.locator(box).click)
        accept(page)
    hand_out(page, cards)

    # Tuesday: they are back. A machine seems to be down, and is not.
    expect(page.locator("#usual")).to_have_count(0)
    change(page, page.locator("#down").click)
    expect(page.locator("#conditions")).to_contain_text("down")
    assert_accessible(page)
    for chip in "#clear-down-0", "#clear-away-1", "#clear-away-0":
        change(page, page.locator(chip).click)
    change(page, page.locator("#usual").click)
    hand_out(page, cards)

    # Wednesday: a trial in a scenario stays there, and today's demand is missed in red.
    page.click("#to-plan")
    page.fill("#demand", "900/8h")
    page.click("#to-today")
    expect(page.locator("#today .figures")).to_contain_text("Demand of 270")
    page.fill("#today-demand", "500/8h")
    change(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator("#today .alarm")).to_contain_text("short")
    accept(page)
    change(page, page.locator("#undo").click)

    # Thursday: somebody is borrowed in place of an absent one, and goes back on Friday.
    change(page, page.locator("#clear-demand").click)
    page.fill("#borrowed-name", "Zoe")
    for button in "#borrow", "#here-0":
        change(page, page.locator(button).click)
    accept(page)
    hand_out(page, cards)
    assert cards["Zoe"][1]
    for chip in "#clear-borrowed-0", "#clear-away-0":
        change(page, page.locator(chip).click)
    accept(page)
    hand_out(page, cards)


def test_todays_plan_is_changed_by_hand(page):
    page.fill(
        "#pasted", "task\tpredecessors\tAna\tBo\ncut\t\t10\t12\nsew\tcut\t6\t5\npack\tsew\t9\t6\n"
    )
    press(page, "Read the cells")
    page.click("#to-plan")
    solve(page)
    page.click("#make-usual")
    hand_out(page, cards := {}, "Print all cards")
    task(page, "sew").drag_to(station_of(page, "cut").locator(".load"), steps=4)
    expect(page.locator("#moves")).to_have_text("Task sew moves from Bo to Ana.")
    hand_out(page, cards)


def test_a_dead_end_leads_to_a_loop_whose_laps_follow_a_move(page):
    press(page, "Jacket")
    solve(page)
    solve(page, page.locator("#as-loop").click)
    expect(page.get_by_role("img", name="A loop")).to_be_visible()
    assert_accessible(page)
    page.fill("#laps", "any")
    change(page, lambda: page.keyboard.press("Enter"))
    task(page, "J01").click()
    page.locator(".station.allowed .load button").first.click()
    expect(page.locator("#verdict")).to_contain_text("keeps all rules")


def test_data_is_pasted_by_heading_asked_about_and_linked(page):
    press(page, "Sewing line")
    page.click("#to-data")
    page.click("#grid-skills")
    page.click("#cell-2-3")
    machine, person = (page.locator(own).inner_text() for own in ("#cell-0-0", "th >> nth=1"))
    paste(page, f"\tlaser\t{machine}\n{person}\t80\t55\n")
    expect(page.locator("#unmatched")).to_contain_text("laser")
    expect(page.locator("#cell-0-1")).to_have_text("55")

    page.click("#grid-people")
    expect(page.locator("#cells")).to_contain_text("Can do")
    page.click("#insert-row")
    assert_accessible(page)
    press(page, "Nothing yet")
    expect(page.locator("#cell-0-2")).to_have_text(re.compile("^0 of"))

    page.click("#grid-tasks")
    page.click("#cell-0-0:text('S01')")
    for name in "Tab", "Tab", "Enter":
        page.keyboard.press(name)
    expect(page.locator("#cell-1-0")).to_have_class(re.compile("active"))
    page.keyboard.press("Alt+ArrowUp")
    expect(page.locator("#cell-0-0")).to_have_text("S02")
    page.keyboard.press("Control+z")

    page.click("#grid-precedences")
    page.locator("[data-task='0']").drag_to(page.locator("[data-task='4']"), steps=3)
    page.locator("#arrow-0-4").dispatch_event("click")
    expect(page.locator("#arrow-0-4")).to_have_count(0)


def test_each_tab_has_its_own_scenario_and_its_own_undo(page):
    press(page, "Desk lamp")
    change(page, page.locator("#add-scenario").click)
    other = page.context.new_page()
    other.goto(page.url)
    change(other, other.locator("#scenario-0").click)
    for own, crew in (page, "2"), (other, "3"):
        own.evaluate("dispatchEvent(new Event('focus'))")
        own.fill("#max_parallel", crew)
        change(own, lambda own=own: own.keyboard.press("Enter"))
    page.evaluate("dispatchEvent(new Event('focus'))")
    change(page, page.locator("#undo").click)
    expect(page.locator("#max_parallel")).to_have_value("")
    other.reload()
    expect(other.locator("#max_parallel")).to_have_value("3")


def test_a_tab_finds_its_server_again_and_the_old_token_is_dead(page, tmp_path):
    with serving(tmp_path) as first:
        page.goto(first.address)
        press(page, "Stool")
        page.wait_for_selector("#demand")
    with serving(tmp_path) as second:
        assert second.address != first.address
        page.fill("#max_parallel", "2")
        page.keyboard.press("Enter")
        expect(page.locator("#undo")).not_to_have_attribute("aria-disabled", "true")
        page.reload()
        expect(page.locator("#max_parallel")).to_have_value("2")
        for path in "/api/state?", "/door/key?":
            assert page.request.get(first.address.replace("/?", path)).status == 403
