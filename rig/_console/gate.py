"""Who may reach the console. This stands in front of everything, the page's socket included.

Any site that is open in the same browser can send requests to loopback, and can point a name of
its own at it. So the Host must be this computer, and the Origin must be that same Host.
"""

import contextlib
import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOOPBACK = frozenset({"127.0.0.1", "localhost", "::1"})
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self' ws://{host}; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)


class Gate:
    """With a `token`, the console is on the network at `address`, and every request needs it."""

    def __init__(self, app: ASGIApp, port: int, token: str = "", address: str = "") -> None:
        self.app, self._port, self._token = app, port, token
        self._cookie = f"patrig-{port}"
        own = socket.gethostname().lower()
        self._names = _LOOPBACK | ({address.lower(), own, f"{own}.local"} if token else set())

    def _is_own(self, host: str) -> bool:
        with contextlib.suppress(ValueError):
            parts = urlsplit(f"//{host}")
            if parts.netloc == host and "@" not in host and (parts.port or 80) == self._port:
                name = parts.hostname or ""
                return name in self._names or bool(self._token and ipaddress.ip_address(name))
        return False

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self._token.encode())

    def _turned_away(self, request: HTTPConnection) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        reads = request.scope.get("method") in ("GET", "HEAD")
        embedded = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and (
            request.headers.get("sec-fetch-dest") != "document"
        )
        if not self._is_own(host):
            return PlainTextResponse("Open the console by the address that it printed.", 403)
        if embedded or (origin != f"http://{host}" and not (reads and origin is None)):
            return PlainTextResponse("The console answers only its own page.", 403)
        if self._token and reads and self._is_token(request.query_params.get("token", "")):
            response = RedirectResponse("/", 303)  # takes the token out of the address bar
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="lax")
            return response
        if self._token and not self._is_token(request.cookies.get(self._cookie, "")):
            return PlainTextResponse(
                "Open the address that the console printed, with its token.", 401
            )
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = _POLICY.format(host=request.headers["host"])
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"content-security-policy", policy.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        if (response := self._turned_away(request)) is None:
            await self.app(scope, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await response(scope, receive, send)
