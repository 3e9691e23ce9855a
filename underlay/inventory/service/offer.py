"""Which of a question's parameters a caller may give, within which limits, and how they are described."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from underlay.inventory.declaration import Question
from underlay.inventory.errors import BadArgument
from underlay.inventory.parameters import REQUIRED, Parameter
from underlay.inventory.service import uploads
from underlay.inventory.service.limits import LARGEST_NUMBER, LONGEST_TEXT, MOST_IN_A_LIST, Limits
from underlay.inventory.service.replies import Refusal
from underlay.loaders.wording import listed, nearest

HARMLESS_TEXT = {
    *("a", "z", "references", "fail", "routes", "save_as", "layer", "over", "before", "after", "run"),
    *("risks", "kind", "kinds", "method", "timezone", "encoding"),
    "traffic.paths",
}
"""The parameters whose free text names something in the inventory, or one of a list of ours.

Any other text could be a path, an address or Cypher, and so is withheld until it is declared here.
"""
_MOST_MEMORY_MB = 2048
_TYPES = {bool: "boolean", int: "integer", float: "number"}


def is_offered(question: Question, parameter: Parameter) -> bool:
    """A file to be read is offered as its content, never as a path."""
    if parameter.is_file:
        return not parameter.about.output
    names = parameter.name, f"{question.method}.{parameter.name}"
    return parameter.type in _TYPES or bool(parameter.choices) or not HARMLESS_TEXT.isdisjoint(names)


class Offer:
    def __init__(self, question: Question, limits: Limits) -> None:
        self.question = question
        self.parameters = {
            name: _limited(one, limits) for name, one in question.accepted.items() if is_offered(question, one)
        }

    def arguments(self, body: bytes, *, may_change: bool) -> dict[str, Any]:
        """For `Question.ask`, except that files are still `Upload`s."""
        given, question = json_object(body), self.question
        for name in given.keys() & question.accepted.keys() - self.parameters.keys():
            if given.pop(name) != question.accepted[name].default:
                raise Refusal(403, f"{name} could name a file or an address, so only the command line takes it")
        if (unknown := next((name for name in given if name not in self.parameters), None)) is not None:
            near = nearest(unknown, self.parameters)
            hint = f"did you mean {near}?" if near else f"it takes {listed(self.parameters, len(self.parameters))}"
            raise BadArgument(f"{question.name} has no parameter {unknown!r}; {hint}")
        for name, one in self.parameters.items():
            if name in given and not one.is_file:
                if one.repeated and isinstance(given[name], str):
                    given[name] = [given[name]]
                _check_size(given[name], name)
                value = one.checked(given[name])
                if not may_change and (value if name == "write" else one.about.changes and value != one.default):
                    raise Refusal(403, f"{name} needs the token that may change things, and this one may only read")
        # As on the command line. "Nothing is down" is no answer to a caller whose field was left empty.
        for name, one in self.parameters.items():
            if one.repeated and not given.get(name):
                raise BadArgument(f"{question.name} needs at least one entry in {name}")
        given.setdefault("write", may_change)
        given.setdefault("time_limit", self.parameters["time_limit"].default)
        files = {name: one for name, one in self.parameters.items() if one.is_file and given.get(name) is not None}
        question.checked(given | {name: [] if one.repeated else name for name, one in files.items()})
        return given | {name: uploads.sent(one, given[name]) for name, one in files.items()}

    def schema(self) -> dict[str, Any]:
        return {
            "type": "object",
            "properties": {name: _schema(one) for name, one in self.parameters.items()},
            "required": [name for name, one in self.parameters.items() if one.default is REQUIRED or one.repeated],
            "additionalProperties": False,
        }


def _limited(parameter: Parameter, limits: Limits) -> Parameter:
    most = {"time_limit": limits.time_limit, "workers": limits.workers, "memory_mb": _MOST_MEMORY_MB}.get(
        parameter.name
    )
    if most is None:
        return parameter
    default = parameter.default and min(parameter.default, most)
    return replace(parameter, about=replace(parameter.about, most=most), default=default)


def json_object(body: bytes) -> dict[str, Any]:
    """No body counts as an object with nothing in it."""
    try:
        value = json.loads(body or b"{}", object_pairs_hook=once_each)
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()  # refuses NaN, and half of a surrogate pair
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"the body is not valid JSON ({str(error)[:200]})") from None
    if not isinstance(value, dict):
        raise Refusal(400, "the body must be a JSON object, with the parameters by name")
    if any(len(name) > LONGEST_TEXT for name in value):
        raise BadArgument(f"a parameter's name is longer than the limit of {LONGEST_TEXT:,} characters")
    return value


def once_each(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Of a name that is given twice, JSON parsers and FastAPI would drop the first value in silence."""
    pairs = list(pairs)
    if len(named := dict(pairs)) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise Refusal(422, f"{name[:200]!r} is given more than once")
    return named


def _check_size(value: Any, name: str, depth: int = 0) -> None:
    if isinstance(value, dict) or depth > 2:
        raise BadArgument(f"{name} takes no JSON object, and no lists nested so deep")
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        raise BadArgument(f"{name} is longer than the limit of {LONGEST_TEXT:,} characters")
    if isinstance(value, int | float) and abs(value) > LARGEST_NUMBER:
        raise BadArgument(f"{name} is beyond the limit of {LARGEST_NUMBER:,}")
    if isinstance(value, list):
        if len(value) > MOST_IN_A_LIST:
            raise BadArgument(f"{name} has more entries than the limit of {MOST_IN_A_LIST:,}")
        for each in value:
            _check_size(each, name, depth + 1)


def _schema(parameter: Parameter) -> dict[str, Any]:
    about = parameter.about
    schema: dict[str, Any] = {"type": "string", "maxLength": LONGEST_TEXT}
    if parameter.is_file:
        schema = uploads.Upload.model_json_schema()
    elif parameter.choices:
        schema = {"type": "string", "enum": list(parameter.choices)}
    elif parameter.type == Sequence[str]:
        schema = {"anyOf": [schema, _list_of(schema)]}
    elif parameter.type in _TYPES:
        schema = {"type": _TYPES[parameter.type]}
        if parameter.type is not bool:
            schema["minimum"] = -LARGEST_NUMBER if about.least is None else about.least
            schema["maximum"] = min(LARGEST_NUMBER, math.inf if about.most is None else about.most)
    if parameter.repeated:
        schema = {"anyOf": [{**_list_of(schema), "minItems": 1}, {"type": "string", "maxLength": LONGEST_TEXT}]}
    elif parameter.optional:
        schema = {"anyOf": [schema, {"type": "null"}]}
    if parameter.default not in (REQUIRED, None):
        schema["default"] = parameter.default
    needs = " It needs the token that may change things." if about.changes or parameter.name == "write" else ""
    return {**schema, "description": about.help + needs}


def _list_of(schema: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": schema, "maxItems": MOST_IN_A_LIST}
