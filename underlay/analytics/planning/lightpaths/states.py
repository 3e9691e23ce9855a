"""Many sets of risks at once. A *mask* is an integer with a bit for each set, so one operation tests them all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations, islice
from math import comb

from underlay.analytics.bits import mask_of
from underlay.analytics.budget import Budget
from underlay.analytics.cuts.problem import in_time
from underlay.analytics.failure.model import NOTHING, Path
from underlay.analytics.planning.lightpaths.setting import Setting

MOST_STATES = 300_000
MOST_BITS = 2**31
MOST_STATES_UP_FRONT = 60_000


class States:
    """Sets of up to `largest` risks: all the small ones, and those larger that have been added."""

    def __init__(self, setting: Setting, largest: int, budget: Budget) -> None:
        self._setting, self._budget = setting, budget
        feeds = (feed for suppliers in setting.gates.feeds.values() for feed in suppliers)
        causes = NOTHING.union(*setting.causes.values(), *setting.own_causes.values(), *feeds)
        risks = sorted(cause for cause in causes if cause >= 0)
        self._room = min(MOST_STATES, MOST_BITS // (len(causes) + len(setting.causes) + 3 * len(setting.own_causes)))
        self._known: set[tuple[int, ...]] = set()
        self._with_cause: dict[int, int] = defaultdict(int)
        self._masks: dict[int, int] = {}
        self._last_up: dict[int, tuple[Path, int]] = {}
        self.all = 0
        self.of_size = [0] * (largest + 1)
        self.complete = True
        """Whether every set of up to `largest` risks is here."""
        for size in range(largest + 1):
            self.complete &= len(self._known) + comb(len(risks), size) <= min(MOST_STATES_UP_FRONT, self._room // 2)
            if self.complete:
                self.add(combinations(risks, size))

    @property
    def full(self) -> bool:
        return len(self._known) >= self._room

    def add(self, sets: Iterable[tuple[int, ...]]) -> None:
        """Add sets of risks, as far as there is room."""
        first = len(self._known)
        fresh = (state for state in in_time(map(_in_order, sets), self._budget) if state not in self._known)
        with_cause, of_size = defaultdict(list), defaultdict(list)
        for number, state in enumerate(islice(fresh, self._room - first)):
            self._known.add(state)
            of_size[len(state)].append(number)
            for cause in self._setting.gates.after(NOTHING, state):
                with_cause[cause].append(number)
        for cause, numbers in with_cause.items():
            self._with_cause[cause] |= mask_of(numbers) << first
        for size, numbers in of_size.items():
            self.of_size[size] |= mask_of(numbers) << first
        if of_size:
            self.all = (1 << len(self._known)) - 1
            self._masks.clear()
            self._last_up.clear()

    def down(self, thing: int) -> int:
        """Where a node or a lower link is down; for a lightpath, where it is down however it is routed."""
        if thing not in self._masks:
            setting, mask = self._setting, 0
            for cause in (setting.own_causes if thing in setting.own_causes else setting.causes)[thing]:
                mask |= self._with_cause[cause]
            self._masks[thing] = mask
        return self._masks[thing]

    def up(self, link: int, route: Path) -> int:
        """Where a lightpath is up on this route."""
        last_route, up = self._last_up.get(link, (None, 0))
        if route != last_route:
            down = self.down(link)
            for hop in route:
                down |= self.down(hop)
            up = self.all ^ down
            self._last_up[link] = route, up
        return up

    def split(self, links_up: Mapping[int, int]) -> int:
        """Where the layer is split: spread from the first node of each team that is up, and see who is left out."""
        reached, nodes_up = {}, {}
        for team in self._setting.teams:
            unseeded = self.all
            for node in team:
                nodes_up[node] = self.all ^ self.down(node)
                reached[node] = nodes_up[node] & unseeded
                unseeded &= self.down(node)
        links = [(*self._setting.layer.ends[link], up) for link, up in links_up.items()]
        spreading = True
        while spreading:
            spreading = False
            for a, z, up in in_time(links, self._budget):
                if crossing := (reached[a] ^ reached[z]) & up:
                    reached[a] |= crossing
                    reached[z] |= crossing
                    spreading = True
            links.reverse()
        split = 0
        for node, up in nodes_up.items():
            split |= up ^ reached[node]
        return split

    def counts(self, mask: int) -> tuple[int, ...]:
        """How many sets of each size a mask holds."""
        return tuple((mask & sized).bit_count() for sized in self.of_size)


def _in_order(risks: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(risks))
