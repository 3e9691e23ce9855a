"""From what people write (an id, a name, `fiber:F1`) to the one thing that it means."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from underlay.loaders.checks.rows import INVALID, Rows
from underlay.loaders.dataset import Dataset
from underlay.loaders.joining.line_names import Lines
from underlay.loaders.schema import TABLE_OF_KIND, Column
from underlay.loaders.wording import listed, nearest

PLACEHOLDERS = frozenset({"-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na", "none", "null", "nan", "tbd", "?"})
"""What people type for nothing. Each counts as blank only where it can be nothing else."""
_SUGGESTIONS = 100
"""Looking for a near miss is slow, and nobody reads further."""


class Directory:
    """Everything that the network will hold, by id and by name."""

    def __init__(self, tables: Mapping[str, Rows]) -> None:
        self._rows = {kind: tables[table.name] for kind, table in TABLE_OF_KIND.items()}
        self.ids = {kind: set(rows["id"]) for kind, rows in self._rows.items()}
        self.lines = Lines(tables["fibers"].columns, tables["nodes"].columns)
        self._folded: dict[str, dict[str, list[str]]] = {}
        self._suggested: dict[tuple[str, tuple[str, ...]], str | None] = {}

    def __contains__(self, reference: str) -> bool:
        kind, _, id_ = reference.partition(":")
        return id_ in self.ids.get(kind, ())

    @cached_property
    def _named(self) -> dict[tuple[str, str], list[str]]:
        named = defaultdict(list)
        for kind, rows in self._rows.items():
            for column in [column for column in rows.columns if column.casefold() == "name"]:
                for id_, name in zip(rows["id"], rows[column], strict=True):
                    if name:
                        named[kind, name].append(f"{kind}:{id_}")
        return dict(named)

    def _in_any_case(self, kind: str) -> dict[str, list[str]]:
        if kind not in self._folded:
            folded = self._folded.setdefault(kind, {})
            for id_ in self._rows[kind]["id"]:
                folded.setdefault(id_.casefold(), []).append(f"{kind}:{id_}")
            for (each, name), found in self._named.items():
                if each == kind:
                    folded.setdefault(name.casefold(), found)
        return self._folded[kind]

    def candidates(self, text: str, kinds: tuple[str, ...], any_case: bool = True) -> list[str]:
        """The full references that the text can mean. What is in checked form always means itself."""
        if "group" in kinds and len(kinds) > 1 and not text.startswith("group:"):
            # A group may well be named after its member, so it is meant only where nothing else is.
            others = tuple(kind for kind in kinds if kind != "group")
            return self.candidates(text, others, any_case) or self.candidates(text, ("group",), any_case)
        if (found := self._as_written(text, kinds)) or not any_case:
            return found
        prefix, _, rest = text.casefold().partition(":")
        name, among = (rest.strip(), (prefix,)) if rest and prefix in kinds else (text.casefold(), kinds)
        return [found for kind in among for found in self._in_any_case(kind).get(name, ())]

    def _as_written(self, text: str, kinds: tuple[str, ...]) -> list[str]:
        if len(kinds) == 1 and text in self.ids[kinds[0]]:
            return [f"{kinds[0]}:{text}"]
        prefix, colon, rest = text.partition(":")
        kind, rest = prefix.strip().lower().replace("fibre", "fiber"), rest.strip()
        if colon and kind in kinds and rest in self.ids[kind]:
            return [f"{kind}:{rest}"]
        by_id = [f"{each}:{text}" for each in kinds if text in self.ids[each]]
        if not by_id and "fiber" in kinds:
            by_id = self.lines.pieces(rest if colon and kind == "fiber" else text)
        by_name = by_id or [found for each in kinds for found in self._named.get((each, text), ())]
        return by_name or (self._named.get((kind, rest), []) if kind in kinds else [])

    def fault(self, text: str, kinds: tuple[str, ...]) -> tuple[str, str]:
        """The cause and the mend, for a text that does not mean exactly one thing."""
        if found := self.candidates(text, kinds):
            return f"is ambiguous: it fits {listed(found, 10)}", "write the one that you mean in full"
        kinds = tuple(kind for kind in kinds if kind != "group") or kinds
        wanted = listed(kinds, last="or")
        if others := self.candidates(text, tuple(self.ids)):
            return f"is {listed(others)}, but a {wanted} is needed here", f"name a {wanted}"
        if (text, kinds) not in self._suggested and len(self._suggested) < _SUGGESTIONS:
            prefix, _, rest = text.partition(":")
            word, among = (rest, (prefix,)) if prefix in kinds else (text, kinds)
            known = [id_ for kind in among for id_ in self._rows[kind]["id"]]
            self._suggested[text, kinds] = nearest(word, known + [name for kind, name in self._named if kind in among])
        guess = self._suggested.get((text, kinds))
        tables = listed([TABLE_OF_KIND[kind].name for kind in kinds], last="or")
        return f"is an unknown {wanted}", f"did you mean {guess!r}?" if guess else f"correct it, or add it to {tables}"


def resolve(rows: Rows, column: Column, directory: Directory, log: Dataset) -> None:
    """Put a column's new cells in checked form, and see that what its stored cells name is still there."""
    kinds, cells, given = column.refers_to, rows[column.name], rows.given.get(column.name, set())
    bare = len(kinds) == 1
    checked = directory.ids[kinds[0]] if bare else directory
    for at, text in enumerate(cells):
        if text is None or text == INVALID or (text in checked and (bare or text.partition(":")[0] in kinds)):
            continue
        found = directory.candidates(text, kinds) if at in given else []
        if len(found) == 1:
            cells[at] = found[0].partition(":")[2] if bare else found[0]
        elif not found and not column.required and at in given and text.casefold() in PLACEHOLDERS:
            cells[at] = None
        else:
            fault = directory.fault(text, kinds) if at in given else STILL_NEEDED
            log.problems.append(rows.problem(at, column.name, text, *fault))
            cells[at] = INVALID


STILL_NEEDED = (
    "would be removed, but this stored row needs it",
    "keep it, or change or remove this row in the same load",
)
