"""One HTML file that holds its code and style, and either holds its data too or asks only its own service."""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2

_COMMON_SCRIPTS = ("elements", "basemap")


def whole_page(template: str, scripts: Sequence[str], data: dict[str, Any], **values: Any) -> bytes:
    """The template gets the `values`, and the scripts the `data`. The page can fetch nothing."""
    return assembled(template, scripts, ["page"], connect="'none'", data=_packed(data), **values)[0]


def assembled(
    template: str, scripts: Sequence[str], styles: Sequence[str], *, connect: str, **values: Any
) -> tuple[bytes, str]:
    """The page and its Content-Security-Policy, by which only our own code runs and requests go only to `connect`."""
    leaflet, assets = files("xstatic.pkg.leaflet") / "data", files("underlay.inventory.report") / "assets"

    def asset(name: str) -> str:
        return (assets / name).read_text("utf-8")

    library = re.sub(r"//# sourceMappingURL=.*", "", (leaflet / "leaflet.js").read_text("utf-8"))
    script = "\n".join(['"use strict";', *(asset(f"{name}.js") for name in (*_COMMON_SCRIPTS, *scripts))])
    style = (leaflet / "leaflet.css").read_text("utf-8") + "".join(asset(f"{name}.css") for name in styles)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    policy = (
        f"default-src 'none'; script-src {_hash(library)} {_hash(script)}; style-src {_hash(style)}; "
        f"connect-src {connect}; img-src data:; base-uri 'none'; form-action 'none'"
    )
    page = environment.get_template(template).render(values, library=library, script=script, style=style, policy=policy)
    return page.encode("utf-8", "replace"), policy


def _packed(data: dict[str, Any]) -> str:
    """Gzipped JSON in Base64, in which no name from the data can be mistaken for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode("ascii"), compresslevel=4, mtime=0)).decode("ascii")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
