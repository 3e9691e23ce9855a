// Traffic in the panel: the loads of a link, and where traffic goes after a failure. Underlay worked out every figure.

const FIRST_CHANGES = 4;

const gbps = (value) => `${figure(value)} Gb/s`;
// Rounded up, so that a link which is over its capacity never reads 100%.
const percent = (share) => `${figure(Math.ceil(100 * share - 1e-6) || 0)}%`;
const shareOf = (one, load) => (one.load.capacity === null ? null : load && load / one.load.capacity);
const fullness = (one, loads) => shareOf(one, Math.max(...loads));
const isOver = (share) => share > 1 + 1e-7;
const needed = (one) => roundedUp(Math.max(...one.load.worst));
const roundedUp = (value) => figure(value >= 100 ? Math.ceil(value - 1e-6) : value >= 1 ? Math.ceil(10 * value - 1e-6) / 10 : value);

const mayHideRisks = ({ traffic, doubts }) => traffic.unknownRoutes || doubts.some((doubt) => !doubt.accepted);

function loadBadge(one, loads) {
  const share = fullness(one, loads);
  if (share === null) return badge("unknown", gbps(Math.max(...loads)));
  return badge(isOver(share) ? "down" : share > 0.8 ? "high" : "all", percent(share));
}

// Where not every failure was tried, a worst load is only a floor.
function worstBadge(inventory, one, loads) {
  const exact = loadBadge(one, loads);
  return inventory.traffic.complete ? exact : badge(isOver(fullness(one, loads)) ? "down" : "unknown", `≥ ${exact.textContent}`);
}

function wayOf(inventory, one, way) {
  const [a, z] = inventory.at(one.ends).map((end) => end.name);
  return way ? `${z} → ${a}` : `${a} → ${z}`;
}

const smallTable = (columns, rows) => el("table", { className: "loads" },
  columns && el("tr", {}, columns.map((column) => el("th", {}, column))),
  rows.map((cells) => el("tr", {}, cells.map((cell) => el("td", {}, cell)))));

// The first rows, with a button for the others that the page has; `count` is how many there are in all.
function longTable(items, count, cells, most = FIRST_CHANGES) {
  const onclick = () => box.replaceWith(longTable(items, count, cells, items.length));
  const box = el("div", {}, smallTable(null, items.slice(0, most).map(cells)),
    items.length > most ? el("button", { type: "button", className: "more", onclick }, `${figure(count - most)} more`)
      : count > items.length && muted(`${figure(count - items.length)} more are left out; “underlay traffic --fail” lists all.`));
  return box;
}

function loadDetails(inventory, one) {
  const { capacity, now, worst, risk } = one.load;
  const { complete } = inventory.traffic;
  const row = (way) => [
    wayOf(inventory, one, way),
    [figure(now[way]), capacity !== null && [" ", loadBadge(one, [now[way]])]],
    [figure(worst[way]), capacity !== null && [" ", worstBadge(inventory, one, [worst[way]])]],
  ];
  return [
    smallTable(["Load, Gb/s", "Intact", "Worst"], [0, 1].map(row)),
    el("p", { id: "capacity" },
      capacity === null ? [badge("unknown", "No capacity on record"), " "] : `Its capacity is ${gbps(capacity)} each way. `,
      risk === null ? `No single failure ${complete ? "" : "that was tried "}raises its load` : ["It is fullest when ", link(inventory.things[risk]), " fails"],
      `, and it needs ${complete ? "" : "at least "}${needed(one)} Gb/s.`,
      mayHideRisks(inventory) && " A risk that is not on record may load it more."),
  ];
}

function moveDetails(inventory, move) {
  const change = ([number, way, load]) => {
    const one = inventory.things[number];
    return [[link(one, one.name), el("small", {}, wayOf(inventory, one, way))], `${figure(one.load.now[way])} → ${gbps(load)}`,
      one.load.capacity === null ? badge("unknown", "?%") : loadBadge(one, [load])];
  };
  const demand = ([id, a, z, load, reason]) => [[id, el("small", {}, `${a} → ${z}`)], gbps(load), reason];
  const part = (title, tone, { rows, count }, cells) => count && [
    el("h3", {}, el("i", { className: `dot ${tone}` }), `${title} (${figure(count)})`), longTable(rows, count, cells),
  ];
  const { over, gains, demands, unrated, standing } = move;
  const fullest = move.fullest && inventory.things[move.fullest[0]];
  const unsure = unrated || inventory.traffic.unknownRoutes;
  return el("div", { id: "traffic" },
    verdictBox(over.count || move.lost ? "down" : unsure ? "unknown" : gains.count || standing ? "degraded" : "all",
      "Traffic: ",
      el("b", {}, over.count ? `${counted(over.count, "link")} overfilled` : unsure ? "no link is known to overfill" : gains.count ? "no link overfills" : "no link gains any"),
      move.lost ? [", ", el("b", {}, `${gbps(move.lost)} lost`), "."] : `, and no demand ${inventory.traffic.unknownRoutes ? "is known to lose" : "loses"} its path.`,
      fullest && [" Of those that gain, ", link(fullest, fullest.name), ` gets fullest, at ${percent(shareOf(fullest, move.fullest[2]))}.`],
      standing && ` ${counted(standing, "link")} that ${standing > 1 ? "were" : "was"} over capacity before ${standing > 1 ? "stay" : "stays"} so.`,
      unrated && ` No capacity is on record for ${counted(unrated, "link")} that ${unrated > 1 ? "gain" : "gains"}.`),
    part("Overfilled", "over", over, change),
    part("Demands lost", "down", demands, demand),
    part("Gain traffic", "gain", gains, change));
}

function trafficOverview(inventory) {
  if (!inventory.traffic) return null;
  const { complete, offered, lost, notes, leftOut } = inventory.traffic;
  const over = inventory.loaded.filter((one) => isOver(fullness(one, one.load.worst)));
  const unrated = inventory.loaded.filter((one) => one.load.capacity === null);
  const sure = complete && !unrated.length && !mayHideRisks(inventory);
  return [
    el("h3", {}, `Traffic: ${gbps(offered)} offered`),
    verdictBox(over.length || lost ? "down" : sure ? "all" : "unknown",
      el("b", {}, over.length ? `${sure ? "" : "At least "}${counted(over.length, "link")} over capacity` : `No link is ${sure ? "" : "known to be "}over capacity`),
      " when one thing fails.",
      lost && ` ${gbps(lost)} is lost even with nothing failed.`,
      unrated.length && ` No capacity is on record for ${counted(unrated.length, "link")}.`),
    section("Over capacity", over, (one) => `${one.name} ${percent(fullness(one, one.load.worst))}`, "over"),
    [...notes, leftOut].filter(Boolean).map((note) => muted(note)),
  ];
}
