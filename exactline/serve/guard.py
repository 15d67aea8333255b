"""Who may talk to the server: this machine's browser, with the token, from the workspace's own page."""

import secrets
from collections.abc import Collection

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from exactline.serve.doorway import Doorway

_RUN, _KEY = "/door/run", "/door/key"
"""The addresses by which a page finds its way back after a restart, as `Doorway` describes."""
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """ASGI middleware that checks each request's host, origin and token, and adds security headers."""

    def __init__(self, app: ASGIApp, doorway: Doorway, page_paths: Collection[str]) -> None:
        self.app = app
        self.doorway = doorway
        self.run = secrets.token_hex(16)
        """This run's name. It is no secret, and only the doorway's key makes a token of it."""
        self.token = doorway.token(self.run)
        port = doorway.port
        self.page_paths = page_paths
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        # Browsers send a cookie to every port of a host. So theirs opens only the page's own files,
        # and the page keeps the token where no other port can read it. A program's cookie opens all.
        self.cookie = f"exactline-{port}"
        self.page_pass, self.program_pass = secrets.token_urlsafe(24), secrets.token_urlsafe(24)

    def _has_token(self, request: HTTPConnection) -> bool:
        return _is_same(request.query_params.get("token", ""), self.token)

    def _refusal(self, request: HTTPConnection) -> str | None:
        """Return the reason for refusing a request, or None if it may pass."""
        host = request.headers.get("host")
        if host not in self.hosts or request.headers.get("origin") not in (None, f"http://{host}"):
            return "This server answers only its own page."
        if request.url.path == _RUN:
            return None
        cookie = request.cookies.get(self.cookie, "")
        is_page = request.url.path in self.page_paths
        if not (
            self._has_token(request)
            or _is_same(cookie, self.program_pass)
            or (is_page and _is_same(cookie, self.page_pass))
        ):
            return "Open the address that exactline serve printed, with its token."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(request := HTTPConnection(scope))

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if refusal is None and scope["path"] == "/" and self._has_token(request):
                    is_browser = (
                        "sec-fetch-mode" in request.headers
                        or "Mozilla" in request.headers.get("user-agent", "")
                    )
                    own = self.page_pass if is_browser else self.program_pass
                    cookie = f"{self.cookie}={own}; HttpOnly; SameSite=Strict; Path=/"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        app = self.app
        if refusal is not None:
            app = PlainTextResponse(refusal, 403)
        elif request.url.path == _RUN:
            app = PlainTextResponse(self.run)
        elif request.url.path == _KEY and self._has_token(request):
            app = PlainTextResponse(self.doorway.key)
        await app(scope, receive, send_guarded)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())
