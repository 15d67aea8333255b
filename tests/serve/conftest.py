import http.client
import json
import subprocess
import time
from urllib.parse import urlsplit

import pytest

from tests.conftest import PROGRAM


@pytest.fixture(scope="module")
def address():
    """Start the server as a user does, and give the address that it prints."""
    with subprocess.Popen(
        [*PROGRAM, "serve", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
    ) as server:
        yield server.stdout.readline().strip()
        server.terminate()


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, address):
    """A page on which no script may fail, and nothing may break the content security policy."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 1200}), []
    page.on("pageerror", faults.append)
    page.on(
        "console",
        lambda message: "Content Security" in message.text and faults.append(message.text),
    )
    page.goto(address)
    yield page
    page.close()
    assert not faults


@pytest.fixture
def send(address):
    parts = urlsplit(address)

    def request(path, body=None, token=parts.query, **headers):
        connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=120)
        body = json.dumps(body) if isinstance(body, dict) else body
        joint = "&" if "?" in path else "?"
        connection.request("GET" if body is None else "POST", path + joint + token, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        connection.close()
        return response

    return request


def state_after(send):
    while (state := json.loads(send("/api/state").text))["running"]:
        time.sleep(0.05)
    return state
