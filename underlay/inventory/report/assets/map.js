// The network's map: the switchable layers, the legend and the names of sites.

const CROWDED = 400; // marks in view beyond which they are drawn small
const MOST_LABELS = 60;

class NetworkMap extends BaseMap {
  // `onPick` gets the things that a click is on.
  constructor(inventory, onPick) {
    const { coast, points, shapes, grounds } = inventory.map;
    const placed = Object.keys(points).filter((number) => !grounds[number]).map((number) => points[number]);
    super(coast, [...placed, ...inventory.ofKind("fiber").flatMap((fiber) => shapes[fiber.number][0])]);
    this.inventory = inventory;
    this.onPick = onPick;
    this.marks = [];
    this.named = new Set(); // the points of what is picked
    this.guessed = new Set(inventory.map.guessed);
    this.sites = inventory.ofKind("node").filter((node) => inventory.map.points[node.number]);
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -4] });
    this.colourings = colourings(inventory);
    this.colouring = this.colourings.find((way) => way.name === setting("colour")) ?? this.colourings[0];
    this.ground = new GroupGround(this);
    this.groupMarks = this.clickable([]).addTo(this.map);
    this.scale = this.markScale();
    this.addLayers();
    this.showLegend();
    this.map.on("moveend", () => {
      this.rescale();
      this.markGroups();
      this.relabel();
    });
    this.map.on("click", ({ latlng }) => onPick(this.named.size ? [] : this.ground.over(this.groupsShown, latlng)));
  }

  close() {
    cancelAnimationFrame(this.labelling);
    this.map.off().remove();
  }

  // From the bottom up. A layer is built when it is first shown.
  layerList() {
    const inventory = this.inventory;
    const fullestOnTop = (links) => [...links.filter((one) => !one.load), ...inventory.loaded.filter((one) => one.kind === links[0]?.kind).reverse()];
    const lightpaths = fullestOnTop(inventory.ofKind("lightpath"));
    const placed = (kind) => inventory.ofKind(kind).filter((thing) => inventory.map.points[thing.number]);
    const [fibers, groups] = [fullestOnTop(inventory.ofKind("fiber")), placed("group")];
    const power = [...inventory.ofKind("line"), ...placed("supply")];
    const routed = [...new Set(inventory.ofKind("lightpath").map((lightpath) => lightpath.layer))].map((layer) => ({
      name: `Layer ${layer}`,
      things: lightpaths.filter((lightpath) => lightpath.layer === layer),
      shown: !fibers.length,
    }));
    const loaded = routed.filter((layer) => layer.things.some((one) => one.load));
    const ofGroups = (name, colour) => {
      const things = groups.filter((group) => groupColour(inventory, group) === colour);
      return { name, things, shown: true, key: "◆", colour, ofGroups: true };
    };
    const unrouted = fibers.length ? lightpaths.filter((lightpath) => !lightpath.rides.length) : [];
    return [
      ...routed.filter((layer) => !loaded.includes(layer)),
      { name: "Unknown routes", things: unrouted, shown: true, key: "┅", colour: COLOURS.unknown },
      { name: "Fibers", things: fibers, shown: true },
      ...loaded.map((layer) => ({ ...layer, shown: layer.shown || Boolean(this.colouring.ofLoad), ofLoad: !layer.shown })),
      ofGroups("Regions", COLOURS.disc),
      ofGroups("Hazard areas", COLOURS.hazard),
      ofGroups("Ducts and SRLGs", COLOURS.group),
      { name: "Power", things: power, shown: power.length < CROWDED, key: "▲", colour: COLOURS.power },
      { name: "Sites", things: this.sites, shown: true, key: "●", colour: COLOURS.site, onTop: true },
    ].filter((layer) => layer.things.length);
  }

  addLayers() {
    this.layers = this.layerList();
    const chosen = setting("layers")?.split("\n");
    for (const layer of chosen ? this.layers : []) layer.shown = chosen.includes(layer.name);
    this.showSwitches();
  }

  keepLayers() {
    keepSetting("layers", this.layers.filter((layer) => layer.shown).map((layer) => layer.name).join("\n") || "none");
  }

  showSwitches() {
    const switches = this.layers.map((layer) => {
      const onchange = (event) => {
        layer.shown = event.target.checked;
        this.keepLayers();
        this.stack();
        this.relabel();
      };
      const key = layer.key && el("i", { ariaHidden: "true" }, layer.key);
      if (key) key.style.color = layer.colour;
      return el("label", {}, el("input", { type: "checkbox", checked: layer.shown, onchange }), layer.name, key);
    });
    fill(byId("layers"), switches.reverse());
    this.stack();
  }

  stack() {
    for (const layer of this.layers) {
      if (!layer.shown) layer.group?.remove();
      else (layer.group ??= this.build(layer)).addTo(this.map).bringToFront();
    }
    this.groupsShown = this.ground.ranked(this.layers.filter((layer) => layer.ofGroups && layer.shown).flatMap((layer) => layer.things));
    this.markGroups();
  }

  build(layer) {
    if (layer.ofGroups) return L.featureGroup(this.ground.shapes(layer.things, layer.colour));
    const marks = layer.things.map((thing) => this.markOf(thing));
    this.marks = this.marks.concat(marks);
    return this.clickable(marks);
  }

  // Sites stay on top, since a group's mark often stands on one.
  markGroups() {
    const { marked, lines, unmarked } = this.ground.inView(this.groupsShown);
    this.groupMarks.clearLayers();
    for (const line of lines) this.groupMarks.addLayer(line);
    for (const group of marked) this.groupMarks.addLayer(this.markOf(group));
    for (const layer of marked.length ? this.layers : []) if (layer.onTop && layer.shown) layer.group.bringToFront();
    fill(byId("crowding"), unmarked && `${counted(unmarked, "more group")} here with no mark: zoom in, or click an area or a fiber.`);
  }

  clickable(marks) {
    const group = L.featureGroup(marks);
    group.on("mouseover mousemove", ({ latlng, propagatedFrom }) => {
      this.tooltip.setContent(el("span", {}, this.tip(propagatedFrom.options.thing))).setLatLng(latlng).addTo(this.map);
    });
    group.on("mouseout remove", () => this.tooltip.remove());
    return group.on("click", (event) => this.onPick([event.propagatedFrom.options.thing]));
  }

  tip(thing) {
    if (thing.load && this.colouring.ofLoad) {
      const words = (loads) => (thing.load.capacity === null ? gbps(Math.max(...loads)) : percent(fullness(thing, loads)));
      return `${thing.title}: ${words(thing.load.now)} when intact, ${this.inventory.traffic.complete ? "" : "at least "}${words(thing.load.worst)} at worst`;
    }
    const lost = counted(this.inventory.count(thing, "lost"), "service");
    return this.inventory.services.length ? `${thing.title}: takes down ${this.inventory.hasUnknowns ? "at least " : ""}${lost}` : thing.title;
  }

  markOf(thing) {
    const { points, shapes } = this.inventory.map;
    const options = { thing, bubblingMouseEvents: false, ...this.styleOf(thing) };
    return shapes[thing.number] ? L.polyline(shapes[thing.number], options) : marker(thing.kind, points[thing.number], options);
  }

  styleOf(thing) {
    const scale = this.scale;
    const line = (color, weight, dashed, opacity = 1) => ({ color, weight: weight * scale, opacity, dashArray: dashed ? DASHES : null });
    if (this.colouring?.covers(thing)) {
      const { colour, weight, dashed } = this.colouring.classOf(thing);
      return { ...line(colour, weight, dashed), ...(dashed ? {} : PLAIN_ENDS) };
    }
    if (thing.kind === "fiber") return { ...line(RAMP[0], 1.2, false, 0.7), ...PLAIN_ENDS };
    if (thing.unknown) return line(COLOURS.unknown, 2.4, true);
    if (thing.kind === "lightpath") return line(COLOURS.lightpath, 1.4, false, 0.65);
    if (thing.kind === "line") return { color: COLOURS.power, weight: 1.2 * scale };
    const colour = { node: COLOURS.site, group: groupColour(this.inventory, thing), supply: COLOURS.power }[thing.kind];
    const look = this.guessed.has(thing.number) ? { color: colour, fillColor: "#fff" } : { fillColor: colour, stroke: scale === 1 };
    return { radius: 4.2 * scale * scale, fillOpacity: scale, ...look };
  }

  sitesInView() {
    const view = this.map.getBounds();
    return this.sites.filter((site) => view.contains(this.inventory.pointOf(site)));
  }

  markScale() {
    return this.sitesInView().length > CROWDED ? 0.55 : 1;
  }

  rescale() {
    const scale = this.markScale();
    if (scale === this.scale) return;
    this.scale = scale;
    this.restyle();
  }

  restyle() {
    for (const mark of this.marks) mark.setStyle(this.styleOf(mark.options.thing));
  }

  // A layer of routers comes and goes with the colours of its load.
  colourBy(way) {
    if (way.ofLoad !== this.colouring.ofLoad) for (const layer of this.layers) if (layer.ofLoad) layer.shown = Boolean(way.ofLoad);
    this.colouring = way;
    keepSetting("colour", way.name);
    if (setting("layers")) this.keepLayers();
    this.restyle();
    this.showSwitches();
    this.showLegend();
  }

  // Without an argument: the scale of the links' colours.
  showLegend(keys) {
    byId("map").classList.toggle("of-load", Boolean(this.colouring?.ofLoad));
    if (keys) return fill(byId("legend"), keys.map(legendRow));
    const { map } = this.inventory;
    const onchange = (event) => {
      this.colourBy(this.colourings[event.target.selectedIndex]);
      byId("legend").firstChild.focus();
    };
    const options = this.colourings.map((way) => el("option", { selected: way === this.colouring }, way.name));
    fill(
      byId("legend"),
      this.colouring && el("select", { ariaLabel: "Colour links by", onchange }, options),
      this.colouring?.classes.map((one) => legendRow([one.colour, one.label, one.dashed])).reverse(),
      Object.values(map.grounds).some((ground) => ground.stretches) && legendRow([`${COLOURS.group}70`, "Shared stretch"]),
      !map.coast && el("small", {}, "A graph layout, not a map."),
      map.guessed.length && el("small", {}, "Hollow marks have no coordinates."),
    );
  }

  // Once for the next frame, however often it is asked for.
  relabel() {
    cancelAnimationFrame(this.labelling);
    this.labelling = requestAnimationFrame(() => this.labelSites());
  }

  // As many names as fit: those of `named` first, then those of the sites that most depends on.
  labelSites() {
    this.labels.clearLayers();
    const { inventory } = this;
    const shown = this.layers.some((layer) => layer.things === this.sites && layer.shown);
    const sites = shown ? this.sitesInView() : [];
    const first = sites.filter((site) => this.named.has(inventory.pointOf(site)));
    const others = sites.length > CROWDED ? [] : sites.filter((site) => !first.includes(site));
    const weights = new Map(others.map((site) => [site, inventory.count(site, "down")]));
    const boxes = [];
    for (const site of [...first, ...others.sort((a, b) => weights.get(b) - weights.get(a))]) {
      const point = inventory.pointOf(site);
      if (boxes.length < MOST_LABELS) this.label(point, site.name, boxes, this.named.has(point));
    }
  }
}
