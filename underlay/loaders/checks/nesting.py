"""Limits on how deep things nest. They are far above real use, and keep every analysis quick."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from underlay.loaders.checks.rows import Rows
from underlay.loaders.checks.structure import layer_steps
from underlay.loaders.dataset import Dataset

MAX_DEPTH = 100
"""Of sites in sites, layers on layers and groups in groups."""
MAX_SUPPLY_CHAIN = 1000

Step = tuple[str, str, int]
"""A thing, what it rests on, and the row that says so."""


def check_nesting(tables: Mapping[str, Rows], log: Dataset) -> None:
    """Circles of sites and of layers are reported elsewhere."""
    nodes, members, supplies = tables["nodes"], tables["risk_members"], tables["supplies"]
    housed = [(id_, site, at) for at, (id_, site) in enumerate(zip(nodes["id"], nodes["site"], strict=True)) if site]
    _check_depth(nodes, "site", housed, "sites", MAX_DEPTH, log)
    if len(set(tables["lightpaths"]["layer"])) > MAX_DEPTH:
        steps = layer_steps(tables["lightpaths"])
        riding = [(upper, lower, at) for upper in steps for lower, (at, _) in steps[upper].items()]
        _check_depth(tables["lightpaths"], "layer", riding, "layers", MAX_DEPTH, log)
    within = [
        (member.removeprefix("group:"), group, at)
        for at, (group, member) in enumerate(members.keys())
        if member.startswith("group:")
    ]
    if circle := _check_depth(members, "member", within, "groups", MAX_DEPTH, log):
        at = next(at for inner, outer, at in within if [outer, inner] == circle[:2])
        cause = f"puts groups in a circle ({' holds '.join(circle[:10])})"
        log.problems.append(members.problem(at, "member", members["member"][at], cause, "a group cannot hold itself"))
    if len(set(supplies["supplier"]) & set(supplies["consumer"])) >= MAX_SUPPLY_CHAIN - 1:
        fed = [(consumer, supplier, at) for at, (supplier, consumer) in enumerate(supplies.keys())]
        _check_depth(supplies, "consumer", _without_circles(fed), "supplies", MAX_SUPPLY_CHAIN, log)


def _check_depth(rows: Rows, column: str, steps: Iterable[Step], what: str, limit: int, log: Dataset) -> list[str]:
    """Reports the first thing that lies too deep. Returns a circle, if there is one."""
    rests_on: dict[str, dict[str, int]] = defaultdict(dict)
    for thing, support, at in steps:
        rests_on[thing][support] = at
    try:
        order = list(TopologicalSorter(rests_on).static_order())
    except CycleError as error:
        return list(error.args[1])
    depth: dict[str, int] = {}
    for thing in order:
        depth[thing] = 1 + max((depth[support] for support in rests_on[thing]), default=0)
        if depth[thing] > limit:
            at = rests_on[thing][max(rests_on[thing], key=depth.__getitem__)]
            cause = f"nests {what} deeper than the limit of {limit:,}"
            log.problems.append(rows.problem(at, column, rows[column][at], cause, "leave out some of the levels"))
            break
    return []


def _without_circles(steps: list[Step]) -> list[Step]:
    """Things that supply each other are ordinary, and count as one step of a chain."""
    import networkx as nx

    circles = nx.strongly_connected_components(nx.DiGraph([step[:2] for step in steps]))
    leader = {thing: first for circle in circles for first in [min(circle)] for thing in circle}
    return [(leader[thing], leader[support], at) for thing, support, at in steps if leader[thing] != leader[support]]
