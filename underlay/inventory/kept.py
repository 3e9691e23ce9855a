"""Results that are kept on disk to save time. A folder that cannot be read or written costs only that time."""

import hashlib
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

from underlay.inventory.server.settings import home_folder

_KEPT_FILES = 32
"""In each folder, those that were used last."""
_CHECKSUM_BYTES = 32


@cache
def source_digest(*packages: str) -> str:
    """Of the code in these folders of Underlay, since two checkouts can differ under one version number."""
    files = (file for package in packages for file in (Path(__file__).parents[1] / package).rglob("*.py"))
    texts = (file.read_text("utf-8") for file in sorted(files, key=Path.as_posix))
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def read_kept(folder: str, name: str) -> bytes | None:
    """None if it is missing or damaged."""
    path = home_folder() / folder / name
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        path.touch()
    checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return data if hashlib.sha256(data).digest() == checksum else None


def keep(folder: str, name: str, data: bytes) -> None:
    path = home_folder() / folder / name
    with suppress(OSError):
        path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(mode=0o700, exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        for old in sorted(path.parent.iterdir(), key=lambda each: -each.stat().st_mtime)[_KEPT_FILES:]:
            old.unlink()
