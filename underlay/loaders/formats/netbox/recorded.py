"""The risks that people record in custom fields and tags, read by the loaders' vocabulary and the mapping."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Record, first, inside, items, text
from underlay.loaders.names import is_nothing, name_key
from underlay.loaders.roles import Role, heading_words
from underlay.loaders.schema import TABLES
from underlay.loaders.tabular.mapping import house_names

VERDICT_FIELD, CAUSE_FIELD, TAG = "underlay_verdict", "underlay_cause", "underlay-shared-risk"
"""What a write-back sets, and a load therefore passes over."""
_TAG_SEPARATOR = re.compile(r"\s*[:=]\s*|[\s_/-]+|(?<=[^\W\d])(?=\d)")
_FREE_TEXT = ("description", "facility")
"""NetBox's own fields in which people may mention a shared risk."""
_VAGUE_WORDS = ("risk", "cable")
"""As in `high-risk` and `cable-tested`."""


class Recorded:
    def __init__(self, builder: Builder) -> None:
        self._builder, self._house = builder, house_names(builder.options)
        self._tags: dict[tuple[str, str], tuple[Role, str]] = {}
        self._suspects: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self.settled: set[tuple[str, str]] = set()
        """The rows and fields whose partners are in a service already."""

    def extras(self, source: Record, reference: str, table: str, taken: Collection[str]) -> dict[str, str]:
        """An object's custom fields as attributes of its own row, for the builder to read. Tags are read here."""
        if table == "risk_groups":
            self.attach(source, reference, "nodes")
        if table in ("risk_groups", "services"):
            return {}
        self._attach_tags(source, reference, table)
        extras = {name: value for name in _FREE_TEXT if (value := text(source.get(name)))}
        for name, value in _fields(source):
            use, column = self._house.role(table, name).use, TABLES[table].column(name.lower())
            clashes = name.lower() in taken or (column and not column.sparse)
            if (reference, name) not in self.settled:
                extras[f"cf_{name}" if clashes and use != "risk" else name] = value
        return extras

    def attach(self, source: Record, member: str, table: str) -> None:
        """Give a member the risks of an object that has no row for them, such as a termination or a patch cable."""
        self._attach_tags(source, member, table)
        for name, value in _fields(source):
            self._read(self._house.role(table, name), name, value, member)

    def partners(self, circuit: Record) -> Iterator[tuple[str, object]]:
        """The custom fields that name circuits which must not fail with this one."""
        for name, value in (circuit.get("custom_fields") or {}).items():
            if value and self._house.role("lightpaths", name).use == "diverse_from":
                yield name, value

    def doubt_suspects(self) -> None:
        for (name, value), members in self._suspects.items():
            if len(members) > 1:
                settle = f'say which with --mapping: "{name}" = "srlg", or "{name}" = "property"'
                cause = "may or may not name a shared risk"
                self._builder.doubt(
                    Doubt("unread-input", cause, settle, tuple(members), True, column=name, value=value)
                )

    def _read(self, role: Role, name: str, value: str, member: str) -> None:
        if role.use == "risk":
            self._builder.account(name, *role.accounted(""))
            self._builder.risks(member, name, value, role.kind or "srlg")
        else:
            self._builder.account(name, "skipped", "as it names no kind of risk")
            if role.use == "suspect" and not is_nothing(value):
                self._suspects[name, name_key(value)][member] = None

    def _attach_tags(self, source: Record, member: str, table: str) -> None:
        for tag in items(source.get("tags")):
            if (name := text(inside(tag, "name"))) and inside(tag, "slug") != TAG:
                if (table, name) not in self._tags:
                    self._tags[table, name] = self._tag(table, name)
                role, group = self._tags[table, name]
                self._read(role, name, group, member)

    def _tag(self, table: str, tag: str) -> tuple[Role, str]:
        """What a tag means, and the group that it names: `srlg-101` and `duct: D7` as a field would, else itself."""
        if self._house.column(table, tag) is not None:
            return self._house.role(table, tag), tag
        for gap in _TAG_SEPARATOR.finditer(tag):
            heading, value = tag[: gap.start()], tag[gap.end() :]
            role, mapped = self._house.role(table, heading), self._house.column(table, heading) is not None
            is_stated = gap[0].strip() in (":", "=") or name_key(heading) == "srlg"
            if mapped or (role.use == "risk" and (is_stated or re.search(r"\d", value))):
                is_name = is_stated or re.search(r"[^\W\d].*\d", value)
                return role, value if value and is_name else tag
        role = self._house.role(table, tag)
        vague = " ".join(word for word in heading_words(tag) if word.removesuffix("s") not in _VAGUE_WORDS)
        if role.use == "risk" and (role.kind == "provider" or self._house.role(table, vague).use != "risk"):
            return Role("suspect"), tag
        return role, tag


def _fields(source: Record) -> Iterator[tuple[str, str]]:
    for name, value in (source.get("custom_fields") or {}).items():
        if name not in (VERDICT_FIELD, CAUSE_FIELD) and (cell := "; ".join(filter(None, map(_written, items(value))))):
            yield name, cell


def _written(value: object) -> str | None:
    """A custom field's value as text: that of a choice, or the name of an object."""
    if isinstance(value, Mapping):
        return text(first(value, "value", "cid", "name", "display")) or str(dict(value))
    return text(value)
