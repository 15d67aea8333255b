"""The server's addresses. None of them takes a path.

Each takes `line`, and a change also the `revision` that it was made on. Without them, a request is about
the line that was opened last, as it stands.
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
from exactline.library.editing import CellError
from exactline.library.store import StaleError
from exactline.serve import morning, opening, outputs, planning
from exactline.serve.desk import Desk
from exactline.serve.office import Office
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
"""For reports and drawings, which carry their own styles and never a script."""

_ON_A_LINE: dict[str, Callable[..., None]] = {
    action.__name__: action
    for action in (
        *opening.ACTIONS,
        *planning.ACTIONS,
        *morning.ACTIONS,
        Desk.undo,
        Desk.redo,
        Desk.stop,
    )
}
_ON_THE_LIBRARY = (
    "open_example",
    "open_line",
    "new_line",
    "rename_line",
    "copy_line",
    "delete_line",
    "undelete_line",
)
Handler = Callable[[Request], Awaitable[Response]]


class _TooLargeError(Exception):
    pass


def _whole(request: Request, name: str) -> int | None:
    text = request.query_params.get(name)
    return int(text[:18]) if text else None


def make_app(office: Office) -> Starlette:
    async def locked(request: Request, job: Callable[[Desk], Any], is_change: bool = False) -> Any:
        def run() -> Any:
            with office.lock:
                revision = _whole(request, "revision") if is_change else None
                return job(office.desk(_whole(request, "line"), revision))

        return await run_in_threadpool(run)

    async def shown_after(
        request: Request, job: Callable[[Desk], Any], is_change: bool
    ) -> Response:
        """A job may give another desk to show, or the names of restored lines."""

        def run(desk: Desk) -> dict[str, Any]:
            found, query = job(desk), request.query_params
            desk = found if isinstance(found, Desk) else office.desk(desk.key)
            shown = view(office, desk, query.get("place", "plan"), query.get("grid", "tasks"))
            return shown | ({"restored": found} if isinstance(found, list) else {})

        return _json(await locked(request, run, is_change))

    async def state(request: Request) -> Response:
        return await shown_after(request, lambda _: None, False)

    async def version(request: Request) -> Response:
        return _json(
            await locked(
                request, lambda desk: [desk.key, desk.revision, desk.version, bool(desk.run)]
            )
        )

    async def act(request: Request) -> Response:
        name = request.path_params["action"]
        if name not in _ON_A_LINE and name not in _ON_THE_LIBRARY:
            return _json({"error": "there is no such action"}, 404)
        arguments = json.loads(await _body(request, _MOST_ACTION_BYTES))
        if name in _ON_THE_LIBRARY:
            return await shown_after(request, lambda _: getattr(office, name)(**arguments), False)
        return await shown_after(
            request, lambda desk: _ON_A_LINE[name](desk, **arguments), name != "stop"
        )

    async def upload(request: Request) -> Response:
        part, name = request.query_params.get("part", "line"), request.query_params.get("name", "")
        data = await _body(request, _MOST_BACKUP_BYTES if part == "backup" else MOST_UPLOAD_BYTES)
        if part in ("line", "backup"):
            take = office.upload if part == "line" else office.restore
            return await shown_after(request, lambda _: take(name, data), False)
        return await shown_after(request, lambda desk: opening.upload(desk, part, name, data), True)

    async def targets(request: Request) -> Response:
        desk = await locked(request, lambda desk: desk)
        return _json(await run_in_threadpool(planning.targets, desk, request.query_params["task"]))

    async def graph(request: Request) -> Response:
        task, station = request.query_params.get("task"), _whole(request, "station")
        drawing = await locked(request, lambda desk: outputs.graph(desk, task, station))
        return Response(drawing, media_type=_TYPES["svg"], headers=_DRAWING_POLICY)

    async def output(request: Request) -> Response:
        name = request.path_params["name"]
        content = await locked(request, lambda desk: outputs.output(office, desk, name))
        kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
        return Response(content, media_type=kind, headers=_DRAWING_POLICY)

    routes = [
        Route("/api/state", _answering(state)),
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
    body, promised = bytearray(), int(request.headers.get("content-length", 0))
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
        except exactline.InputError as error:
            cell = {"cell": error.cell} if isinstance(error, CellError) else {}
            status = 409 if isinstance(error, StaleError) else 400
            return _json({"error": error.message.for_page(), **cell}, status)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            logging.getLogger("exactline").warning("A request failed: %r", error)
            return _json({"error": "the request was not understood; reload the page"}, 400)

    return answer
