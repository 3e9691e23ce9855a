"""Each declared question as a Python method. methods.pyi, which is generated, gives editors their types."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from underlay.inventory.answer import Answer
from underlay.inventory.declaration import Question
from underlay.inventory.parameters import Parameter
from underlay.inventory.questions import all_questions
from underlay.inventory.snapshot import Snapshots


class Questions:
    name: str
    _snapshots: Snapshots


def docstring(question: Question, parameters: Iterable[Parameter]) -> str:
    lines = [
        textwrap.fill(f"{one.name}: {one.about.help}", 108, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for one in parameters
    ]
    paragraphs = [textwrap.fill(paragraph, 108) for paragraph in question.help.split("\n\n")]
    return "\n\n".join(paragraphs + (["\n".join(["Args:", *lines])] if lines else []))


def _in_signature(parameter: Parameter) -> inspect.Parameter:
    kinds = inspect.Parameter
    in_order = kinds.VAR_POSITIONAL if parameter.repeated else kinds.POSITIONAL_OR_KEYWORD
    kind = in_order if parameter.positional else kinds.KEYWORD_ONLY
    annotation = parameter.type | None if parameter.optional else parameter.type
    return inspect.Parameter(parameter.name, kind, default=parameter.default, annotation=annotation)


def _method(question: Question) -> Callable[..., Answer[Any]]:
    this = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    signature = inspect.Signature([this, *map(_in_signature, question.accepted.values())], return_annotation=Answer)

    def method(self: Questions, /, *in_order: Any, **named: Any) -> Answer[Any]:
        given = {one.name: () for one in question.parameters if one.repeated}
        given |= signature.bind(self, *in_order, **named).arguments
        del given["self"]
        return question.ask(self._snapshots, self.name, given)

    method.__name__, method.__qualname__ = question.method, f"Network.{question.method}"
    method.__doc__ = docstring(question, question.accepted.values())
    method.__signature__ = signature  # type: ignore[attr-defined]
    return method


for _question in all_questions().values():
    setattr(Questions, _question.method, _method(_question))
