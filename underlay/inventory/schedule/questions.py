"""A declared question as a step of a scheduled job."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from underlay.inventory.questions import all_questions
from underlay.loaders.wording import listed, nearest


@dataclass(frozen=True)
class Step:
    question: str
    """The command's name."""
    arguments: Mapping[str, Any]
    json: Path | None
    """Where the answer goes."""

    @classmethod
    def of(cls, table: object, locate: Callable[[object], Path]) -> Self:
        """From a `[[jobs.NAME.steps]]` table. Raises ValueError with the cause."""
        if not isinstance(table, dict) or not isinstance(table.get("question"), str):
            raise ValueError('must be a table that names a command, as in question = "route disjoint"')
        arguments = dict(table)
        name, json = arguments.pop("question"), arguments.pop("json", None)
        questions = all_questions()
        if name not in questions:
            near = nearest(name, questions)
            hint = f"did you mean {near}?" if near else f"they are {listed(questions, len(questions))}"
            raise ValueError(f"{name!r} is not a question; {hint}")
        questions[name].checked(arguments)
        for key, value in arguments.items():
            if (parameter := questions[name].accepted[key]).is_file:
                arguments[key] = list(map(locate, value)) if parameter.repeated else locate(value)
        return cls(name, arguments, None if json is None else locate(json))
