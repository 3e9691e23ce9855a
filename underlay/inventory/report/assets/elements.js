// Building the page. Text from the data only ever becomes text nodes.

const COLOURS = {
  down: "#d1293d", cause: "#17233a", unknown: "#8a4fd3", site: "#31466b", group: "#0e8a96", hazard: "#c2571a", disc: "#6b7f3a",
  gain: "#e2711d", over: "#7c1034", cutOff: "#d9a514",
  power: "#b8860b", lightpath: "#4f86d6", routes: ["#1d5fc2", "#12a37f", "#e2711d", "#b5338a"],
};

const OVERVIEW = "#overview"; // a bare # would scroll to the top

const byId = (id) => document.getElementById(id);

async function readData() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function el(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, children);
  return element;
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) element.append(child);
}

const figure = (value) =>
  value.toLocaleString("en", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
const addressOf = (item) => `#${encodeURIComponent(item.ref)}`;
const link = (item, text = item.title) => el("a", { href: addressOf(item), title: item.ref }, text);
const badge = (tone, text) => el("span", { className: `badge ${tone}` }, text);
const muted = (...children) => el("p", { className: "muted" }, children);
const joined = (parts, between) => parts.flatMap((part, at) => (at ? [between, part] : [part]));

function swatch(colour, dashed = false) {
  const mark = el("i", { className: dashed ? "swatch dashed" : "swatch" });
  mark.style.color = colour;
  return mark;
}

// Links to many things, a batch at a time.
function chips(items, text = (item) => item.name, most = 18) {
  const box = el("div", { className: "chips" }, items.slice(0, most).map((item) => link(item, text(item))));
  if (items.length > most) {
    const onclick = () => box.replaceWith(chips(items, text, most + 500));
    box.append(el("button", { type: "button", onclick }, `${figure(items.length - most)} more`));
  }
  return box;
}

// A test for whether a text, in searchable form, holds every word of a query.
const searchable = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function matcher(query) {
  const words = searchable(query).split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

function downtime({ unknown, figures: { minutes, least, most, about } }) {
  if (minutes === undefined) return "unknown";
  if (unknown.length) return least ? `unknown, at least ${figure(least)}` : "unknown";
  return least === undefined ? `${about ? "about " : ""}${figure(minutes)}` : `${figure(least)} to ${figure(most)}`;
}
