// The map of `route compare`. The address after # names the place in view, so a link to it can be passed on.

const ROUTE_STYLES = [{ color: COLOURS.routes[0], weight: 4.5 }, { color: COLOURS.routes[1], weight: 2.2 }];

class ComparisonMap extends BaseMap {
  constructor(found) {
    super(found.coast, found.routes.flatMap((route) => route.parts.flat()));
    this.found = found;
    this.pins = [
      ...found.places.map((place, at) => ({ ...place, address: `#place-${at + 1}`, text: String(at + 1), tone: "shared" })),
      ...found.unjudged.map((part, at) => ({ ...part, address: `#unjudged-${at + 1}`, text: "?", tone: "unknown" })),
    ];
    this.draw();
    this.map.on("moveend", () => this.relabel());
    this.relabel();
  }

  draw() {
    const { routes, places, unjudged, sites, ends, distance } = this.found;
    const add = (shape) => shape.addTo(this.map);
    const band = { renderer: L.canvas({ pane: "grounds" }), color: COLOURS.down, weight: 16 };
    for (const { line } of places) add(L.polyline([line[0], ...line], band));
    routes.forEach((route, at) => add(L.polyline(route.parts, { interactive: false, ...ROUTE_STYLES[at] })));
    for (const style of [{ color: "#fff", weight: 5, opacity: 0.8 }, { color: COLOURS.unknown, weight: 3.5, dashArray: DASHES }]) {
      if (unjudged.length) add(L.polyline(unjudged.map((part) => part.line), { interactive: false, ...style }));
    }
    const dot = { color: "#fff", weight: 1, fillOpacity: 1, interactive: false };
    for (const site of sites) add(L.circleMarker(site.point, { ...dot, fillColor: COLOURS.site, radius: 3.5 }));
    for (const end of ends) add(L.circleMarker(end, { ...dot, fillColor: COLOURS.cause, radius: 7 }));
    fill(byId("legend"), [
      ...routes.map((route, at) => [ROUTE_STYLES[at].color, route.name]),
      places.length && [COLOURS.down, `Within ${figure(distance)} m`],
      unjudged.length && [COLOURS.unknown, "Could not be judged", true],
    ].filter(Boolean).map(legendRow));
  }

  get picked() {
    return this.pins.find((pin) => pin.address === location.hash);
  }

  // The pins of the longest places that fit, then the names of sites and ends.
  relabel() {
    const { sites, ends } = this.found;
    this.labels.clearLayers();
    const boxes = [];
    for (const { point, address, text, tone } of this.spaced([this.picked, ...this.pins].filter(Boolean), (pin) => pin.point, 24, 100)) {
      const at = this.map.latLngToContainerPoint(point);
      boxes.push(L.bounds(at.subtract([11, 30]), at.add([11, -8])));
      this.pin(point, `number ${tone}`, el("a", { href: address }, text));
    }
    for (const site of this.spaced(sites.filter((one) => one.name), (one) => one.point, 20, 60)) this.label(site.point, site.name, boxes);
    for (const end of ends) this.label(end, "Shared end", boxes, true);
  }

  show() {
    const line = location.hash === "#closest" && this.found.closest ? [this.found.closest] : this.picked?.line;
    this.frame(line ? L.latLngBounds(line).pad(0.15) : this.whole);
    this.relabel();
    for (const row of byId("details").querySelectorAll("a")) row.classList.toggle("picked", row.hash === location.hash);
  }
}

const report = readData().then((found) => {
  const comparisonMap = new ComparisonMap(found);
  addEventListener("hashchange", () => comparisonMap.show());
  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[href^='#']");
    if (!anchor || anchor.closest(".leaflet-control")) return;
    if (anchor.hash === location.hash) comparisonMap.show();
    byId("explorer").scrollIntoView({ block: "nearest" });
  });
  comparisonMap.show();
  document.body.dataset.ready = "true";
  return comparisonMap;
});
