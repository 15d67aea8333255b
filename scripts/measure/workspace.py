"""How quickly the workspace answers on a line of 300 tasks and 40 people, and opens a large library."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import exactline
from exactline.library.record import Day, record_of
from exactline.library.store import now, plan_text

# From the user's last event until the server's answer has been painted.
WATCH = """([event, part]) => { window.answered = new Promise((resolve) => addEventListener(event, () => {
    const start = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    new MutationObserver((_, self) => { self.disconnect(); painted(); })
        .observe(document.getElementById(part), { childList: true });
}, { once: true, capture: true })); }"""


@contextmanager
def opened(page: Page, ready: str, *arguments: str) -> Iterator[None]:
    started = time.perf_counter()
    command = [sys.executable, "-m", "exactline", "serve", *arguments, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(server.stdout.readline())
            page.wait_for_selector(ready)
            print(f"usable {time.perf_counter() - started:.2f} s after the command")
            time.sleep(8)
            yield
        finally:
            server.terminate()


def report(what: str, answers: list[float]) -> None:
    print(f"{what}: median {statistics.median(answers):.0f} ms, longest {max(answers):.0f} ms")


def drop(page: Page, number: int) -> float:
    page.locator(".station").nth(number).locator(".task").last.hover()
    page.mouse.down()
    page.locator(".station").nth(number + 1).hover()
    page.wait_for_timeout(600)
    page.evaluate(WATCH, ["pointerup", "results"])
    page.mouse.up()
    return page.evaluate("window.answered")


def edit(page: Page, number: int) -> float:
    page.click(f"#cell-{number}-1")
    page.keyboard.type(str(500 + number))
    page.wait_for_timeout(200)
    page.evaluate(WATCH, ["keydown", "spoken"])
    page.keyboard.press("Enter")
    return page.evaluate("window.answered")


def fill(folder: str) -> None:
    line, library = exactline.example("sewing"), exactline.Library(folder)
    plan = exactline.solve(line, time_limit=2).plan
    day = Day(now(), (), plan.cycle_time, 3, json.dumps(plan_text(plan)))
    record = record_of("Line", replace(exactline.Workspace.of(line), plan=plan, today=plan))
    for _ in range(200):
        library.store.add(replace(record, history=(day,) * 365))
    library.close()


with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    line, path = exactline.generate(300, 40), Path(folder) / "line.json"
    exactline.Workspace(line, plan=exactline.solve(line, time_limit=2).plan).save(path)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    with opened(page, ".task", str(path), "--library", folder):
        report("a drop", [drop(page, number) for number in range(10)])
        page.click("#to-data")
        for grid in "tasks", "times":
            page.click(f"#grid-{grid}")
            page.wait_for_selector(f"#cells[aria-label={grid}]")
            report(f"an edit of the {grid}", [edit(page, number) for number in range(10)])
    fill(large := f"{folder}/large")
    with opened(page, "#Today-200", "--library", large):
        started = time.perf_counter()
        page.click("#Today-1")
        page.wait_for_selector("#history")
        print(f"one line's Today in {time.perf_counter() - started:.2f} s")
