import compileall
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import settings

import exactline
from tests.commands import run_command

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A bound that passes a solution fails the test, here and in every command that a test starts.
os.environ["EXACTLINE_STRICT"] = "1"


@contextmanager
def refused(words):
    """Expect bad input, whose message has these words where a terminal shows it."""
    with pytest.raises(exactline.InputError) as error:
        yield
    assert re.search(words, error.value.message.for_terminal()), error.value


def run_python(code, **environment):
    """Run code in an interpreter of its own, with these variables added to its environment."""
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=200
    )


def answer(search):
    """Run a search that yields its work to the end, and give what it returns."""
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


def pytest_configure(config):
    """Compile once, on all cores, before the workers start. Otherwise each would wait for the other."""
    if not hasattr(config, "workerinput") and getattr(config.option, "numprocesses", None):
        # Under PYTHONDONTWRITEBYTECODE, each command that a test starts would compile the source again.
        for folder in ("exactline", "heuristics", "instances", "models"):
            compileall.compile_dir(Path(__file__).parents[1] / folder, quiet=1)
        exactline.prepare()


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """Keep the tests away from what the user has confirmed and saved."""
    os.environ["EXACTLINE_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("EXACTLINE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public benchmarks are not in EXACTLINE_DATA or ../shared/data")
    return folder


@pytest.fixture(scope="session")
def workshop():
    return exactline.example("workshop")


@pytest.fixture(scope="session")
def hard_line():
    """A line that no method settles within a test's time."""
    return exactline.generate(120, 20, seed=3)


@pytest.fixture
def cli(tmp_path):
    def run(*arguments):
        done = run_command(list(map(str, arguments)), tmp_path)
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def ctrl_c():
    """Let the processes that a test starts hear Ctrl-C.

    A shell starts a background job with that signal ignored, and children inherit this. A signal that has a
    handler goes back to its default in a child.
    """
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    """Work in a folder with a user's `mine.py`, and afterwards forget what was imported from there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield Path(shutil.copy(Path(__file__).with_name("own_methods.py"), tmp_path / "mine.py"))
    for path in tmp_path.glob("*.py"):
        sys.modules.pop(path.stem, None)


@pytest.fixture
def read(tmp_path):
    """Write content to a file and read it."""

    def write_and_read(content, name="line.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return exactline.read(path, **options)

    return write_and_read


@pytest.fixture(scope="session")
def chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    give_up = pytest.fail if os.environ.get("EXACTLINE_REQUIRE_BROWSER") else pytest.skip
    return give_up("Chromium is not installed")
