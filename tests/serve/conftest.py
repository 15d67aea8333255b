import http.client
import json
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from tests.commands import PROGRAM


@contextmanager
def serving(library, *more, **how):
    """Start the server as a user does. It gets the `address` that it prints."""
    command = [*PROGRAM, "serve", *more, "--port", "0", "--no-browser", "--library", library]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **how) as server:
        try:
            server.address = server.stdout.readline().strip()
            yield server
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("library")) as server:
        yield server.address


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, address):
    """A page on which no script may fail, and nothing may break the content security policy."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, has_touch=True)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on(
        "console",
        lambda message: "Content Security" in message.text and faults.append(message.text),
    )
    page.goto(address)
    page.wait_for_selector("#backup")
    yield page
    context.close()
    assert not faults


@pytest.fixture
def send(address):
    return sender(address)


def sender(address):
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
