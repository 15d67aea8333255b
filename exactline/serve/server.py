"""Starting the server, and compiling the search behind it."""

import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import uvicorn

import exactline
from exactline.runtime.folders import temporary_folder
from exactline.serve.doorway import Doorway
from exactline.serve.guard import Guard
from exactline.serve.routes import make_app, page_routes
from exactline.serve.state import ServerState

_HOST = "127.0.0.1"
_WARM_UP_DELAY = 1.5
"""The seconds that the page gets to load, before the compiler takes a core."""


def serve(file: Path | None, port: int, open_browser: bool, library: Path | None = None) -> None:
    _on_ending(lambda *_: sys.exit(0))
    with (
        closing(exactline.Library(library)) as lines,
        temporary_folder() as folder,
        _listen(port, (doorway := Doorway.of(lines.folder)).port) as listener,
    ):
        state = ServerState(lines, folder)
        doorway = replace(doorway, port=listener.getsockname()[1])
        doorway.save(lines.folder)
        app = Guard(make_app(state), doorway, {route.path for route in page_routes()})
        if file is not None:
            state.open_path(file)
        address = f"http://{_HOST}:{doorway.port}/?token={app.token}"
        print(address, flush=True)
        _later(_WARM_UP_DELAY, _warm_up)
        if open_browser:
            _later(0, lambda: webbrowser.open(address))
        config = uvicorn.Config(
            app,
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        server = uvicorn.Server(config)
        # An exit that is raised inside a request would be taken for that request's failure.
        _on_ending(lambda *_: setattr(server, "should_exit", True))
        server.run([listener])


def _on_ending(leave: Callable[..., None]) -> None:
    """Leave in order when told to end, or when the terminal closes, so that the uploads are deleted."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), leave)


def _listen(port: int, usual: int) -> socket.socket:
    """Listen on a port. For 0, that is the `usual` one if it is free, and otherwise any."""
    try:
        listener = socket.create_server((_HOST, port or usual))
    except OSError as error:
        if usual and not port:
            return _listen(0, 0)
        raise exactline.InputError(f"--port {port}: {error.strerror}; 0 picks a free one") from None
    # Otherwise each answer's body waits for the browser to acknowledge its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _later(seconds: float, job: Callable[[], object]) -> None:
    timer = threading.Timer(seconds, job)
    timer.daemon = True
    timer.start()


def _warm_up() -> None:
    with suppress(exactline.InputError):  # Without a cache, each search compiles when it is needed.
        exactline.prepare()
    exactline.solve(exactline.example("sewing"), time_limit=0.3, threads=1, no_polish=True)
