"""The answer about traffic and its findings, with no database."""

from dataclasses import replace

import pytest

from tests import oracle, traffic_oracle
from tests.small_networks import with_rows
from tests.traffic_networks import BUSY, with_links
from tests.whatif_oracle import busy_network
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Demand, Fiber, Lightpath, Node, UnreadCell
from underlay.analytics.traffic import sweep
from underlay.analytics.traffic.loads import Traffic
from underlay.inventory.audit import capacity
from underlay.inventory.audit.checking import Checking
from underlay.inventory.traffic.figures import planning_figures
from underlay.inventory.traffic.listing import Listing
from underlay.inventory.traffic.study import Study
from underlay.inventory.traffic.wording import verdict


def studied(network, *failed, limit=1.0, layer=None, changed=False, budget=UNLIMITED):
    exposure = Exposure(FailureModel(network))
    study = Study(Listing(Traffic(exposure), Checking(exposure)), exposure.model.path(failed), limit, layer)
    study.try_each_risk(budget)
    return study.answer(changed=changed)


def findings(network):
    checking = Checking(Exposure(FailureModel(network)))
    found = capacity.audit_traffic(checking, UNLIMITED)
    made = [*capacity.overloaded_links(checking, found), *capacity.demands_without_path(checking, found)]
    assert len({finding.id for finding in made}) == len(made)
    return {finding.id: finding for finding in made}


