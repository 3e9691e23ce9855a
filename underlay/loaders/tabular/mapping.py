"""A house's own names for tables and columns, from a TOML or JSON file."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from underlay.loaders.roles import RISK_KINDS, Role, role_of
from underlay.loaders.schema import TABLES
from underlay.loaders.source import ReadOptions, Source
from underlay.loaders.tabular.meanings import meanings, traffic_meaning
from underlay.loaders.tabular.vocabulary import squeezed
from underlay.loaders.wording import listed

LEFT_OUT = "the mapping leaves it out"
_EVERY_TABLE = "columns"
_ROLES = {
    **dict.fromkeys(("property", ""), Role("ordinary")),
    **{kind: Role("risk", kind) for kind in (*RISK_KINDS.values(), "provider")},
    "risk": Role("risk", "srlg"),
}
"""What a mapping may call a column, besides one of ours."""


@dataclass(frozen=True)
class HouseNames:
    sections: dict[str, dict[str, str]] = field(default_factory=dict)
    """By section of the file, our name for each squeezed name of theirs. An empty one means "leave it out"."""

    def table(self, name: str) -> str | None:
        return self.sections.get("tables", {}).get(squeezed(name))

    def column(self, table: str, header: str) -> str | None:
        for section in (table, _EVERY_TABLE):
            if section in self.sections and (ours := self.sections[section].get(squeezed(header))) is not None:
                return ours
        return None

    def role(self, table: str, heading: str) -> Role:
        """What a heading that is none of the table's columns means: by the mapping, or else by our vocabulary."""
        mapped = self.column(table, heading)
        return role_of(table, heading) if mapped is None else _ROLES.get(mapped) or role_of(table, mapped)

    def gives_role(self, table: str, heading: str) -> bool:
        return self.column(table, heading) in _ROLES


def house_names(options: ReadOptions) -> HouseNames:
    return read_mapping(options.mapping) if options.mapping else HouseNames()


def read_mapping(path: Path) -> HouseNames:
    source = Source.open(path)
    try:
        document = source.json if source.head.lstrip().startswith("{") else tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise source.error(f"is not a mapping in TOML or JSON ({error})") from None
    sections: dict[str, dict[str, str]] = {}
    for section, entries in document.items():
        if isinstance(entries, str):
            section, entries = _EVERY_TABLE, {section: entries}
        if section not in ("tables", _EVERY_TABLE, *TABLES) or not isinstance(entries, dict):
            raise source.error(f"has no use for {section!r}", "the sections are [tables], [columns] and one a table")
        sections.setdefault(section, {}).update(_entry(source, section, *pair) for pair in entries.items())
    return HouseNames(sections)


def _entry(source: Source, section: str, theirs: str, ours: object) -> tuple[str, str]:
    if not isinstance(ours, str):
        raise source.error(f"[{section}] {theirs!r} must be given a name in quotes")
    if section == "tables":
        if ours and ours not in TABLES:
            raise source.error(f"[tables] {ours!r} is not a table", f"use {listed(TABLES, 10, 'or')}")
        return squeezed(re.sub(r"\.[a-z]{2,4}$", "", theirs)), ours
    tables = [table for table in TABLES if section in (table, _EVERY_TABLE)]
    if ours not in _ROLES and not any(meanings(table, ours) or traffic_meaning(table, ours) for table in tables):
        raise source.error(f"[{section}] {ours!r} is not a column", 'write each line as "Your name" = "our_name"')
    return squeezed(theirs), ours
