// The searchable tables. Only a page of rows is in the document at a time.

const FIRST_ROWS = 10;
const MORE_ROWS = 100;

// `filters` are pairs of a name and a test; `text` is what a search looks in.
function listing(id, items, { filters, text, cells, always }) {
  const part = (selector) => byId(id).querySelector(selector);
  byId(id).hidden = !items.length && !always;
  const offered = filters.filter(([name, test], at) => !at || name === setting(`${id}-shown`) || items.some(test));
  let texts;
  let found;
  const show = (most) => {
    byId(id).dataset.rows = most;
    fill(part("tbody"), found.slice(0, most).map((item) => el("tr", {}, cells(item).map((cell) => el("td", {}, cell)))));
    const shown = Math.min(most, found.length);
    fill(part("footer span"), found.length ? `${figure(shown)} of ${figure(found.length)} shown` : "None");
    Object.assign(part("footer button"), { hidden: shown === found.length, onclick: () => show(most + MORE_ROWS) });
  };
  const search = (most) => {
    const query = part("input").value;
    const [matches, test] = [matcher(query), offered[part("select").selectedIndex][1]];
    if (query) texts ??= items.map((item) => searchable(text(item)));
    found = items.filter((item, at) => test(item) && (!query || matches(texts[at])));
    show(most);
  };
  fill(part("select"), offered.map(([name]) => el("option", { selected: name === setting(`${id}-shown`) }, name)));
  part("input").value = setting(id) ?? "";
  part("input").oninput = part("select").onchange = () => {
    keepSetting(id, part("input").value);
    keepSetting(`${id}-shown`, part("select").selectedIndex && part("select").value);
    search(FIRST_ROWS);
  };
  search(Number(byId(id).dataset.rows ?? FIRST_ROWS)); // a list that is made anew stays as long as it was
}

function listFindings(explorer) {
  const { inventory } = explorer;
  const status = (finding) => (finding.accepted ? "accepted" : finding.status);
  listing("findings", inventory.findings, {
    always: explorer.knowsFindings,
    filters: [
      ["All findings", () => true],
      ...["critical", "high", "medium", "low"].map((level) => [`Only ${level}`, (finding) => finding.severity === level]),
      ...["new", "open", "accepted"].map((word) => [`Only ${word}`, (finding) => status(finding) === word]),
    ],
    text: (finding) => [finding.id, finding.severity, finding.message, finding.about.join(" ")].join(" "),
    cells: (finding) => {
      const [[cause], about] = [inventory.known(finding.caused_by), inventory.known(finding.about)];
      return [
        badge(finding.severity, finding.severity),
        [finding.message, el("small", {}, finding.id)],
        finding.caused_by.length
          ? (cause ? link(cause) : finding.caused_by[0].replace(":", " "))
          : about.length && chips(about, titleOf, 2),
        finding.services && figure(finding.services),
        [status(finding) === "new" ? el("b", {}, "new") : status(finding), explorer.actions("finding", finding)],
      ];
    },
  });
}

function listLinks({ inventory }) {
  const over = (key) => (one) => isOver(fullness(one, one.load[key]));
  const cause = (one) => inventory.things[one.load.risk];
  listing("links", inventory.loaded, {
    filters: [
      ["All links", () => true],
      ["Over capacity at worst", over("worst")],
      ["Over capacity when intact", over("now")],
      ["No capacity on record", (one) => one.load.capacity === null],
    ],
    text: (one) => [one, ...inventory.at(one.ends), cause(one)].filter(Boolean).map(titleOf).join(" "),
    cells: (one) => [
      worstBadge(inventory, one, one.load.worst),
      link(one, one.name),
      inventory.at(one.ends).map((end) => end.name).join(" to "),
      cause(one) && link(cause(one)),
      loadBadge(one, one.load.now),
      one.load.capacity === null ? "unknown" : figure(one.load.capacity),
      `${inventory.traffic.complete ? "" : "≥ "}${needed(one)}`,
    ],
  });
}

function listPairs({ inventory }) {
  const verdicts = new Set(inventory.pairs.map((pair) => pair.verdict));
  listing("pairs", inventory.pairs, {
    filters: [["All", () => true], ...[...verdicts].map((verdict) => [`Only ${verdict}`, (pair) => pair.verdict === verdict])],
    text: (pair) => [...pair.circuits, pair.reason].join(" "),
    cells: (pair) => [
      badge(pair.tone, pair.verdict),
      chips(inventory.known(pair.circuits)),
      `${pair.reason[0].toUpperCase()}${pair.reason.slice(1)}.`,
      pair.evidence,
    ],
  });
}

function listServices({ inventory }) {
  const order = Object.keys(inventory.verdicts);
  const worstFirst = (a, b) => order.indexOf(a.verdict) - order.indexOf(b.verdict) || (b.figures.minutes ?? 0) - (a.figures.minutes ?? 0);
  listing("services", [...inventory.services].sort(worstFirst), {
    filters: [
      ["All services", () => true],
      ...order.map((verdict) => [inventory.verdicts[verdict], (service) => service.verdict === verdict]),
    ],
    text: (service) => [service, ...inventory.at([...service.ends, ...service.shared])].map(titleOf).join(" "),
    cells: (service) => [
      badge(service.verdict, inventory.verdicts[service.verdict]),
      link(service, service.name),
      inventory.at(service.ends).map((end) => end.name).join(" to "),
      service.verdict === "unknown" ? "unknown" : chips(inventory.at(service.shared), titleOf, 3),
      service.evidence,
      downtime(service),
    ],
  });
}
