// What is picked, drawn over the dimmed map on a canvas of its own, so that a click redraws nothing else.

class Highlight {
  constructor(networkMap) {
    this.networkMap = networkMap;
    this.inventory = networkMap.inventory;
    this.style = { renderer: L.canvas({ pane: "highlight" }), interactive: false };
    this.group = L.featureGroup().addTo(networkMap.map);
  }

  clear(keys) {
    this.group.clearLayers();
    this.networkMap.named.clear();
    byId("map").classList.toggle("dimmed", Boolean(keys));
    this.networkMap.showLegend(keys);
  }

  lines(shapes, color, weight, more) {
    if (shapes.length) this.group.addLayer(L.polyline(shapes, { ...this.style, color, weight, ...more }));
  }

  links(links, color, weight, more) {
    this.lines([...new Set(links)].flatMap((one) => this.inventory.map.shapes[one.number] ?? []), color, weight, more);
  }

  points(things, fillColor, radius) {
    const marks = new Map(things.map((thing) => [this.inventory.pointOf(thing), thing]));
    for (const [point, thing] of marks) {
      this.networkMap.named.add(point);
      if (point) this.group.addLayer(marker(thing.kind, point, { ...this.style, fillColor, radius, weight: 1.5 }));
    }
  }

  // Links as the fibers that they ride; where that is not known, as dots.
  route(links, colour, weight, more) {
    const ground = this.inventory.ground(links);
    this.links(ground.filter((one) => !one.unknown), colour, weight, more);
    this.links(ground.filter((one) => one.unknown), COLOURS.unknown, 3.5, { dashArray: DASHES });
  }

  spokes(thing, ends, colour) {
    const point = this.inventory.pointOf(thing);
    if (point) this.lines(ends.map((end) => [point, end]), colour, 1.5, { dashArray: "4 4" });
  }

  // Where groups lie: their areas, and the stretches that their fibers share.
  grounds(groups, color) {
    const grounds = groups.map((group) => this.inventory.groundOf(group));
    const areas = grounds.filter((ground) => ground.area).slice(0, MOST_OUTLINES);
    const outline = (rings, more) => this.group.addLayer(L.polygon(rings, { ...this.style, color, weight: 1.5, ...ROUND, ...more }));
    for (const { area, fade } of areas) {
      outline(area, { fillOpacity: 0.12 / areas.length });
      if (fade) outline(fade, { fill: false, dashArray: "4 4" });
    }
    this.lines(grounds.flatMap((ground) => ground.stretches ?? []), color, 15, { opacity: 0.5 });
  }

  failure(things, { down, cutOff = [] }) {
    const { inventory } = this;
    const lightpaths = down.filter((one) => one.kind === "lightpath");
    const feeding = things.map((thing) => [...inventory.things.filter((one) => one.feeds?.includes(thing.number)), ...inventory.at(thing.feeds)]);
    this.clear([
      [COLOURS.cause, "Fails"],
      [COLOURS.down, "Goes down with it"],
      lightpaths.length && [COLOURS.lightpath, "Lost lightpaths"],
      cutOff.length && [COLOURS.cutOff, "Cut off"],
      feeding.flat().length && [COLOURS.power, "Power feed", true],
      inventory.ground([...things, ...lightpaths]).some((one) => one.unknown) && [COLOURS.unknown, "Route unknown", true],
    ].filter(Boolean));
    this.grounds(things, COLOURS.cause);
    this.route(lightpaths, COLOURS.lightpath, 2.2);
    things.forEach((thing, at) => this.spokes(thing, feeding[at].map((one) => inventory.pointOf(one)), COLOURS.power));
    this.links(down.filter((one) => one.kind !== "lightpath"), COLOURS.down, 4.5);
    this.points(cutOff, COLOURS.cutOff, 6);
    this.points(down, COLOURS.down, 5.5);
    for (const thing of things) this.spokes(thing, inventory.map.ties[thing.number] ?? [], COLOURS.cause);
    this.route(things, COLOURS.cause, 6);
    this.points(things, COLOURS.cause, 8);
    this.points(things.flatMap((thing) => inventory.at(thing.ends)), COLOURS.cause, 3.5);
  }

