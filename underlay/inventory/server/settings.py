"""The local server's settings, read from the environment."""

import os
import re
from pathlib import Path

import platformdirs

from underlay.inventory.errors import UnderlayError

_MEGABYTES = {"m": 1, "g": 1024}


def home_folder() -> Path:
    return _folder("UNDERLAY_HOME") or platformdirs.user_data_path("underlay", appauthor=False)


def cache_folder() -> Path:
    return _folder("UNDERLAY_CACHE") or platformdirs.user_cache_path("underlay", appauthor=False)


def mirror() -> str | None:
    """A Maven repository's URL, or a folder, to take the jars from."""
    return os.environ.get("UNDERLAY_MIRROR") or None


def heap_megabytes() -> int:
    return _megabytes("UNDERLAY_HEAP", default="2g", least=256)


def page_cache_megabytes() -> int:
    return _megabytes("UNDERLAY_PAGE_CACHE", default="512m", least=16)


def java_options() -> list[str]:
    return os.environ.get("UNDERLAY_JAVA_OPTIONS", "").split()


def fixed_port() -> int | None:
    text = os.environ.get("UNDERLAY_PORT", "").strip()
    if not text:
        return None
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise UnderlayError(f"UNDERLAY_PORT is {text!r}: give a port number from 1 to 65535")
    return int(text)


def _folder(variable: str) -> Path | None:
    text = os.environ.get(variable)
    return Path(text).expanduser().resolve() if text else None


def _megabytes(variable: str, default: str, least: int) -> int:
    text = os.environ.get(variable) or default
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", text.strip().lower())
    size = int(float(match[1]) * _MEGABYTES[match[2]]) if match else 0
    if size < least:
        raise UnderlayError(f"{variable} is {text!r}: give a size of at least {least}m, such as {default}")
    return size
