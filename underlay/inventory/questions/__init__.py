"""The analyses, one to a file: parameters, help, work, result, what is written back, and how it is printed.

A file and its question have the name of the Python method. `--help` imports these files, so they import the algorithms
and the store inside their functions.
"""

import importlib
import pkgutil

from underlay.inventory.declaration import Question


def question_names() -> list[str]:
    return [found.name for found in pkgutil.iter_modules(__path__) if not found.ispkg]


def question_named(method: str) -> Question:
    question: Question = getattr(importlib.import_module(f"{__name__}.{method}"), method)
    return question


def all_questions() -> dict[str, Question]:
    """By the command's name."""
    return {question.name: question for question in map(question_named, question_names())}
