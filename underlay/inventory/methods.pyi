# Generated from the questions' declarations by `python -m tests.generated`.
# fmt: off
# ruff: noqa
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from underlay.inventory.snapshot import Snapshots
from underlay.analytics.geography.comparison import RouteComparison
from underlay.inventory.answer import Answer
from underlay.inventory.audit.fixes import FixPlan
from underlay.inventory.audit.run import Audit
from underlay.inventory.questions.common.odds import Odds
from underlay.inventory.questions.connectivity import SupplyConnectivity
from underlay.inventory.questions.cut import Cut
from underlay.inventory.questions.double_failures import WorstPairs
from underlay.inventory.questions.impact import Impact
from underlay.inventory.questions.network_compare import Comparison
from underlay.inventory.questions.plan_fixes import AppliedFixes
from underlay.inventory.questions.plan_lightpaths import AppliedPlan
from underlay.inventory.questions.plan_lightpaths import LightpathPlan
from underlay.inventory.questions.plan_supplies import SuppliesPlan
from underlay.inventory.questions.reliability import LayerReliability
from underlay.inventory.questions.risks_ducts import ProposedDucts
from underlay.inventory.questions.risks_feeds import Feeds
from underlay.inventory.questions.risks_hazards import ProposedHazards
from underlay.inventory.questions.risks_regions import ProposedRegions
from underlay.inventory.questions.route_disjoint import DisjointRoutes
from underlay.inventory.questions.route_reliable import ReliableRoutes
from underlay.inventory.questions.route_resilient import ResilientRoutes
from underlay.inventory.questions.route_survivable import SurvivableRoutes
from underlay.inventory.questions.survivability import Survivability
from underlay.inventory.traffic.result import Loads
from underlay.inventory.windows import Maintenance
from underlay.loaders.formats.netbox.write_back import WrittenBack

class SharedOptions(TypedDict, total=False):
    risks: Sequence[str] | None
    """Count only these kinds of risk, out of fiber, node, group (SRLGs), supply and line (power lines). By default all of them count."""
    layer: str | None
    """Ask about this layer, such as fiber or ip. The default is the top layer."""
    time_limit: float
    """Stop searching after this long, and give the best answer found by then."""
    seed: int
    """Seed the randomized methods, so that they can be repeated."""
    write: bool
    """Write the results back to the database."""
    cascade: bool
    """Let overloaded power lines trip in a cascade."""
    workers: int | None
    """Use this many local processes. The default is one for each core."""
    scheduler: str | None
    """Run on the workers of this Dask scheduler instead of local processes."""

