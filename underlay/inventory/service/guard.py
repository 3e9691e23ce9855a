"""What every request passes first: its host, its origin, its token and its size."""

import asyncio
import hmac
import ipaddress
import os
import re
import secrets
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote, urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from underlay.inventory.errors import UnderlayError
from underlay.inventory.progress import log
from underlay.inventory.service.caller import GONE, SLASH, response
from underlay.inventory.service.replies import Refusal, Reply

_BODY_SECONDS = 30
_SHORT_TOKEN = 16
_ON_EVERY_REPLY = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


@dataclass(frozen=True)
class Tokens:
    changing: str = field(repr=False)
    reading: str | None = field(repr=False)
    made: bool
    """The owner named none, and has to be shown it."""

    @classmethod
    def from_environment(cls) -> Self:
        """They are taken out of it, so that no worker or scheduled job has them."""
        changing, reading = _token("UNDERLAY_TOKEN"), _token("UNDERLAY_READ_TOKEN")
        if changing and changing == reading:
            raise UnderlayError("UNDERLAY_READ_TOKEN is the same as UNDERLAY_TOKEN, so readers could change things")
        return cls(changing or secrets.token_urlsafe(32), reading, made=not changing)

    def may_change(self, authorization: str) -> bool:
        """Refuses whoever may not even read."""
        scheme, _, given = authorization.partition(" ")
        for token in (self.changing, self.reading) if scheme.lower() == "bearer" else ():
            if token and hmac.compare_digest(given.strip().encode(), token.encode()):
                return token is self.changing
        cause = "the token is wrong" if authorization else "a token is needed"
        raise Refusal(401, f"{cause}; send the header `Authorization: Bearer TOKEN`")


def _token(variable: str) -> str | None:
    token = os.environ.pop(variable, "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise UnderlayError(f"{variable} holds a space or another character that a header cannot carry")
    if 0 < len(token) < _SHORT_TOKEN:
        log.warning("%s is short enough to guess; use %s random characters or more.", variable, _SHORT_TOKEN)
    return token or None


class Guard:
    """Only a GET outside /api and /metrics needs no token: the page, the description and the health check."""

    def __init__(self, app: ASGIApp, tokens: Tokens, hosts: Collection[str], body_mb: int) -> None:
        self._app, self._tokens, self._body_mb = app, tokens, body_mb
        self._hosts = {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_ON_EVERY_REPLY)
                policy = headers.get("Content-Security-Policy", "default-src 'none'")
                headers["Content-Security-Policy"] = f"{policy.rstrip('; ')}; frame-ancestors 'none'"
            await send(message)

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        try:
            headers = Headers(scope=scope)
            self._check_site(headers)
            parts = scope["raw_path"].decode("latin-1").split("/")
            scope["path"] = path = "/".join(unquote(part).replace("/", SLASH) for part in parts)
            is_open = scope["method"] in ("GET", "HEAD") and not path.startswith(("/api", "/metrics"))
            may_change = not is_open and self._tokens.may_change(headers.get("authorization", ""))
            scope.setdefault("state", {})["may_change"] = may_change
            unread = [{"type": "http.request", "body": b"" if is_open else await self._body(headers, receive)}]
        except Refusal as refusal:
            return await response(Reply.of_error(refusal))(scope, receive, send_with_headers)
        await self._app(scope, receive_again, send_with_headers)

    def _check_site(self, headers: Headers) -> None:
        """Another site can point a name of its own at this machine, but it cannot make an address its own."""
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        name = _name_in(f"//{host}")
        if name not in {"localhost", *self._hosts} and not _is_address(name):
            raise Refusal(403, "the service does not answer to this host name; --allow-host adds one")
        # A proxy may put its own Host in place of the one that the browser knows.
        if origin is not None and origin.lower().partition("://")[2] != host and _name_in(origin) not in self._hosts:
            raise Refusal(403, "the service does not answer the pages of other sites")

    async def _body(self, headers: Headers, receive: Receive) -> bytes:
        body, most = bytearray(), self._body_mb << 20
        try:
            async with asyncio.timeout(_BODY_SECONDS):
                while max(len(body), int(headers.get("content-length", 0))) <= most:
                    if (message := await receive())["type"] == "http.disconnect":
                        raise Refusal(GONE, "the caller has gone")
                    body += message.get("body", b"")
                    if not message.get("more_body") and len(body) <= most:
                        return bytes(body)
        except TimeoutError:
            raise Refusal(408, f"the body did not arrive within {_BODY_SECONDS} s") from None
        raise Refusal(413, f"the body is larger than the limit of {self._body_mb} MB")


def _name_in(url: str) -> str:
    with suppress(ValueError):
        return urlsplit(url).hostname or ""
    return ""


def _is_address(name: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(name) is not None
    return False
