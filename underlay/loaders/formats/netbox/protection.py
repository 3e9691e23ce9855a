"""What protects what: circuit groups that give priorities, and each site's uplinks. Both become services."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from underlay.loaders.formats.common.builder import route_cells
from underlay.loaders.formats.common.fields import Record, required, text
from underlay.loaders.formats.common.walks import walk
from underlay.loaders.formats.netbox.api import choice, key_of
from underlay.loaders.formats.netbox.connections import Course
from underlay.loaders.formats.netbox.places import Places
from underlay.loaders.formats.netbox.rows import KEY, Rows
from underlay.loaders.status import status_of

_PRIORITIES = ("primary", "secondary", "tertiary")
_UNRANKED = len(_PRIORITIES)
CIRCUIT, VIRTUAL_CIRCUIT = "circuits.circuit", "circuits.virtualcircuit"


class _Route(NamedTuple):
    ends: tuple[str, str]
    """Outermost nodes, sorted."""
    links: tuple[str, ...]


class Protection:
    def __init__(self, rows: Rows, places: Places, courses: Mapping[tuple[str, int], Sequence[Course]]) -> None:
        self._rows, self._places, self._courses = rows, places, courses
        self._by_link = {course.link: course for each in courses.values() for course in each}
        self._sets_with: dict[str, list[frozenset[str]]] = defaultdict(list)
        """By link, the links of each protected set that has it."""
        self._set_aside: set[str] = set()
        self.sets: list[list[Course]] = []

    def add_groups(self) -> None:
        assignments = self._rows.objects.by("circuits/circuit-group-assignments", "group")
        for key, group in self._rows.objects["circuits/circuit-groups"].items():
            slug = required(group.get("slug"), "a circuit group's slug")
            if any(choice(each, "priority") not in (None, "inactive") for each in assignments[key]):
                self._add_group(slug, group, assignments[key])
            else:
                self._rows.builder.count("circuit groups with no priorities, which claim no protection", slug)

    def add_declared_pairs(self, pairs: Iterable[tuple[Record, Record]]) -> None:
        """Circuits of which one names the other in a custom field such as `diverse_from`."""
        for one, other in pairs:
            courses = [course for each in (one, other) for course in self._courses[CIRCUIT, each["id"]]]
            if not self._is_claimed([course.link for course in courses], exactly=True):
                name = "+".join(course.link.partition(":")[2] for course in courses)
                self._add_set(name, one, list(map(self._route, courses)), part=f"with/{other['id']}")

    def add_uplinks(self) -> None:
        """After the groups, since one that holds all of a site's uplinks says the same."""
        uplinks = defaultdict(list)
        for course in dict.fromkeys(each[0] for (kind, _), each in self._courses.items() if kind == CIRCUIT):
            route = self._route(course)
            near = [end for end in route.ends if end not in self._places.upstream]
            if len(near) == 1 and (course.link not in self._set_aside or course.link in self._sets_with):
                uplinks[near[0]].append(route)
        for key, site in self._places.sites.items():
            if uplinks[site] and not self._is_claimed([route.links[0] for route in uplinks[site]]):
                fields = self._rows.objects["dcim/sites"][key]
                self._add_set(
                    f"{site}/uplinks", fields, uplinks[site], f"Uplinks of {fields.get('name')}", "uplinks", site
                )

    def _is_claimed(self, links: Sequence[str], *, exactly: bool = False) -> bool:
        return any(
            each == set(links) if exactly else each.issuperset(links) for each in self._sets_with.get(links[0], ())
        )

    def _add_group(self, slug: str, group: Record, assignments: list[Record]) -> None:
        ranks: dict[Course, int] = {}
        spokes, unseen = set(), False
        for each in assignments:
            # Until 4.2 a member is a `circuit`; since then it has a type, and may be a virtual circuit.
            member = each.get("member_type") or CIRCUIT, key_of(each.get("circuit") or each.get("member_id"))
            courses, priority = self._courses.get(member, ()), choice(each, "priority")
            if priority == "inactive":
                self._rows.builder.count("members of circuit groups whose priority is inactive, left out", slug)
                self._set_aside.update(course.link for course in courses)
                continue
            unseen |= not courses
            spokes |= {self._places.site_of[course.a] for course in courses if len(courses) > 1}
            for course in courses:
                ranks.setdefault(course, _PRIORITIES.index(priority) if priority in _PRIORITIES else _UNRANKED)
        if unseen:
            self._rows.unseen(f"a member of circuit group {slug}", *(course.link for course in ranks))
        routes, name = self._routes(ranks), text(group.get("name"))
        if not spokes:
            self._add_set(slug, group, routes, name)
        for site in sorted(spokes):  # each site of a multipoint circuit is protected by the members that reach it
            self._add_set(f"{slug}/{site}", group, [route for route in routes if site in route.ends], name, site, site)

    def _routes(self, ranks: Mapping[Course, int]) -> list[_Route]:
        """In order of priority, and parallel.

        Circuits of one priority are in series only where they lead from site to site as another priority's route does.
        """
        levels = {
            rank: [self._route(course) for course in ranks if ranks[course] == rank]
            for rank in sorted(set(ranks.values()))
        }
        chains = {
            rank: chain for rank, routes in levels.items() if rank != _UNRANKED and (chain := self._chain(routes))
        }
        ways = Counter(route.ends for routes in (*levels.values(), chains.values()) for route in routes)
        return [
            route
            for rank, routes in levels.items()
            for route in ([chains[rank]] if rank in chains and ways[chains[rank].ends] > 1 else routes)
        ]

    def _chain(self, routes: Sequence[_Route]) -> _Route | None:
        visits = Counter(end for route in routes for end in route.ends)
        loose = sorted(end for end, count in visits.items() if count % 2)
        if len(loose) != 2 or not 2 < len(visits) == len(routes) + 1 or self._places.upstream.intersection(loose):
            return None
        links = walk({route.links[0]: route.ends for route in routes}, *loose)
        return _Route((loose[0], loose[1]), tuple(links)) if links else None

    def _route(self, course: Course) -> _Route:
        a, z = sorted(self._places.site_of[end] for end in (course.a, course.z))
        return _Route((a, z), (course.link,))

    def _add_set(
        self,
        label: str,
        source: Record,
        routes: Sequence[_Route],
        name: str | None = None,
        part: str = "",
        site: str = "",
    ) -> None:
        """A service for each pair of ends; where there are several, they are judged together."""
        by_ends = defaultdict(list)
        for route in routes:
            by_ends[route.ends].append(route.links)
        for (a, z), links in by_ends.items():
            if len(by_ends) == 1:
                identifier, piece = label, part
            else:
                identifier = f"{label}/{z if a == site else a}" if site else f"{label}/{a}-{z}"
                piece = "/".join((part, *sorted(self._rows.cell(f"node:{end}", KEY) or end for end in (a, z))))
            cells = {"a": a, "z": z, "name": name, "protection_group": label if len(by_ends) > 1 else ""}
            cells |= {"status": self._status(links, (a, z)), **route_cells(links)}
            self._rows.add("services", identifier, source, piece, **cells)
        whole = frozenset(link for route in routes for link in route.links)
        for link in whole:
            self._sets_with[link].append(whole)
        self.sets.append([self._by_link[link] for route in routes for link in route.links])

    def _status(self, routes: Sequence[Sequence[str]], ends: Sequence[str]) -> str:
        """What is only planned, or is retired, is no service. One whose circuits are all offline is, and is down."""

        def dormant(things: Iterable[str]) -> str | None:
            statuses = (self._rows.cell(thing, "status") for thing in things)
            return next((status for status in statuses if status_of(status) in ("planned", "retired")), None)

        of_routes = list(map(dormant, routes))
        return dormant(f"node:{end}" for end in ends) or (all(of_routes) and of_routes[0]) or "active"
