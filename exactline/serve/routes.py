"""The server's addresses. None of them takes a path.

Each takes `line`, and a change also the `revision` that it was made on. Without them, a request is about
the line that was opened last, as it stands. A `tab` has its own undo, and `scenario` names the one
that it shows.
"""

import json
import logging
from collections.abc import Awaitable, Callable
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

import exactline
from exactline.library.cells import CellError, QuestionError
from exactline.library.moving import Editor
from exactline.library.store import StaleError
from exactline.library.targets import targets as targets_of
from exactline.serve import entering, morning, opening, outputs, planning
from exactline.serve.open_line import OpenLine
from exactline.serve.state import ServerState
from exactline.serve.view import view

MOST_UPLOAD_BYTES = 100 << 20
_MOST_BACKUP_BYTES = 1000 << 20
_MOST_ACTION_BYTES = 20 << 20

_TYPES = {
    "html": "text/html; charset=utf-8",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_DRAWING_POLICY = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
"""The content security policy for reports and drawings, which have their own styles and no script."""

_ON_A_LINE: dict[str, Callable[..., None]] = {
    action.__name__: action
    for action in (
        *opening.ACTIONS,
        *entering.ACTIONS,
        *planning.ACTIONS,
        *morning.ACTIONS,
        OpenLine.undo,
        OpenLine.redo,
        OpenLine.stop,
    )
}
"""The actions on an open line, by their names in `/api/{action}`. Renaming one changes its route."""
_ON_THE_LIBRARY = (
    "open_example",
    "open_line",
    "new_line",
    "rename_line",
    "copy_line",
    "delete_line",
    "undelete_line",
)
"""The methods of `ServerState` that are actions in `/api/{action}`."""
Handler = Callable[[Request], Awaitable[Response]]


class _TooLargeError(Exception):
    pass


def _whole(request: Request, name: str) -> int | None:
    """Return a query parameter as an integer, cut to the 18 digits that SQLite can always hold."""
    text = request.query_params.get(name)
    return int(text[:18]) if text else None


def make_app(state: ServerState) -> Starlette:
    async def locked(
        request: Request, job: Callable[[OpenLine], Any], is_change: bool = False
    ) -> Any:
        def run() -> Any:
            with state.lock:
                revision = _whole(request, "revision") if is_change else None
                open_line = state.line_for(_whole(request, "line"), revision)
                query = request.query_params
                open_line.look_from(query.get("tab", "")[:40], query.get("scenario"))
                return job(open_line)

        return await run_in_threadpool(run)

    async def shown_after(
        request: Request, job: Callable[[OpenLine], Any] | None, is_change: bool
    ) -> Response:
        """Do a job on the request's line, if there is one to do, and answer with the page's view.

        The job may return another open line to show, or the names of restored lines.
        """

        def run(open_line: OpenLine) -> dict[str, Any]:
            found = job(open_line) if job else None
            query = request.query_params
            if isinstance(found, OpenLine):
                found.look_from(query.get("tab", "")[:40], None)
            open_line = found if isinstance(found, OpenLine) else state.line_for(open_line.key)
            shown = view(state, open_line, query.get("place", "plan"), query.get("grid", "tasks"))
            if isinstance(found, list):
                shown["restored"] = found
            return shown

        return _json(await locked(request, run, is_change))

    async def show(request: Request) -> Response:
        return await shown_after(request, job=None, is_change=False)

    async def version(request: Request) -> Response:
        return _json(
            await locked(
                request,
                lambda open_line: [
                    open_line.key,
                    open_line.revision,
                    open_line.version,
                    bool(open_line.run),
                ],
            )
        )

    async def act(request: Request) -> Response:
        name = request.path_params["action"]
        if name not in _ON_A_LINE and name not in _ON_THE_LIBRARY:
            return _json({"error": "there is no such action"}, 404)
        arguments = json.loads(await _body(request, _MOST_ACTION_BYTES))
        if name in _ON_THE_LIBRARY:
            return await shown_after(
                request, lambda _: getattr(state, name)(**arguments), is_change=False
            )
        return await shown_after(
            request,
            lambda open_line: _ON_A_LINE[name](open_line, **arguments),
            is_change=name not in ("stop", "pick"),
        )

    async def upload(request: Request) -> Response:
        part, name = request.query_params.get("part", "line"), request.query_params.get("name", "")
        data = await _body(request, _MOST_BACKUP_BYTES if part == "backup" else MOST_UPLOAD_BYTES)
        if part in ("line", "backup"):
            take = state.upload if part == "line" else state.restore
            return await shown_after(request, lambda _: take(name, data), is_change=False)
        return await shown_after(
            request, lambda open_line: opening.upload(open_line, part, name, data), is_change=True
        )

    async def targets(request: Request) -> Response:
        is_today = request.query_params.get("place") == "today"
        editor = await locked(request, morning.editor if is_today else lambda own: Editor(own.work))
        moved = request.query_params["task"], _whole(request, "source")
        return _json(await run_in_threadpool(targets_of, editor, *moved))

    async def graph(request: Request) -> Response:
        task = request.query_params.get("task")
        station = _whole(request, "station")
        drawing = await locked(request, lambda open_line: outputs.graph(open_line, task, station))
        return Response(drawing, media_type=_TYPES["svg"], headers=_DRAWING_POLICY)

    async def output(request: Request) -> Response:
        name = request.path_params["name"]
        content = await locked(request, lambda open_line: outputs.output(state, open_line, name))
        kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
        return Response(content, media_type=kind, headers=_DRAWING_POLICY)

    routes = [
        Route("/api/state", _answering(show)),
        Route("/api/version", _answering(version)),
        Route("/api/targets", _answering(targets)),
        Route("/api/upload", _answering(upload), methods=["POST"]),
        Route("/api/{action}", _answering(act), methods=["POST"]),
        Route("/graph.svg", _answering(graph)),
        Route("/output/{name}", _answering(output)),
    ]
    return Starlette(routes=routes + page_routes())


def page_routes() -> list[Route]:
    def serving(content: bytes, kind: str) -> Handler:
        async def send(request: Request) -> Response:
            return Response(content, media_type=kind)

        return send

    return [
        Route("/" + file.name.removesuffix("index.html"), serving(file.read_bytes(), kind))
        for file in (files(__package__) / "page").iterdir()
        if (kind := _TYPES.get(file.name.rpartition(".")[2]))
    ]


def _json(data: Any, status: int = 200) -> Response:
    return Response(json.dumps(data), status, media_type="application/json")


async def _body(request: Request, most: int) -> bytes:
    """Read a request's body, and refuse one of more than `most` bytes without reading it all."""
    body = bytearray()
    promised = int(request.headers.get("content-length", 0))
    if promised <= most:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                break
    if max(promised, len(body)) > most:
        raise _TooLargeError(f"this is more than the limit of {most >> 20} MB")
    return bytes(body)


def _answering(handler: Handler) -> Handler:
    """Turn every failure into words for the page, which stays as it was."""

    async def answer(request: Request) -> Response:
        try:
            return await handler(request)
        except _TooLargeError as error:
            return _json({"error": str(error)}, 413)
        except QuestionError as error:
            question = {"about": error.about, "answers": [own._asdict() for own in error.answers]}
            return _json({"error": error.message.for_page(), "question": question}, 400)
        except exactline.InputError as error:
            cell = {"cell": error.cell} if isinstance(error, CellError) else {}
            status = 409 if isinstance(error, StaleError) else 400
            return _json({"error": error.message.for_page(), **cell}, status)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            logging.getLogger("exactline").warning("A request failed: %r", error)
            return _json({"error": "the request was not understood; reload the page"}, 400)

    return answer
