"""What a user does in the page, for the tests in a real browser."""

import re

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def solve(page, start=None):
    with page.expect_response("**/api/solve*"):
        (start or page.locator("#solve").click)()
    expect(page.locator("#verdict")).not_to_contain_text(re.compile("Searching|Set the"))
    expect(page.locator("#solve")).to_have_text("Solve")


def tab_to(page, selector, most=60):
    """Reach an element by the keyboard alone, with at most so many presses."""
    target = page.locator(selector).first
    target.wait_for()
    is_ahead = "own => document.activeElement.compareDocumentPosition(own) & 4"
    for _ in range(most + 1):
        if target.evaluate("own => own === document.activeElement"):
            return
        page.keyboard.press("Tab" if target.evaluate(is_ahead) else "Shift+Tab")
    pytest.fail(f"{selector} is more than {most} Tabs away")


def key(page, selector, name="Enter", most=60):
    tab_to(page, selector, most)
    page.keyboard.press(name)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def assert_accessible(page):
    from axe_playwright_python.sync_playwright import Axe

    options = {"rules": {"label-content-name-mismatch": {"enabled": True}}}
    found = Axe().run(page, options=options).response["violations"]
    assert not [(fault["id"], node["html"]) for fault in found for node in fault["nodes"][:2]]


def task(page, name):
    return page.locator(".task", has=page.get_by_text(name, exact=True))


def station_of(page, name):
    return page.locator(".station", has=page.get_by_text(name, exact=True))