  // Under a failure that is drawn: the links that gain traffic, the wider the more, and how full the overfilled get.
  traffic({ over, gains }) {
    const { inventory } = this;
    const gain = ([number, way, load]) => load - inventory.things[number].load.now[way];
    const most = Math.max(...[...over.rows, ...gains.rows].map(gain));
    const above = this.group.getLayers();
    const larger = gains.rows.filter((row) => gain(row) >= most / 5); // the slight ones would be a thicket
    for (const [rows, colour, least] of [[larger, COLOURS.gain, 1.2], [over.rows, COLOURS.over, 3]]) {
      for (const row of rows) this.links(inventory.at([row[0]]), colour, least + (3 * gain(row)) / most);
    }
    for (const layer of above) layer.bringToFront();
    for (const [rank, [number, , load]] of over.rows.slice(0, MOST_OUTLINES).entries()) {
      const line = inventory.map.shapes[number][0];
      const middle = L.latLngBounds([Math.floor, Math.ceil].map((round) => line[round((line.length - 1) / 2)])).getCenter();
      const icon = L.divIcon({ className: "fullness", iconSize: [0, 0], html: el("span", {}, percent(shareOf(inventory.things[number], load))) });
      this.group.addLayer(L.marker(middle, { icon, pane: "labels", zIndexOffset: 1000 * (MOST_OUTLINES - rank), interactive: false, keyboard: false }));
    }
    byId("legend").append(...[larger.length && [COLOURS.gain, larger.length < gains.count ? "Gains most traffic" : "Gains traffic"], over.count && [COLOURS.over, "Overfilled"]].filter(Boolean).map(legendRow));
  }

  doubted(things, moveMap) {
    const links = things.flatMap((one) => (one.kind === "service" ? this.inventory.at(one.routes.flat()) : [one]));
    this.clear([[COLOURS.unknown, "In doubt"]]);
    this.route(links, COLOURS.unknown, 5);
    this.points(links, COLOURS.unknown, 7);
    if (moveMap) this.bringIntoView();
  }

  service(service) {
    const { inventory } = this;
    const shared = inventory.at(service.shared);
    const many = service.routes.length > 1;
    this.clear([
      ...service.routes.map((_, at) => [routeColour(at), routeName(at)]),
      many && shared.length && [COLOURS.down, "Shared by all routes"],
      service.unknown.length && [COLOURS.unknown, "Route unknown", true],
      !service.routes.length && [COLOURS.unknown, "No route on record", true],
    ].filter(Boolean));
    const ends = inventory.at(service.ends);
    if (!service.routes.length) this.spokes(ends[0], [inventory.pointOf(ends[1])], COLOURS.unknown);
    if (many) {
      this.links(shared, COLOURS.down, 15, { opacity: 0.5 });
      this.grounds(shared, COLOURS.down);
    }
    // Each route is thinner than the one before, so that both show where they run together.
    service.routes.forEach((route, at) => this.route(inventory.at(route), routeColour(at), Math.max(1.5, 6 - 2.6 * at)));
    this.points(ends, COLOURS.cause, 7);
    if (!many) return;
    for (const risk of shared.slice(0, MOST_OUTLINES)) this.spokes(risk, inventory.map.ties[risk.number] ?? [], COLOURS.down);
    this.points(shared, COLOURS.down, shared.length > MOST_OUTLINES ? 4.5 : 8);
  }

  // Move the map only if what is drawn is out of view or too small to make out.
  bringIntoView(item) {
    const { stretches, area, fade } = item ? this.inventory.groundOf(item) : {};
    const ground = fade ?? area ?? stretches;
    const bounds = ground ? L.latLngBounds(ground.flat()).pad(0.3) : this.group.getBounds();
    if (!bounds.isValid()) return;
    const { map } = this.networkMap;
    const size = map.project(bounds.getNorthEast()).distanceTo(map.project(bounds.getSouthWest()));
    if (!size) map.panInside(bounds.getCenter(), { padding: [40, 40], animate: false });
    else if (size < map.getSize().y / 2 || !map.getBounds().contains(bounds)) this.networkMap.frame(bounds.pad(0.15));
  }
}

const routeColour = (at) => COLOURS.routes[at % COLOURS.routes.length];
const routeName = (at) => (at ? `Protection${at > 1 ? ` ${at}` : ""}` : "Working");
