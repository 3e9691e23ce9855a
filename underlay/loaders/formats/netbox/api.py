"""NetBox's REST API: paged, retried, and with the token kept out of every message."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from underlay.loaders.formats.common.fields import Record, inside, text
from underlay.loaders.problems import InputError, Problem

PAGE_SIZE = 1000
TIMEOUT_SECONDS = (10, 120)
"""To connect, and to wait for an answer."""
RETRIES = 4
BACKOFF_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 30
_VERBS = {"GET": "view", "POST": "add", "PATCH": "change"}
_TOKEN_FAULTS = {
    "expired": "it has expired",
    "disabled": "it is disabled",
    "inactive": "its user is inactive",
    " IP ": "it may not be used from this address",
}


class NoPermission(InputError):
    """The token is good, but its user may not do this."""


class NoSuchPath(InputError):
    """This version of NetBox lacks it, or it is that of a plugin which is not installed."""


class Rejected(InputError):
    """NetBox found a change invalid."""


class _BoundedRetry(Retry):
    def parse_retry_after(self, retry_after: str) -> float:
        return min(super().parse_retry_after(retry_after), _LONGEST_WAIT_SECONDS)


class NetBox:
    def __init__(self, address: str) -> None:
        self._url = _checked_url(address.strip() or os.environ.get("NETBOX_URL", "").strip())
        self.name = f"netbox:{self._url}"
        # NetBox's Copy button gives the whole header value.
        self._token = re.sub(
            r"(?i)^(authorization:\s*)?(bearer|token) +", "", os.environ.get("NETBOX_TOKEN", "").strip()
        )
        if not re.fullmatch(r"[!-~]*", self._token):
            raise InputError(self._problem("NETBOX_TOKEN holds a space or another character that no token has"))
        self._session = requests.Session()
        self._session.headers["Accept"] = "application/json"
        self._session.auth = self._sign if self._token else None  # as `auth`, so that ~/.netrc does not replace it
        retry = _BoundedRetry(
            RETRIES,
            backoff_factor=BACKOFF_SECONDS,
            status_forcelist=(429, 500, 502, 503, 504),
            allowed_methods=("GET", "PATCH"),
            raise_on_status=False,
        )
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, HTTPAdapter(max_retries=retry))

    def close(self) -> None:
        self._session.close()

    def all(self, path: str, fields: Sequence[str], **filters: object) -> dict[int, Record]:
        """Every object at a path such as `dcim/sites`, by id.

        Pages are asked for by offset: a `next` link can name another host, which would be sent the token.
        """
        found: dict[int, Record] = {}
        totals = set()
        query = {"fields": ",".join(("id", *fields)), "ordering": "id", "limit": PAGE_SIZE, **filters}
        while True:
            page, before = self.call("GET", path, query={**query, "offset": len(found)}), len(found)
            try:
                found |= {int(each["id"]): each for each in page["results"]}
                totals.add(int(page["count"]))
            except (LookupError, TypeError, ValueError):
                raise self._foreign(path) from None
            if totals == {len(found)}:
                return found
            if len(totals) > 1 or len(found) == before:
                raise InputError(self._problem(f"{path} changed while it was being read", "load it again"))

    def call(self, method: str, path: str, body: object = None, query: Mapping[str, Any] | None = None) -> Any:
        reply = self._send(method, path, body, query)
        if reply.status_code in (401, 403):
            raise self._refusal(method, path)
        if reply.status_code == 404:
            raise NoSuchPath(self._problem(f"answered HTTP 404 for {path}", "give the address of NetBox's front page"))
        if reply.status_code == 400 and body:
            reason = " ".join(reply.text.replace(self._token or "\0", "").split())
            raise Rejected(self._problem(f"refused a change to {path}: {reason[:300]}"))
        if reply.status_code >= 300:
            raise InputError(self._problem(f"answered HTTP {reply.status_code} for {path}"))
        try:
            return reply.json()
        except ValueError:
            raise self._foreign(path) from None

    def _send(self, method: str, path: str, body: Any = None, query: Any = None) -> requests.Response:
        # The library's own messages can quote the server's reply, which could echo the token, so none is passed on.
        try:
            return self._session.request(
                method,
                f"{self._url}/api/{path}/",
                params=query,
                json=body,
                timeout=TIMEOUT_SECONDS,
                allow_redirects=method == "GET",  # a redirected write would turn into a read, and seem to succeed
            )
        except requests.exceptions.SSLError:
            problem = self._problem("cannot be reached over TLS", "name a private CA in REQUESTS_CA_BUNDLE")
        except requests.RequestException:
            problem = self._problem(f"cannot be reached, or stopped answering, at {path}")
        raise InputError(problem)

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"{'Bearer' if self._token.startswith('nbt_') else 'Token'} {self._token}"
        return request

    def _refusal(self, method: str, path: str) -> InputError:
        if not self._token:
            return NoPermission(self._problem(f"needs a token for {path}", "put an API token in NETBOX_TOKEN"))
        if self._token_fault:
            mend = "set NETBOX_TOKEN to a valid token, whole, as NetBox's Copy button gives it"
            return InputError(self._problem(f"refused the token: {self._token_fault}", mend))
        mend = f"give the user of NETBOX_TOKEN the permission {permission(path, _VERBS[method])}"
        mend += "" if method == "GET" else ", and let the token write"
        return NoPermission(self._problem(f"accepts the token, but it may not {_VERBS[method]} {path}", mend))

    @cached_property
    def _token_fault(self) -> str | None:
        """NetBox answers 403 both to a bad token and to a missing permission, but any good token may read `status`."""
        reply = self._send("GET", "status")
        if reply.status_code not in (401, 403):
            return None
        return next((fault for word, fault in _TOKEN_FAULTS.items() if word in reply.text), "it is not valid")

    def _foreign(self, path: str) -> InputError:
        return InputError(self._problem(f"did not answer as NetBox does for {path}"))

    def _problem(self, cause: str, mend: str | None = None) -> Problem:
        return Problem(cause, self.name, mend=mend)


def permission(path: str, verb: str = "view") -> str:
    """`dcim.view_powerpanel` for `dcim/power-panels`."""
    *_, app, name = path.replace("plugins/", "netbox_").replace("/geo/", "/").split("/")
    return f"{app}.{verb}_{re.sub('ies$', 'y', name).removesuffix('s').replace('-', '')}"


def key_of(related: object) -> int:
    """The id of a related object, which NetBox gives nested or bare; 0 where there is none."""
    key = inside(related, "id") or related
    return key if isinstance(key, int) else 0


def choice(fields: Record, name: str) -> str | None:
    return text(inside(fields, name, "value") or fields.get(name))


def _checked_url(url: str) -> str:
    """The address is never quoted here, since a faulty one may hold a secret."""
    mend = "write netbox:https://HOST, or set NETBOX_URL, and put the token in NETBOX_TOKEN"
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise InputError(Problem("needs the address of a server", "netbox:", mend=mend))
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise InputError(Problem("takes no user, password or query in its address", "netbox:", mend=mend))
    return url.rstrip("/").removesuffix("/api")