class Questions:
    name: str
    _snapshots: Snapshots
    def audit(self, *, events: Literal['independent', 'exclusive'] = 'independent', report: str | Path | None = None, metrics: str | Path | None = None, notify: bool = False, fresh: bool = False, **options: Unpack[SharedOptions]) -> Answer[Audit]:
        """Find the SRLGs and other single points of failure.

        The audit tries the failure of each fiber, node, SRLG, power supply and power line. It reports the services
        whose routes all fail together and the layers that split, works out each service's downtime, and proposes
        diverse routes. It reuses those results of the last audit that no change can have reached. --events changes
        only the probabilities: the verdicts always rest on every risk.

        It writes back the findings, and figures on the services, layers and risks.

        Args:
            events: Risks normally occur independently. With exclusive, only SRLGs count, and at most one fails at a
                time.
            report: Also write an HTML report with a map.
            metrics: Also write metrics for Prometheus.
            notify: Post the findings that changed to the webhook in UNDERLAY_WEBHOOK_URL.
            fresh: Work everything out anew, and reuse nothing from the last audit.
        """
    def connectivity(self, a: str | None = None, z: str | None = None, *, method: Literal['search', 'program', 'contraction'] = 'search', supply_network: bool = False, **options: Unpack[SharedOptions]) -> Answer[SupplyConnectivity]:
        """Find the fewest power supplies whose loss splits a layer.

        A node goes down when all of its feeds do. With two nodes, it finds the fewest supplies whose loss leaves no
        route between them.

        It writes back a run with the cut, and for a whole layer also the layer's supply connectivity.

        Args:
            a: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            z: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            method: Both search and program (an integer program) are exact. Contraction is a quick approximation.
            supply_network: Ask the other way round, for the fewest network nodes whose loss splits the power grid.
        """
    def cut(self, a: str | None = None, z: str | None = None, *, max_cuts: int | None = None, **options: Unpack[SharedOptions]) -> Answer[Cut]:
        """Find the fewest failures that split a layer.

        This is the minimum cut, counted in risks instead of links: an SRLG that takes five links counts once. With
        two nodes, it finds the fewest failures that leave no route between them.

        It writes back a run with the size and the number of the cuts.

        Args:
            a: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            z: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            max_cuts: List at most this many cuts. The default is 1000, of which 20 are printed.
        """
    def double_failures(self, *, top: int = 10, measure: Literal['services', 'bandwidth'] = 'services', **options: Unpack[SharedOptions]) -> Answer[WorstPairs]:
        """Find the pairs of failures that do the most harm.

        It ranks pairs of risks in three ways: by what they take down, by what they take down beyond what each does
        alone, and by how likely they are.

        It writes back a run with the worst pair.

        Args:
            top: List this many pairs in each ranking.
            measure: Weigh a loss by the number of services, or by their bandwidth.
        """
    def impact(self, *references: str, **options: Unpack[SharedOptions]) -> Answer[Impact]:
        """Show what goes down when these things fail together.

        Name any fibers, nodes, lightpaths, SRLGs, power supplies or power lines. The answer lists the nodes, links
        and services that go down with them and the nodes that they cut off from the rest of a layer. It follows a
        cascade in the power grid round by round.

        It writes back a run with the number of services lost.

        Args:
            references: What fails, as a reference such as group:D9, an id or a node's name.
        """
    def maintenance(self, file: str | Path, *, timezone: str | None = None, date_order: Literal['dmy', 'mdy', 'ymd'] | None = None, encoding: str | None = None, upcoming: bool = False, **options: Unpack[SharedOptions]) -> Answer[Maintenance]:
        """Show what planned maintenance windows take down.

        For each stretch of time in which the same windows are open, it lists the services that are down, those that
        are left without protection, the nodes that are cut off, the links that overfill, the traffic that is lost,
        and the further failures that would do more harm than usual. Only the latest version of a notice counts, and
        a cancelled one takes nothing down.

        It writes back a run with the number of windows and of services lost.

        Args:
            file: A carrier's notice (.ics or .eml), a CSV file or workbook with the columns reference, start and
                end, or a folder of these.
            timezone: Read times that name no zone in this one, such as Europe/Berlin, and answer in it instead of
                UTC.
            date_order: Read dates such as 01/02/2027 with day, month and year in this order.
            encoding: Read the file in this encoding, such as cp1250. By default it is told from the content.
            upcoming: Leave out the windows that are over.
        """
    def network_compare(self, before: str, after: str, **options: Unpack[SharedOptions]) -> Answer[Comparison]:
        """Audit two networks and show what differs.

        Use it to try a change on a copy made by `underlay network fork`. Each audit gets half of the time limit.

        It writes nothing back.

        Args:
            before: The name of a network.
            after: The name of another network, such as a changed fork of the first.
        """
    def plan_fixes(self, *, max_changes: int = 20, kinds: Sequence[str] | None = None, max_feed_km: float | None = None, apply: bool = False, revision: int | None = None, run: str | None = None, **options: Unpack[SharedOptions]) -> Answer[FixPlan | AppliedFixes]:
        """Rank the changes that close the audit's findings.

        It proposes new routes for services and lightpaths, and further power feeds. The changed network is audited
        before the plan is shown, so that no change makes something else worse.

        It writes back a run with the plan. The inventory changes only with --apply.

        Args:
            max_changes: Propose at most this many changes.
            kinds: Propose only these kinds of change, out of reroute (a service), protect (a service), move (a
                lightpath) and feed (a node). By default all are tried.
            max_feed_km: Allow no new power feed longer than this.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
            run: With --apply, store the plan that this earlier run showed instead of planning again.
        """
    def plan_lightpaths(self, *, method: str = 'reroute', unrouted: bool = False, max_changes: int | None = None, max_km: float | None = None, max_per_fiber: int | None = None, over: str | None = None, allow_weakening: bool = False, apply: bool = False, revision: int | None = None, run: str | None = None, **options: Unpack[SharedOptions]) -> Answer[LightpathPlan | AppliedPlan]:
        """Reroute lightpaths so that their layer is harder to split.

        It looks for the routes over the layer below that make the minimum cut largest, and then such cuts fewest.
        By default it makes no change that weakens a protected service or a declared pair.

        It writes back a run with the proposed routes. The inventory changes only with --apply.

        Args:
            method: The default, reroute, improves the routing by local search. The methods shortest, survive, mcf-
                mincut and mcf-lf are there to compare with.
            unrouted: Route only the lightpaths that have no route yet.
            max_changes: Change at most this many lightpaths.
            max_km: Allow no route longer than this.
            max_per_fiber: Allow at most this many lightpaths on one fiber.
            over: Route over this layer. The default is the one that the lightpaths ride most today.
            allow_weakening: Allow changes after which a protected service or a declared pair shares a new risk.
                They are named.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
            run: With --apply, store the plan that this earlier run showed instead of planning again.
        """
    def plan_supplies(self, a: str | None = None, z: str | None = None, *, add: int | None = None, feeds: int | None = None, max_km: float | None = None, max_consumers: int | None = None, two_way: bool = False, method: Literal['search', 'paths', 'dominating', 'grouped', 'random'] = 'search', allow_weakening: bool = False, apply: bool = False, revision: int | None = None, **options: Unpack[SharedOptions]) -> Answer[SuppliesPlan]:
        """Choose power feeds so that a layer is harder to split.

        It chooses which supplies feed which nodes, so that as many supplies as possible must fail before the layer
        splits or, with two nodes, before no route is left between them. By default it avoids feeds that weaken a
        protected service or a declared pair.

        It writes back a run with the figures before and after. The inventory changes only with --apply.

        Args:
            a: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            z: One end, as a node's id or name. Leave both ends out to ask about the whole layer.
            add: Keep all of today's feeds, and add at most this many.
            feeds: Give each node this many feeds, or with --add at most this many. The default is as many as today.
            max_km: Allow no new power feed longer than this.
            max_consumers: Let one supply feed at most this many nodes.
            two_way: Let the grid's buses also depend on the nodes that they feed, and plan for both networks.
            method: The default, search, starts from today's feeds and from the other methods, and improves on them.
                The others are published methods and a random baseline, to compare with.
            allow_weakening: Allow changes after which a protected service or a declared pair shares a new risk.
                They are named.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
        """
    def reliability(self, *, polynomial: bool = False, p: float | None = None, q: float | None = None, events: Literal['independent', 'exclusive'] = 'independent', method: str = 'auto', epsilon: float = 0.01, confidence: float = 0.99, samples: int | None = None, memory_mb: int = 1024, **options: Unpack[SharedOptions]) -> Answer[LayerReliability]:
        """Find how likely a layer is to split or lose a node.

        All combinations of failures count, with the SRLGs and fibers that links share. The answer also ranks the
        fibers by how much they add to that probability.

        It writes back a run with the probability and, with the stored probabilities, each fiber's importance.

        Args:
            polynomial: Also count, for each number of failures, the sets of that size that split the layer.
            p: Let every fiber fail with this probability instead of its own.
            q: Let every node fail with this probability instead of its own.
            events: Risks normally occur independently. With exclusive, only SRLGs count, and at most one fails at a
                time.
            method: The default, auto, is exact where that is feasible and samples otherwise. The exact methods are
                frontier and enumeration. One probability can be sampled with rare-event or monte-carlo, and the
                polynomial with adaptive, mixed, mixed-kruskal-katona, mixed-importance or absolute.
            epsilon: Stop sampling once the relative error is this small.
            confidence: An estimate's interval holds the true value with this probability.
            samples: With the method monte-carlo, draw exactly this many samples.
            memory_mb: Let the frontier method use this much memory.
        """
    def risks_ducts(self, *, distance: float = 25.0, length: float = 200.0, crossings: bool = True, apply: bool = False, revision: int | None = None, **options: Unpack[SharedOptions]) -> Answer[ProposedDucts]:
        """Find SRLGs where fibers run together or cross on the map.

        It compares the drawn routes of the fibers, and proposes a risk group for each place where one dig could cut
        several of them.

        It writes back a run with the number of groups. The inventory changes only with --apply.

        Args:
            distance: Fibers count as running together while they are at most this far apart.
            length: Fibers share a duct if they run together for at least this long a way.
            crossings: Propose an SRLG where fibers only cross.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
        """
    def risks_feeds(self, *, count: int = 1, max_km: float | None = None, kind: str | None = None, apply: bool = False, revision: int | None = None, **options: Unpack[SharedOptions]) -> Answer[Feeds]:
        """Guess the power feeds of sites that have none on record.

        It proposes the nearest supplies. Stored guesses are marked as assumed, and each run replaces those of the
        last.

        It writes back a run with the number of feeds. The inventory changes only with --apply.

        Args:
            count: Propose this many supplies for each site.
            max_km: Allow no new power feed longer than this.
            kind: Consider only supply nodes of this kind, such as substation.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
        """
    def risks_hazards(self, file: str | Path, *, encoding: str | None = None, apply: bool = False, revision: int | None = None, **options: Unpack[SharedOptions]) -> Answer[ProposedHazards]:
        """Turn hazard areas, such as flood plains, into SRLGs.

        Each hazard becomes a risk group of the fibers, nodes and parts of the power grid that it reaches.

        It writes back a run with the number of groups. The inventory changes only with --apply.

        Args:
            file: The hazards, as areas or circles in GeoJSON or CSV.
            encoding: Read the file in this encoding, such as cp1250. By default it is told from the content.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
        """
    def risks_regions(self, *, radius_km: float, apply: bool = False, revision: int | None = None, **options: Unpack[SharedOptions]) -> Answer[ProposedRegions]:
        """Find the SRLGs of any disaster of a given radius.

        It lists each largest set of fibers, nodes and parts of the power grid that one disc can take, wherever its
        centre is. These are the regional SRLGs of the literature.

        It writes back a run with the number of groups. The inventory changes only with --apply.

        Args:
            radius_km: The disaster takes everything this near to its centre.
            apply: Store the proposal. Either all of it is stored or none.
            revision: Refuse to store anything unless the network is still at this revision.
        """
    def route_check(self, a: str, z: str, *routes: Sequence[str], events: Literal['independent', 'exclusive'] = 'independent', method: Literal['exact', 'karp-luby', 'bounds'] = 'exact', epsilon: float = 0.01, confidence: float = 0.99, save_as: str | None = None, **options: Unpack[SharedOptions]) -> Answer[Odds]:
        """Check how likely your routes are to fail together.

        It lists the SRLGs and other risks that the routes share, and gives the probability that all of them are
        down at once. Failures of the two ends themselves are not counted, since no route could avoid them.

        It writes back a run with the routes and their failure probability.

        Args:
            a: One end, as a node's id or name.
            z: One end, as a node's id or name.
            routes: A route, as its links from either end, such as 'L1|L2'. Give one for each route.
            events: Risks normally occur independently. With exclusive, only SRLGs count, and at most one fails at a
                time.
            method: Compute exactly with a binary decision diagram (BDD), estimate by sampling, or give only bounds.
            epsilon: Stop sampling once the relative error is this small.
            confidence: An estimate's interval holds the true value with this probability.
            save_as: Store the routes as those of this service.
        """
    def route_compare(self, first: str | Path, second: str | Path, *, distance: float | None = None, report: str | Path | None = None, **options: Unpack[SharedOptions]) -> Answer[RouteComparison]:
        """Find where two routes touch, from two map files such as carriers' KMZ.

        All the lines in a file are one route. The answer is diverse, not diverse or not known. It gives the closest
        approach, each shared stretch and crossing with its place and length, and the parts that are too roughly
        drawn to judge. The routes' approach to an end that they share does not count.

        It needs no database, and stores nothing.

        Args:
            first: A map of one route: KMZ, KML, GeoJSON, Shapefile or another map format.
            second: A map of the other route.
            distance: The routes touch where they are at most this far apart: 25, or UNDERLAY_DISTANCE_M.
            report: Also write an HTML page with a map, to send to the carrier.
        """
    def route_disjoint(self, a: str, z: str, *, save_as: str | None = None, **options: Unpack[SharedOptions]) -> Answer[DisjointRoutes]:
        """Find two SRLG-disjoint routes between two nodes.

        The routes share no SRLG, fiber, node or power supply if such a pair exists, and otherwise as few as
        possible. Among equally diverse pairs it takes the one with the fewest shared links, and then the shortest.

        It writes back a run with the routes and the risks that they share.

        Args:
            a: One end, as a node's id or name.
            z: One end, as a node's id or name.
            save_as: Store the routes as those of this service.
        """
    def route_reliable(self, a: str, z: str, *, paths: int = 1, disjoint: Literal['none', 'link', 'node'] = 'none', events: Literal['independent', 'exclusive'] = 'independent', method: str = 'exact', save_as: str | None = None, **options: Unpack[SharedOptions]) -> Answer[ReliableRoutes]:
        """Find the route or pair that is least likely to fail.

        A pair fails when both of its routes are down, so the SRLGs that they share weigh most. Failures of the two
        ends themselves are not counted.

        It writes back a run with the routes and their failure probability.

        Args:
            a: One end, as a node's id or name.
            z: One end, as a node's id or name.
            paths: Find one route, or a pair of routes.
            disjoint: Forbid the two routes of a pair to share any link, or any node.
            events: Risks normally occur independently. With exclusive, only SRLGs count, and at most one fails at a
                time.
            method: The default, exact, proves its answer. The published methods shortest, greedy, split-risks,
                lagrangian, ilp, widest, ilp-size and ilp-count are there to compare with.
            save_as: Store the routes as those of this service.
        """
    def route_resilient(self, a: str, z: str, *, paths: int = 1, disjoint: Literal['none', 'link', 'node'] = 'none', method: str = 'exact', save_as: str | None = None, **options: Unpack[SharedOptions]) -> Answer[ResilientRoutes]:
        """Find the route or pair that withstands the most failures.

        It needs no probabilities. It makes the smallest set of failures that takes down the routes as large as
        possible, and then makes such sets as few as possible.

        It writes back a run with the routes and the size of their smallest cut.

        Args:
            a: One end, as a node's id or name.
            z: One end, as a node's id or name.
            paths: Find one route, or a pair of routes.
            disjoint: Forbid the two routes of a pair to share any link, or any node.
            method: The default, exact, proves its answer. The published methods widest, ilp-size and ilp-count are
                there to compare with.
            save_as: Store the routes as those of this service.
        """
    def route_survivable(self, a: str, z: str, *, minimize: Literal['paths', 'fibers', 'cost'] = 'paths', method: Literal['exact', 'ilp', 'greedy', 'random-sweep', 'epsilon-net', 'rounding', 'fewest-fibers'] = 'exact', max_links: int | None = None, max_fibers: int | None = None, max_km: float | None = None, save_as: str | None = None, **options: Unpack[SharedOptions]) -> Answer[SurvivableRoutes]:
        """Find a set of routes that survives any single failure.

        Where no two routes are SRLG-disjoint, three or more may still do: whichever one risk fails, at least one of
        the routes stays up.

        It writes back a run with the routes.

        Args:
            a: One end, as a node's id or name.
            z: One end, as a node's id or name.
            minimize: Use the fewest routes, the fewest distinct fibers, or the smallest sum of each route's fibers.
            method: The default, exact, proves its answer. The others are published methods to compare with. They
                begin by listing every possible route, so they suit only small networks.
            max_links: Allow no route with more links than this.
            max_fibers: Allow no route that rides more distinct fibers than this.
            max_km: Allow no route longer than this.
            save_as: Store the routes as those of this service.
        """
    def survivability(self, *, max_links: int | None = None, max_fibers: int | None = None, max_km: float | None = None, max_pairs: int = 100, **options: Unpack[SharedOptions]) -> Answer[Survivability]:
        """Count how many routes each pair of nodes needs.

        For every pair of nodes in a layer, it finds the fewest routes that survive any single failure. It gives the
        share of pairs that can be protected at all, and the share for which two SRLG-disjoint routes are enough.

        It writes back a run with the shares, and the worst pairs.

        Args:
            max_links: Allow no route with more links than this.
            max_fibers: Allow no route that rides more distinct fibers than this.
            max_km: Allow no route longer than this.
            max_pairs: List this many of the pairs that cannot be protected, and as many that need three routes or
                more.
        """
    def traffic(self, *, fail: Sequence[str] | None = None, utilisation: float = 1.0, paths: Sequence[str] | None = None, sweep: bool = True, minutes: bool = True, changed: bool = False, **options: Unpack[SharedOptions]) -> Answer[Loads]:
        """Show how full each link gets, and which failure fills it.

        Demands follow the shortest paths by metric and split equally over equal next hops (ECMP), and services add
        their bandwidth on their routes. The answer has each link's load each way, its worst load under any single
        failure with the cause, the capacity that it needs, and the traffic that is lost.

        It writes back a run and, if it tried every risk on the intact network, figures on the links.

        Args:
            fail: Start with this down, as a reference, an id or a node's name. Give several to fail together.
            utilisation: A link is over its limit above this share of its capacity, such as 0.8.
            paths: Show the paths of the demand with this id. You can give several.
            sweep: Try each further failure, for the worst loads and the minutes a year.
            minutes: Work out the minutes a year of overload and of lost traffic.
            changed: List only the links that --fail changes, those over the limit, and the fullest.
        """
    def write_back(self, server: str | None = None, *, apply: bool = False, **options: Unpack[SharedOptions]) -> Answer[WrittenBack]:
        """Show the verdict on each circuit in NetBox.

        It sets the custom fields underlay_verdict and underlay_cause, and the tag underlay-shared-risk, on the
        circuits where they have changed. It touches nothing else.

        With --apply it writes to NetBox, and it never writes to the graph.

        Args:
            server: The NetBox that was loaded. The default is NETBOX_URL.
            apply: Write the changes. Without this, it is a dry run.
        """
