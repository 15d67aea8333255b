"""The server's addresses. None of them takes a path."""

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
from exactline.serve.desk import Desk
from exactline.serve.view import view

MOST_UPLOAD_BYTES = 100 << 20
_MOST_ACTION_BYTES = 2 << 20

_TYPES = {
    "html": "text/html; charset=utf-8",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_DRAWING_POLICY = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
"""For reports and drawings, which carry their own styles and never a script."""

_ACTIONS = (
    "open_example choose confirm forget set_role set_reading set_options solve advise stop "
    "move_task move_worker set_lock set_today undo redo"
)

Handler = Callable[[Request], Awaitable[Response]]


class _TooLargeError(Exception):
    pass


def make_app(desk: Desk) -> Starlette:
    async def locked(job: Callable[[], Any]) -> Any:
        def run() -> Any:
            with desk.lock:
                return job()

        return await run_in_threadpool(run)

    async def changed_by(change: Callable[[], object]) -> Response:
        def job() -> dict[str, Any]:
            change()
            return view(desk)

        return _json(await locked(job))

    async def state(request: Request) -> Response:
        return _json(await locked(lambda: view(desk)))

    async def act(request: Request) -> Response:
        name = request.path_params["action"]
        if name not in _ACTIONS.split():
            return _json({"error": "there is no such action"}, 404)
        arguments = json.loads(await _body(request, _MOST_ACTION_BYTES))
        return await changed_by(lambda: getattr(desk, name)(**arguments))

    async def upload(request: Request) -> Response:
        query, data = request.query_params, await _body(request, MOST_UPLOAD_BYTES)
        part, name = query.get("part", "line"), query.get("name", "")
        return await changed_by(lambda: desk.upload(part, name, data))

    async def targets(request: Request) -> Response:
        return _json(await run_in_threadpool(desk.targets, request.query_params["task"]))

    async def graph(request: Request) -> Response:
        task, station = map(request.query_params.get, ("task", "station"))
        drawing = await locked(lambda: desk.graph(task, int(station) if station else None))
        return Response(drawing, media_type=_TYPES["svg"], headers=_DRAWING_POLICY)

    async def output(request: Request) -> Response:
        name = request.path_params["name"]
        content = await locked(lambda: desk.output(name))
        kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
        return Response(content, media_type=kind, headers=_DRAWING_POLICY)

    routes = [
        Route("/api/state", _answering(state)),
        Route("/api/targets", _answering(targets)),
        Route("/api/upload", _answering(upload), methods=["POST"]),
        Route("/api/{action}", _answering(act), methods=["POST"]),
        Route("/graph.svg", _answering(graph)),
        Route("/output/{name}", _answering(output)),
    ]
    return Starlette(routes=routes + _page_routes())


def _page_routes() -> list[Route]:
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
            return _json({"error": error.message.for_page()}, 400)
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            logging.getLogger("exactline").warning("A request failed: %r", error)
            return _json({"error": "the request was not understood; reload the page"}, 400)

    return answer
