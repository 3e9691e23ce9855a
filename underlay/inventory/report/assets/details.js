// The panel beside the map.

const PLURALS = { node: "Nodes", fiber: "Fibers", lightpath: "Lightpaths", supply: "Supplies", line: "Power lines", group: "Groups" };

const titleOf = (item) => item.title;
const verdictBox = (tone, ...children) => el("p", { className: `verdict ${tone}` }, children);
const caution = (...children) => el("p", { className: "caution" }, children);
const heading = (item) => [el("a", { className: "close", href: OVERVIEW, ariaLabel: "Close" }, "×"), el("h2", {}, item.title)];

function section(title, items, text, tone) {
  const dot = tone && el("i", { className: `dot ${tone}` });
  return items.length ? [el("h3", {}, dot, `${title} (${figure(items.length)})`), chips(items, text)] : [];
}

// The thing that a click on a finding shows.
function focusOf(inventory, finding) {
  return [...finding.caused_by, ...finding.about].map((ref) => inventory.byRef.get(ref)).find(Boolean);
}

function brief(inventory, finding) {
  const focus = focusOf(inventory, finding);
  const content = [badge(finding.severity, finding.severity), " ", finding.message];
  return focus ? el("a", { className: "brief", href: addressOf(focus) }, content) : el("p", { className: "brief" }, content);
}

function findingsSection(inventory, item, most = 8) {
  const findings = inventory.findingsOn(item);
  return findings.length && [
    el("h3", {}, `Findings (${figure(findings.length)})`),
    findings.slice(0, most).map((finding) => brief(inventory, finding)),
    findings.length > most && muted(`Search the findings for ${item.ref} to see them all.`),
  ];
}

function overview(inventory) {
  // A duct and the fiber in it often take the very same services; that is told once.
  const first = new Map();
  for (const finding of inventory.findings) {
    const key = finding.kind + finding.about.join("|");
    if (!finding.accepted && !first.has(key) && first.set(key, finding).size === 6) break;
  }
  return [
    el("h2", {}, first.size ? "Look at these first" : "No open findings"),
    muted("Click a fiber, duct, site or feed to see what goes down, or a service to see its routes."),
    [...first.values()].map((finding) => brief(inventory, finding)),
  ];
}

function searchResults(inventory, query) {
  const matches = matcher(query);
  const found = [...inventory.byRef.values()].filter((item) => matches((item.text ??= searchable(`${item.ref} ${item.title}`))));
  found.sort((a, b) => a.name.length - b.name.length); // an exact match comes first
  return [el("h2", {}, found.length ? `${figure(found.length)} found` : "Nothing found"), chips(found, titleOf, 40)];
}

function failureDetails(inventory, thing, impact) {
  const others = (test) => inventory.things.filter(test);
  return [
    heading(thing),
    muted(joined(factsOf(inventory, thing), " · ")),
    failureVerdict(inventory, thing, impact),
    thing.unknown && caution("Its route is not fully on record, so what takes it down is unknown."),
    section("Services down", impact.lost, undefined, "down"),
    section("Unknown: may be down too", impact.doubt, undefined, "unknown"),
    section("Still up, with a route lost", impact.degraded, undefined, "degraded"),
    Object.entries(PLURALS).map(([kind, name]) => section(`${name} down`, impact.down.filter((one) => one.kind === kind))),
    section("Rides", inventory.at(thing.rides)),
    section("Belongs to", inventory.groupsOf(thing), titleOf),
    section("Fed by", inventory.at(thing.feeds)),
    section("Feeds", others((one) => one.feeds?.includes(thing.number))),
    findingsSection(inventory, thing),
  ];
}

