// How things look on the map, and the scales by which fibers are coloured.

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

// The ways to colour fibers that say something about this network, the most telling first.
function colourings(inventory) {
  const fibers = inventory.ofKind("fiber");
  const lightpaths = (fiber) => inventory.count(fiber, "down") - 1;
  const ways = [
    { name: "Services lost if cut", value: (fiber) => inventory.count(fiber, "lost") },
    { name: "Services carried", value: (fiber) => inventory.count(fiber, "lost", "doubt", "degraded") },
    { name: "Lightpaths carried", value: lightpaths },
    { name: "Layers split if cut", value: (fiber) => fiber.splits?.length ?? 0 },
  ].map((way) => ({ ...way, most: fibers.reduce((most, fiber) => Math.max(most, way.value(fiber)), 0) }));
  const telling = ways.filter((way) => way.most);
  return (telling.length ? telling : ways.slice(-1)).map((way) => ({ ...way, classes: classesUpTo(way.most) }));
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
