"""How soon the workspace is usable, and how quickly it answers a drop on a line of 300 tasks."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import exactline

# From the release of the pointer until the changed chart has been painted.
WATCH = """() => { window.answered = new Promise((resolve) => addEventListener("pointerup", () => {
    const start = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    new MutationObserver((_, self) => { self.disconnect(); painted(); })
        .observe(document.getElementById("results"), { childList: true });
}, { once: true, capture: true })); }"""

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    line, path = exactline.generate(300, 40), Path(folder) / "line.json"
    exactline.Workspace(line, plan=exactline.solve(line, time_limit=2).plan).save(path)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page, started = browser.new_page(viewport={"width": 1400, "height": 1000}), time.perf_counter()
    command = [sys.executable, "-m", "exactline", "serve", str(path), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        page.goto(server.stdout.readline())
        page.wait_for_selector(".task")
        print(f"usable after {time.perf_counter() - started:.2f} s")
        time.sleep(6)
        answers = []
        for number in range(10):
            page.locator(".station").nth(number).locator(".task").last.hover()
            page.mouse.down()
            page.locator(".station").nth(number + 1).hover()
            page.wait_for_timeout(600)
            page.evaluate(WATCH)
            page.mouse.up()
            answers.append(page.evaluate("window.answered"))
        print(f"a drop: median {statistics.median(answers):.0f} ms, longest {max(answers):.0f} ms")
        server.terminate()