def test_a_worst_load_is_told_through_the_layers():
    link = studied(BUSY, limit=0.5).links["LM"]
    assert (link.load_gbps, link.worst_load_gbps, link.worst_reverse_load_gbps) == (0, 130, 30)
    assert (link.worst_utilisation, link.worst_risk, link.needed_capacity_gbps) == (3.25, "group:D4", 260)
    assert link.worst_story == (
        "losing duct D4 cuts fibers AN and AS, which takes down LN and LS, whose traffic moves to LM"
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_findings_tell_each_overload_once(seed):
    network = traffic_oracle.with_demands(busy_network(seed), seed)
    rows = traffic_oracle.links(network)

    def over(*failed):
        load, *_ = traffic_oracle.state(network, oracle.down(network, set(failed)))
        return {ref for (ref, _), gbps in load.items() if gbps > (rows[ref].capacity_gbps or 1e9) + 1e-6}

    standing = over()
    expected = [(link, risk) for risk in traffic_oracle.risks(network) for link in over(risk) - standing]
    found = findings(network).values()
    told = [pair for finding in found for pair in capacity.overload_pairs(finding)]
    assert sorted(told, key=str) == sorted([*expected, *((link, None) for link in standing)], key=str)
    caused = [finding.about for finding in found if finding.kind == "overload" and finding.severity == "medium"]
    assert len(set(caused)) == len(caused)
    loads = studied(network)
    assert {loads.links[key].ref for key in loads.links_over} == {link for link, _ in told}


def test_risks_that_overfill_the_same_links_are_one_finding():
    found = findings(BUSY)
    assert {key: finding.about for key, finding in found.items()} == {
        "overload:group:D4": ("lightpath:LM",),
        "overload:fiber:AS": ("lightpath:LN",),
        "overload:fiber:AN": ("lightpath:LS",),
    }
    assert found["overload:fiber:AS"].caused_by == ("fiber:AS", "fiber:SZ", "node:S")
    assert found["overload:fiber:AS"].message == (
        "LN has 100 Gb/s and would carry 130: losing fiber AS takes down LS, whose traffic moves to LN; "
        "3 single failures would overload it"
    )


def test_a_standing_overload_is_not_repeated_under_each_risk():
    found = findings(with_links(LN={"capacity_gbps": 50}))
    [standing] = [finding for finding in found.values() if "lightpath:LN" in finding.about]
    assert (standing.id, standing.severity) == ("overload:lightpath:LN", "high")
    assert standing.message.endswith("carries 70 before anything fails; it would carry 130 after losing fiber AS")


def test_the_failure_of_a_link_with_no_route_is_not_its_standing_overload():
    found = findings(with_links(LN={"capacity_gbps": 50, "route": ()}))
    assert found["overload:lightpath:LN"].about == ("lightpath:LN",)
    assert found["overload:lightpath:LN:down"].about == ("lightpath:LS",)


def test_no_overloaded_link_goes_untold_where_there_are_too_many_to_keep(monkeypatch):
    network = with_links(LS={"metric": 5}, LM={"capacity_gbps": 50}, LN={"capacity_gbps": 400})
    network = with_links(network, LS={"capacity_gbps": 40})
    monkeypatch.setattr(sweep, "MOST_OVERLOADS", 1)
    assert studied(network).links_over == {"LS", "LM"}


def test_demands_with_no_path_are_a_finding():
    island = with_rows(
        BUSY,
        nodes=[Node("X"), Node("Y")],
        lightpaths=[Lightpath("XY", "X", "Y")],
        demands=[Demand("T3", "RA", "X", 7.0), Demand("T4", "RA", "retired", 2.0)],
    )
    found = findings(island)
    assert (found["no-path"].about, found["no-path"].bandwidth_gbps) == (("demand:T3",), 7)
    assert found["no-path:out-of-service"].about == ("demand:T4",)
    assert [(one.demand, one.reason) for one in studied(island).lost] == [("T3", "no path"), ("T4", "end down")]


def test_what_is_not_known_is_not_called_fine():
    roomy = {key: {"capacity_gbps": 400} for key in ("LN", "LS", "LM")}
    assert "no link can go over capacity" in verdict(studied(with_links(**roomy)))[1]
    for loads in (
        studied(with_links(**roomy | {"LM": {"capacity_gbps": None}})),
        studied(with_links(**roomy | {"LM": {"capacity_gbps": 400, "route": ()}})),
        studied(with_links(**roomy), budget=Budget(deadline=0)),
    ):
        assert "no link is known to go over capacity" in verdict(loads)[1]
    bare = studied(with_links(**{key: {"capacity_gbps": None} for key in roomy}))
    assert (bare.max_utilisation, bare.worst_utilisation, bare.links_without_capacity) == (None, None, 3)
    assert bare.links["LM"].needed_capacity_gbps == 130


@pytest.mark.parametrize(("change", "warned"), [({}, False), ({"route": ()}, True)])
def test_the_minutes_a_year_say_what_they_leave_out(change, warned):
    exposure = Exposure(FailureModel(with_links(LM=change)))
    study = Study(Listing(Traffic(exposure), Checking(exposure)), (), 1.0, None)
    study.try_each_risk(UNLIMITED)
    study.count_minutes(UNLIMITED)
    (year,) = (line for line in verdict(study.answer()) if line.startswith("In a year"))
    assert ("links with no route" in year) is warned


def test_the_notes_name_what_is_assumed():
    assert len(studied(BUSY).notes) == 1
    guessed = replace(
        with_links(LM={"metric": None}),
        demands=(Demand("T1", "RA", "RZ", 1.0, assumed=True),),
        unread_cells=(UnreadCell("lightpath:LM", "metric", "gold"),),
    )
    notes = " ".join(studied(guessed).notes)
    assert all(words in notes for words in ("gravity", "no metric (1 of 3)", "'gold'"))


def test_a_fiber_with_the_id_of_a_lightpath_keeps_its_own_entry():
    links = studied(with_rows(BUSY, fibers=[Fiber("LN", "A", "Z", capacity_gbps=10)])).links
    assert (links["LN"].ref, links["fiber:LN"].ref) == ("lightpath:LN", "fiber:LN")


def test_a_further_risk_is_told_without_what_is_down_already():
    loads = studied(BUSY, "fiber:AN")
    assert loads.story == "losing fiber AN takes down LN, whose traffic moves to LS and LM"
    assert loads.links["LM"].worst_story == "losing fiber AS takes down LS, whose traffic moves to LM"
    assert (loads.links["LN"].down, loads.links["LN"].change_gbps, loads.links["LS"].change_gbps) == (True, -70, 60)


def test_a_layer_under_the_traffic_is_listed_when_it_is_asked_for():
    assert list(studied(BUSY).links) == ["LN", "LS", "LM"]
    assert studied(BUSY, layer="fiber").links["AN"].load_gbps == 70


def test_listing_only_what_changed_leaves_the_figures_whole():
    idle = with_rows(BUSY, lightpaths=[Lightpath("LX", "RA", "RZ", ("fiber:AM", "fiber:MZ"), metric=9)])
    whole, part = (studied(idle, "fiber:AN", changed=changed) for changed in (False, True))
    assert whole.links.keys() - part.links.keys() == {"LX"}
    assert (replace(part, links=whole.links), verdict(part)) == (whole, verdict(whole))


def test_an_estimate_of_no_minutes_from_few_samples_is_not_stored():
    link = replace(studied(BUSY).links["LM"], minutes_over_per_year=0.0)
    for most, stored in ((0.2, 0.0), (900.0, None)):
        assert planning_figures(replace(link, minutes_over_interval=(0.0, most)))["minutes_over_per_year"] == stored


def test_the_minutes_a_year_are_those_of_the_layer_that_is_asked_for():
    roomy = with_links(**{key: {"capacity_gbps": 400} for key in ("LN", "LS", "LM")})
    exposure = Exposure(FailureModel(replace(roomy, fibers=tuple(f._replace(capacity_gbps=1) for f in BUSY.fibers))))
    for layer, over in (("ip", False), ("fiber", True), (None, True)):
        study = Study(Listing(Traffic(exposure), Checking(exposure)), layer=layer)
        study.try_each_risk(UNLIMITED)
        study.count_minutes(UNLIMITED)
        assert (study.answer().how_often.any_link_over.minutes_per_year > 0) is over


def test_a_capacity_of_0_is_told_in_words_and_hides_no_other_link():
    loads = studied(with_links(LM={"capacity_gbps": 0}))
    assert (
        "LM carries traffic with a capacity of 0; of the rest, the fullest link, LN, reaches 130%" in verdict(loads)[1]
    )
    assert "LM" in loads.links_over and "null in JSON" in loads.notes[-1]
