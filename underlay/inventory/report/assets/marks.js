// How things look on the map, and the scales by which links are coloured.

const RAMP = ["#a3aec0", "#eab839", "#ec8226", "#d1293d", "#7c1034"];

// A circle marker that is drawn as a polygon; `corners` are in units of its radius.
const PolygonMarker = L.CircleMarker.extend({
  _updatePath() {
    const canvas = this._renderer;
    if (!canvas._drawing || this._empty()) return;
    canvas._ctx.beginPath();
    for (const [x, y] of this.options.corners) {
      canvas._ctx.lineTo(this._point.x + x * this._radius, this._point.y + y * this._radius);
    }
    canvas._ctx.closePath();
    canvas._fillStroke(canvas._ctx, this);
  },
});

const CORNERS = {
  group: [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]],
  supply: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
};

function marker(kind, point, style) {
  const options = { color: "#fff", weight: 1, fillOpacity: 1, corners: CORNERS[kind], ...style };
  return options.corners ? new PolygonMarker(point, options) : L.circleMarker(point, options);
}

// The ways to colour links that say something about this network, the most telling first.
// Each colours the links that it `covers`, by the class that `classOf` gives.
const colourings = (inventory) => [...loadColourings(inventory), ...fiberColourings(inventory)];

const LOAD_CLASSES = [
  { top: 0.5, label: "up to 50%", colour: "#3d9f86", weight: 1.5 },
  { top: 0.8, label: "50 to 80%", colour: RAMP[1], weight: 1.7 },
  { top: 1 + 1e-7, label: "80 to 100%", colour: RAMP[2], weight: 2 },
  { top: Infinity, label: "over capacity", colour: RAMP[3], weight: 5 },
];
const UNKNOWN_LOAD = { label: "unknown", colour: COLOURS.unknown, weight: 2, dashed: true };

function loadColourings({ traffic, loaded }) {
  if (!traffic) return [];
  const way = (name, key, complete) => {
    const classOf = (one) => {
      const share = fullness(one, one.load[key]);
      // Where not every failure was tried, a worst load is only a floor.
      return share === null || !(complete || isOver(share)) ? UNKNOWN_LOAD : LOAD_CLASSES.find(({ top }) => share <= top);
    };
    const unknown = loaded.some((one) => classOf(one) === UNKNOWN_LOAD) ? [UNKNOWN_LOAD] : [];
    return { name, classOf, covers: (thing) => thing.load, classes: [...unknown, ...LOAD_CLASSES], ofLoad: true };
  };
  return [way("Worst load", "worst", traffic.complete), way("Load when intact", "now", true)];
}

function fiberColourings(inventory) {
  const fibers = inventory.ofKind("fiber");
  if (!fibers.length) return [];
  const lightpaths = (fiber) => inventory.count(fiber, "down") - 1;
  const ways = [
    { name: "Services lost if cut", value: (fiber) => inventory.count(fiber, "lost") },
    { name: "Services carried", value: (fiber) => inventory.count(fiber, "lost", "doubt", "degraded") },
    { name: "Lightpaths carried", value: lightpaths },
    { name: "Layers split if cut", value: (fiber) => fiber.splits?.length ?? 0 },
  ].map((way) => ({ ...way, most: fibers.reduce((most, fiber) => Math.max(most, way.value(fiber)), 0) }));
  const telling = ways.filter((way) => way.most);
  const known = inventory.hasUnknowns ? " known" : "";
  return (telling.length ? telling : [ways.at(inventory.knowsSplits ? -1 : 0)]).map(({ name, value, most }) => {
    const classes = classesUpTo(most).map((one) => ({ ...one, label: (one.top ? one.label : "none") + known }));
    const classOf = (fiber) => classes.find(({ top }) => value(fiber) <= top);
    return { name, classes, classOf, covers: (thing) => thing.kind === "fiber" };
  });
}

// Zero, then up to four classes that widen geometrically; each has its highest value.
function classesUpTo(most) {
  const tops = [...new Set([0.4, 0.6, 0.8, 1].map((power) => Math.round(most ** power)))].filter(Boolean);
  const colours = RAMP.slice(1).slice(tops.length > 2 ? 0 : 3 - tops.length);
  return [0, ...tops].map((top, at, all) => ({
    top,
    label: at && all[at - 1] + 1 < top ? `${figure(all[at - 1] + 1)} to ${figure(top)}` : figure(top),
    colour: at ? colours[at - 1] : RAMP[0],
    weight: 1.6 + 0.6 * at,
  }));
}
