"""One HTML file that holds its data, code and style, and can fetch nothing."""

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
    """The template gets the `values`, and the scripts the `data`."""
    leaflet, assets = files("xstatic.pkg.leaflet") / "data", files("underlay.inventory.report") / "assets"

    def asset(name: str) -> str:
        return (assets / name).read_text("utf-8")

    library = re.sub(r"//# sourceMappingURL=.*", "", (leaflet / "leaflet.js").read_text("utf-8"))
    script = "\n".join(['"use strict";', *(asset(f"{name}.js") for name in (*_COMMON_SCRIPTS, *scripts))])
    style = (leaflet / "leaflet.css").read_text("utf-8") + asset("page.css")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(asset), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    page = environment.get_template(template).render(
        values,
        data=_packed(data),
        library=library,
        script=script,
        style=style,
        # Only our own code may run, and nothing may be fetched.
        policy=f"default-src 'none'; script-src {_hash(library)} {_hash(script)}; style-src {_hash(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'",
    )
    return page.encode("utf-8", "replace")


def _packed(data: dict[str, Any]) -> str:
    """Gzipped JSON in Base64, in which no name from the data can be mistaken for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode("ascii"), compresslevel=4, mtime=0)).decode("ascii")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
