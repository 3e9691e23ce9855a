from dataclasses import replace

import pytest

from underlay.analytics.budget import UNLIMITED
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.events import independent
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Doubt, Fiber, Lightpath, Network, Node
from underlay.analytics.routing.diverse.pair import diverse_pair_in
from underlay.analytics.routing.limits import NO_LIMITS
from underlay.analytics.routing.reliable.odds import route_odds
from underlay.analytics.routing.scope import Scope, route_end
from underlay.analytics.routing.sites import cross_connects, nodes_along
from underlay.analytics.routing.survivable.choices import Goal, Method
from underlay.analytics.routing.survivable.survivable import survivable_set_in

PLANT = Network(
    (*map(Node, ("A", "Z", "M", "FAR")), Node("X1", site="M"), Node("X2", site="M")),
    (Fiber("F1", "A", "Z", 1.0), Fiber("F3", "A", "X1", 1.0), Fiber("F4", "Z", "X2", 1.0)),
)


def scope_of(network):
    model = FailureModel(network)
    return Scope(Exposure(model), model.layer(), model.node("A"), model.node("Z"))


def test_a_step_is_shown_with_both_sides():
    scope = scope_of(PLANT)
    model, route = scope.exposure.model, diverse_pair_in(scope, UNLIMITED).routes[1]
    assert list(map(model.id, nodes_along(model, scope.a, scope.z, route))) == ["A", "X1", "X2", "Z"]
    assert cross_connects(model, scope.a, scope.z, route) == {model.node("M")}


def test_a_site_with_several_nodes_of_the_layer_is_an_end():
    model = FailureModel(PLANT)
    assert route_end(model, model.layer(), model.node("M")) == model.node("M")
    with pytest.raises(QuestionError, match="not in layer"):
        route_end(model, model.layer(), model.node("FAR"))


def test_an_unknown_link_is_left_out_where_a_step_joins_the_ends():
    rows = (
        Lightpath("L1", "A", "X1", ("fiber:F3",)),
        Lightpath("L2", "X2", "Z", ("fiber:F4",)),
        Lightpath("?", "A", "Z"),
    )
    scope = scope_of(replace(PLANT, lightpaths=rows))
    found = diverse_pair_in(scope, UNLIMITED)
    assert (scope.left_out, scope.unknown_links(found.routes), found.exact, found.lower_bound.risks) == (
        1,
        set(),
        False,
        0,
    )


@pytest.mark.parametrize("accepted", [False, True])
def test_an_open_doubt_leaves_no_route_answer_exact(accepted):
    scope = scope_of(replace(PLANT, doubts=(Doubt("tbd", ("fiber:F3",), accepted=accepted),)))
    pair = diverse_pair_in(scope, UNLIMITED)
    survivors = survivable_set_in(scope, UNLIMITED, Goal.PATHS, Method.EXACT, NO_LIMITS)
    odds = route_odds(scope, pair.routes, independent(scope.exposure.model), UNLIMITED)
    assert pair.exact == survivors.exact == odds.exact == scope.proves(pair.routes) == accepted
