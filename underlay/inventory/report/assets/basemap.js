// What every page's map has: coastlines, a scale bar, names that do not overlap, and a legend.

const PLAIN_ENDS = { lineCap: "butt", lineJoin: "bevel" }; // round ones cost more to draw
const DASHES = "2 6";
const PANES = { coast: 300, areas: 320, grounds: 340, highlight: 450, labels: 500 };

class BaseMap {
  // Without a coast it is a plain sheet for a graph layout.
  constructor(coast, points) {
    this.coast = coast;
    this.map = L.map("map", {
      crs: coast ? L.CRS.EPSG3857 : L.CRS.Simple,
      renderer: L.canvas({ tolerance: 4 }),
      attributionControl: false,
      zoomSnap: 0,
      minZoom: coast ? 0 : -8,
      maxZoom: coast ? 19 : 12,
      maxBounds: coast?.window,
    });
    for (const [name, depth] of Object.entries(PANES)) this.map.createPane(name).style.zIndex = depth;
    this.whole = L.latLngBounds(points.length ? points : [[0, 0]]);
    this.frame(this.whole);
    const zoom = this.map.getZoom();
    this.map.setMinZoom(coast ? Math.min(zoom, this.map.getBoundsZoom(coast.window, true)) : zoom - 1);
    this.labels = L.layerGroup().addTo(this.map);
    if (!coast) return;
    this.drawCoast();
    L.control.scale({ position: "bottomright", imperial: false, maxWidth: 160 }).addTo(this.map);
  }

  frame(bounds) {
    const legend = this.map.getSize().x > 700 ? 170 : 0;
    const maxZoom = this.coast ? 17 : 8;
    this.map.fitBounds(bounds, { paddingTopLeft: [28 + legend, 28], paddingBottomRight: [60, 40], maxZoom, animate: false });
  }

  drawCoast() {
    const style = { renderer: L.canvas({ pane: "coast" }), interactive: false, weight: 1, smoothFactor: 1.3, ...PLAIN_ENDS };
    byId("map").classList.add("geographic");
    L.polygon(this.coast.shores, { ...style, color: "#bccddb", fillColor: "#fbfbf7", fillOpacity: 1 }).addTo(this.map);
    L.polyline(this.coast.borders, { ...style, color: "#d8d7d0" }).addTo(this.map);
  }

  // Of items in order of importance, those in view whose points are so many pixels from all that came before.
  spaced(items, pointOf, pixels, most) {
    const [view, kept, taken] = [this.map.getBounds(), [], []];
    for (const item of items) {
      if (kept.length === most) break;
      if (!view.contains(pointOf(item))) continue;
      const at = this.map.latLngToContainerPoint(pointOf(item));
      if (taken.some((other) => Math.abs(other.x - at.x) < pixels && Math.abs(other.y - at.y) < pixels)) continue;
      taken.push(at);
      kept.push(item);
    }
    return kept;
  }

  // Above and to the right of the point, or else below and to the left; `boxes` are the places taken.
  label(point, name, boxes, named) {
    const text = name.length > 26 ? `${name.slice(0, 25)}…` : name;
    const corner = this.map.latLngToContainerPoint(point);
    const reach = L.point(14 + 6.5 * text.length, -17);
    const sides = [["right", corner.add(reach)], ["left", corner.subtract(reach)]];
    const free = sides.find(([, far]) => !boxes.some((box) => box.intersects(L.bounds(corner, far))));
    if (!free) return;
    boxes.push(L.bounds(corner, free[1]));
    this.pin(point, `label ${free[0]}${named ? " named" : ""}`, el("span", {}, text));
  }

  pin(point, className, html) {
    const icon = L.divIcon({ className, iconSize: [0, 0], html });
    this.labels.addLayer(L.marker(point, { icon, pane: "labels", interactive: false, keyboard: false }));
  }
}

const legendRow = ([colour, text, dashed]) => el("div", {}, swatch(colour, dashed), text);
