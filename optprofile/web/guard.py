"""Lets in only this computer's own browser, at the printed address."""

from collections.abc import Iterator
from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from optprofile.base.language import LANGUAGES, N_, _, speaking

HOST = "127.0.0.1"
_ANSWER_HEADERS = {
    # Vue compiles its templates in the page, and NiceGUI starts from an inline script.
    "content-security-policy": (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"
    ),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}
_FOREIGN = N_("Open the address that optprofile serve printed. It is new at each start.")
_TOO_LARGE = N_("The file is too large.")


class Guard:
    """The token is the first part of every path. A cookie would go to other local servers too."""

    def __init__(self, app: ASGIApp, port: int, token: str, max_body_bytes: int) -> None:
        self.app, self._token, self._max_body_bytes = app, token.encode(), max_body_bytes
        names = (HOST, "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_ANSWER_HEADERS)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal is None:
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            status, why = refusal
            answer = PlainTextResponse("\n".join(_in_each_language(why)), status)
            await answer(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host, token = headers.get("host"), scope["path"].removeprefix("/").partition("/")[0]
        if (
            host not in self._hosts
            or headers.get("origin", f"http://{host}") != f"http://{host}"
            or not compare_digest(token.encode(errors="replace"), self._token)
        ):
            return 403, _FOREIGN
        # A browser always states the length of an upload.
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or int(length) > self._max_body_bytes:
            return 413, _TOO_LARGE
        return None


def _in_each_language(message: str) -> Iterator[str]:
    for code in LANGUAGES:
        with speaking(code):
            text = _(message)
        yield text
