"""A declared question as a command."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from underlay.inventory.cli.call import Call, command, keyword
from underlay.inventory.declaration import Question
from underlay.inventory.options import OPTIONS, WORKER_OPTIONS
from underlay.inventory.parameters import Parameter, parameters_of
from underlay.inventory.tuning import keep_until_exit


def question_command(question: Question) -> Any:
    known = ["result", "answer", *question.accepted]
    views = [view for view in (question.fails, question.show) if view]
    for_views = [parameter for view in views for parameter in parameters_of(view, skip=known)]
    options = [option for option in OPTIONS if question.parallel or option.name not in WORKER_OPTIONS]
    parameters = [*question.parameters, *for_views, *options]

    def ask(call: Call, **given: Any) -> None:
        from underlay.inventory.snapshot import Snapshots

        if question.keeps_most:
            keep_until_exit()
        # A flag such as --no-write is set to turn its parameter off.
        given |= {one.name: not given[one.name] for one in parameters if one.default is True}
        named = {one.name: one.checked(given.pop(one.name)) for one in for_views}
        for name, value in given.items():  # first here, so that a refusal names the flag
            question.accepted[name].checked(value, question.accepted[name].flag)
        answer = question.ask(Snapshots(lambda: call.store, reused=False), call.network, given)
        named |= {**question.checked(given), "answer": answer, "result": answer.result}
        call.answer(answer, lambda _: _by_name(question.show, named))
        if question.fails and _by_name(question.fails, named):
            raise typer.Exit(1)

    ask.__doc__ = question.help
    examples = [f"underlay {question.name} {example}".strip() for example in question.examples]
    alone = typer.Typer(add_completion=False, rich_markup_mode=None)
    command(alone, question.name.split()[-1], *examples, parameters=list(map(_for_typer, parameters)))(ask)
    return typer.main.get_command(alone)


def _for_typer(parameter: Parameter) -> inspect.Parameter:
    """Typer only converts the words. The declaration checks the values, as it does for every other caller."""
    about, default = parameter.about, parameter.default
    kind: Any = parameter.type if parameter.type in (int, float, bool, Path) else str
    # A list that is not parsed from one word is given by repeating its option.
    kind = list[kind] if parameter.repeated or (parameter.type == Sequence[str] and not about.parse) else kind
    kind = kind | None if parameter.optional else kind
    metavar = about.metavar or "|".join(parameter.choices) or None
    if parameter.positional and not about.flag:
        return keyword(parameter.name, kind, default, typer.Argument(metavar=metavar, help=about.help))
    text = about.help + (
        f" The choices are {', '.join(parameter.choices)}." if about.metavar and parameter.choices else ""
    )
    if default is True:
        text, default = f"Do not {text[0].lower()}{text[1:]}", False
    return keyword(parameter.name, kind, default, typer.Option(parameter.flag, metavar=metavar, help=text))


def _by_name(view: Callable[..., Any], named: Mapping[str, Any]) -> Any:
    return view(**{name: named[name] for name in inspect.signature(view).parameters})