function factsOf(inventory, thing) {
  return [
    thing.ends && joined(inventory.at(thing.ends).map((end) => link(end, end.name)), " to "),
    thing.site !== undefined && ["in ", link(inventory.things[thing.site])],
    thing.layer && `layer ${thing.layer}`,
    thing.km && `${figure(thing.km)} km`,
    thing.members && `worst case: all of its ${counted(thing.members.length, "member")}`,
    thing.kind !== "service" && thing.minutes && `fails for ${figure(thing.minutes)} minutes a year`,
    inventory.map.guessed.includes(thing.number) && "position unknown",
  ].filter(Boolean);
}

function failureVerdict(inventory, thing, { lost, doubt, degraded, down }) {
  const gbps = lost.reduce((sum, service) => sum + (service.gbps ?? 0), 0);
  const unsure = doubt.length || (!inventory.services.length && inventory.hasUnknowns);
  let outcome = unsure ? "no service is known to go down" : "no service goes down";
  if (lost.length) outcome = `${unsure ? "at least " : ""}${counted(lost.length, "service")} down`;
  if (!inventory.services.length) outcome = `${unsure ? "at least " : ""}${counted(down.length, "other thing")} down`;
  const tone = lost.length || thing.splits ? "down" : unsure ? "unknown" : degraded.length ? "degraded" : "all";
  return verdictBox(
    tone,
    "If it fails: ",
    el("b", {}, outcome),
    gbps ? ` (${figure(gbps)} Gb/s).` : ".",
    doubt.length && ` For ${counted(doubt.length, "service")} the data cannot tell.`,
    thing.splits && ` It splits layer${thing.splits.length > 1 ? "s" : ""} ${thing.splits.join(", ")}.`,
  );
}

function serviceVerdict(inventory, service) {
  if (!service.routes.length) return `It has no route ${service.verdict === "unknown" ? "on record, so its risks are unknown" : "in service"}.`;
  const all = service.partners.length ? "both it and its partners" : "all its routes";
  return {
    shared: `One failure takes ${all}.`,
    unprotected: "Any failure along it takes the service down.",
    diverse: `No single failure between its ends takes ${all}, ${inventory.evidence[service.evidence]}.`,
    unknown: `No shared risk was found, but ${service.doubts.length ? "the data leaves a doubt" : "not every risk could be checked"}.`,
  }[service.verdict];
}

function serviceDetails(inventory, service) {
  const route = (links, at) => [el("h3", {}, swatch(routeColour(at)), routeName(at)), chips(inventory.at(links))];
  const many = service.routes.length > 1;
  const sureness = service.confidence < 1 ? ` (${figure(100 * service.confidence)}% confidence)` : "";
  const naive = many && service.shared.length && !service.unknown.length && service.independent !== undefined;
  return [
    heading(service),
    muted(joined(factsOf(inventory, service), " · "), service.gbps && ` · ${figure(service.gbps)} Gb/s`),
    verdictBox(service.verdict, el("b", {}, `${inventory.verdicts[service.verdict]}. `), serviceVerdict(inventory, service)),
    service.doubts.slice(0, 5).map((id) => caution(inventory.doubts[id])),
    service.doubts.length > 5 && muted(`And ${figure(service.doubts.length - 5)} more doubts.`),
    section("Declared diverse from", inventory.known(service.partners), titleOf),
    section(service.partners.length ? "They share" : many ? "All routes depend on" : "It depends on", inventory.at(service.shared), titleOf, "down"),
    section("Risks at its ends, which no route avoids", inventory.at(service.endRisks), titleOf, "degraded"),
    section("Lightpaths of unknown risk", inventory.at(service.unknown), undefined, "unknown"),
    service.routes.map(route),
    el("h3", {}, "Minutes down a year"),
    el("p", {}, el("b", {}, downtime(service)), sureness,
      service.allowed !== undefined && `; its target allows ${figure(service.allowed)}`, ".",
      naive && ` Independent routes would give ${figure(service.independent)}.`),
    service.mend && [el("h3", {}, "Mend"), el("p", {}, `${service.mend[0].toUpperCase()}${service.mend.slice(1)}.`)],
    findingsSection(inventory, service),
  ];
}
