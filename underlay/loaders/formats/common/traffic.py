"""Metrics, capacities and demands, for the formats that carry them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import Record, text
from underlay.loaders.schema import BY_ENDS
from underlay.loaders.tabular.demands.sheet import UNSTATED
from underlay.loaders.tabular.traffic_columns import given_by
from underlay.loaders.tabular.vocabulary import rate_in


def reverse_metric(builder: Builder, link: Sequence[Record]) -> dict[str, str | None]:
    """The cell of a link that is made of two opposite ones, from the attributes of the second."""
    for attributes in link[1:2]:
        named = [name for name in attributes if isinstance(name, str) and text(attributes[name])]
        for given in given_by("fibers", named, [[attributes[name]] for name in named], builder.house, ".", False):
            if given.column == "metric":
                return {"metric_reverse": text(given.cells[0])}
    return {}


def gbps_per_unit(builder: Builder, stated: float | None) -> float:
    unit = stated or rate_in(builder.options.demand_unit or "")
    if not unit:
        builder.note(UNSTATED)
    return unit or 1.0


def add_demands(builder: Builder, demands: Iterable[tuple[str, str, float]], unit: float, *, both_ways: bool) -> None:
    amounts: dict[tuple[str, str], float] = defaultdict(float)
    for a, z, amount in demands:
        for pair in ((a, z), (z, a))[: 1 + both_ways]:
            amounts[pair] += amount
    for (a, z), amount in amounts.items():
        builder.add("demands", id=BY_ENDS, a=a, z=z, gbps=float(f"{amount * unit:.12g}"))
