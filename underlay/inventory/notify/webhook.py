"""Posting JSON to a webhook. Its URL is a secret, so no message here holds it, nor a library's words about it."""

import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from email.utils import mktime_tz, parsedate_tz
from typing import Any, Self

from underlay.inventory.errors import UnderlayError
from underlay.inventory.progress import log

URL_VARIABLE = "UNDERLAY_WEBHOOK_URL"
_LONGEST_PAUSE = 60.0


class Undelivered(Exception):
    def __init__(self, cause: str, retry_after: float | None = 0.0) -> None:
        """`retry_after` is the least pause before another try; None if there is no use in one."""
        super().__init__(cause)
        self.retry_after = retry_after


@dataclass(frozen=True)
class Webhook:
    url: str = field(repr=False)
    timeout: float = 10.0
    pauses: tuple[float, ...] = (1.0, 2.0, 4.0)
    """Between tries, in seconds."""

    @classmethod
    def from_environment(cls, variable: str = URL_VARIABLE) -> Self:
        url = os.environ.get(variable, "").strip()
        if not url:
            raise UnderlayError(f"{variable} is not set; put the webhook's URL in it")
        if not _is_web_address(url):
            raise UnderlayError(f"{variable} is not a valid http:// or https:// URL")
        return cls(url)

    def post(self, message: Mapping[str, Any]) -> bool:
        """Whether it was taken. If not, a warning has said why."""
        pauses = iter(self.pauses)
        while True:
            try:
                self._post_once(message)
                return True
            except Undelivered as failure:
                pause = next(pauses, None)
                if pause is None or failure.retry_after is None:
                    log.warning("The webhook was not delivered: %s. The message is kept.", failure)
                    return False
                time.sleep(min(max(pause, failure.retry_after), _LONGEST_PAUSE))

    def _post_once(self, message: Mapping[str, Any]) -> None:
        import requests

        try:
            # A redirect would turn the POST into a GET, whose success means nothing. The answer's body is never read.
            with requests.post(self.url, json=message, timeout=self.timeout, allow_redirects=False, stream=True) as got:
                status, wait = got.status_code, got.headers.get("Retry-After", "")
        except requests.Timeout:
            raise Undelivered(f"no answer in {self.timeout:g} s") from None
        except requests.exceptions.SSLError:
            raise Undelivered("TLS failed (REQUESTS_CA_BUNDLE names a private authority's certificate)") from None
        except (OSError, ValueError):
            raise Undelivered("its host cannot be reached, or hung up") from None
        if status in (408, 429) or status >= 500:
            raise Undelivered(f"it answered HTTP {status}", _seconds(wait))
        if not 200 <= status < 300:
            raise Undelivered(f"it answered HTTP {status}", None)


def _seconds(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        date = parsedate_tz(retry_after)
        return max(0.0, mktime_tz(date) - time.time()) if date else 0.0
    except (ValueError, OverflowError):
        return 0.0


def _is_web_address(url: str) -> bool:
    import requests

    try:
        requests.Request("POST", url).prepare()
    except ValueError:
        return False
    return url.lower().startswith(("http://", "https://"))
