"""Files that a caller sends in the body, where the command line takes a path."""

import base64
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from underlay.inventory.errors import BadArgument
from underlay.inventory.parameters import Parameter
from underlay.loaders.source import Source

MOST_UNZIPPED_MB = 64
_MOST_NAME_BYTES = 200


class Upload(BaseModel):
    """A file's name, and its content as either text or base64."""

    model_config = ConfigDict(extra="forbid", strict=True)
    name: str = Field(min_length=1, max_length=_MOST_NAME_BYTES)
    text: str | None = None
    base64: str | None = None

    def save(self, folder: Path) -> Path:
        """Alone in a new folder, since some readers look at a file's neighbours."""
        try:
            data = self.text.encode() if self.text is not None else _decoded(self.base64 or "")
        except ValueError:
            raise BadArgument(f"the content of {self.name} is not valid base64") from None
        last = re.split(r"[/\\]", self.name)[-1].encode()[-_MOST_NAME_BYTES:].decode(errors="ignore")
        path = folder / (re.sub(r"[^\w .,()+-]", "_", last).lstrip(".") or "file")
        _check(Source(path.name, data))
        folder.mkdir()
        path.write_bytes(data)
        return path


def sent(parameter: Parameter, value: Any) -> Upload | list[Upload]:
    if parameter.repeated and isinstance(value, list):
        return [_upload(parameter.name, each) for each in value]
    return _upload(parameter.name, value)


def _upload(name: str, value: Any) -> Upload:
    try:
        if ((upload := Upload.model_validate(value)).text is None) != (upload.base64 is None):
            return upload
    except ValidationError:
        pass
    raise BadArgument(
        f'the service opens no path, so send the file itself: {name} must be {{"name": ..., "text": ...}} '
        'or {"name": ..., "base64": ...}'
    )


def _decoded(text: str) -> bytes:
    return base64.b64decode("".join(text.split()), validate=True)


def _check(source: Source) -> None:
    """Our own readers follow no link and resolve no entity. GDAL is not ours, so nothing sent may reach it."""
    from underlay.loaders.formats.maps import gis

    if gis.recognises(source) or source.data.startswith(b"SQLite format"):
        raise source.error("is a GIS file, which only the command line reads", "send it as GeoJSON or KML")
    if not source.data.startswith(b"PK") or source.kind not in ("zip", "workbook"):
        return
    if source.nesting:
        raise source.error("is a zip or a workbook inside a zip", "send it by itself")
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNZIPPED_MB << 20:
            raise source.error(f"unzips to more than the limit of {MOST_UNZIPPED_MB} MB")
    for member in source.members if source.kind == "zip" else ():
        _check(member)
