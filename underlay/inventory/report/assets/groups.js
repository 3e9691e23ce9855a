// Risk groups on the map. However many overlap, their ground is one even tint, and only the marks that fit are drawn.

const MOST_OUTLINES = 12;
const MOST_TIED = 30; // groups in view beyond which their ties to their members would be a thicket
const MARK_SPACING = 22;
const ROUND = { smoothFactor: 0.2 }; // or a circle shows its corners

// The panes are translucent and what is drawn in them is opaque, so overlaps do not darken.
class GroupGround {
  constructor(networkMap) {
    this.networkMap = networkMap;
    this.inventory = networkMap.inventory;
    this.areas = { renderer: L.canvas({ pane: "areas" }), interactive: false, stroke: false, fillOpacity: 1, ...ROUND };
    this.bands = { renderer: L.canvas({ pane: "grounds" }), interactive: false, color: COLOURS.group };
  }

  shapes(groups, colour) {
    const grounds = groups.map((group) => this.inventory.groundOf(group));
    const stretches = grounds.flatMap((ground) => ground.stretches ?? []);
    return [
      ...grounds.filter((ground) => ground.area).map((ground) => L.polygon(ground.area, { ...this.areas, fillColor: colour })),
      ...(stretches.length ? [L.polyline(stretches, { ...this.bands, weight: 11 })] : []),
    ];
  }

  // Those that take most down come first.
  ranked(groups) {
    const { inventory } = this;
    const harm = (group) => [inventory.count(group, "lost"), group.splits?.length ?? 0, inventory.count(group, "down")];
    const harms = new Map(groups.map((group) => [group, harm(group)]));
    return groups.sort((a, b) => harms.get(b).map((value, at) => value - harms.get(a)[at]).find(Boolean) ?? 0);
  }

  // For the present view: the groups that get a mark, the lines that go with them, and how many are left without.
  inView(groups) {
    const { inventory, networkMap } = this;
    const pointOf = (group) => inventory.pointOf(group);
    const view = networkMap.map.getBounds();
    const present = groups.filter((group) => view.contains(pointOf(group)));
    const crowded = present.length > MOST_TIED;
    const marked = networkMap.spaced(present, pointOf, crowded ? MARK_SPACING : 5, CROWDED / 4);
    const style = (group) => ({ color: groupColour(inventory, group), weight: 1.2, interactive: false, fill: false, ...ROUND });
    const outlined = networkMap.spaced(marked.filter((group) => inventory.groundOf(group).area), pointOf, crowded ? 50 : 0, MOST_OUTLINES);
    const tied = crowded ? [] : marked.filter((group) => inventory.map.ties[group.number]?.length <= 4);
    const lines = [
      ...outlined.map((group) => L.polygon(inventory.groundOf(group).area, style(group))),
      ...tied.map((group) => L.polyline(inventory.map.ties[group.number].map((end) => [pointOf(group), end]), style(group))),
    ];
    return { marked, lines, unmarked: present.length - marked.length };
  }

  over(groups, { lat, lng }) {
    const crossings = (ring) => ring.filter(([y, x], at) => {
      const [lastY, lastX] = ring.at(at - 1);
      return y > lat !== lastY > lat && lng < x + ((lat - y) * (lastX - x)) / (lastY - y);
    }).length;
    return groups.filter((group) => this.inventory.groundOf(group).area?.reduce((sum, ring) => sum + crossings(ring), 0) % 2);
  }
}

function groupColour(inventory, group) {
  return group.disc ? COLOURS.disc : inventory.groundOf(group).area ? COLOURS.hazard : COLOURS.group;
}
