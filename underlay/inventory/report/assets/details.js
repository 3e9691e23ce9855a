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

function brief(explorer, finding) {
  const href = explorer.addressOfFinding(finding);
  const content = [badge(finding.severity, finding.severity), " ", finding.accepted && [badge("all", "accepted"), " "], finding.message];
  return href ? el("a", { className: "brief", href }, content) : el("p", { className: "brief" }, content);
}

function findingsSection(explorer, item, most = 8) {
  const findings = explorer.inventory.findingsOn(item);
  return findings.length && [
    el("h3", {}, `Findings (${figure(findings.length)})`),
    findings.slice(0, most).map((finding) => brief(explorer, finding)),
    findings.length > most && muted(`Search the findings for ${item.ref} to see them all.`),
  ];
}

function firstFindings(explorer) {
  // A duct and the fiber in it often take the very same services; that is told once.
  const [first, most] = [new Map(), explorer.inventory.traffic ? 4 : 6];
  for (const finding of explorer.inventory.findings) {
    const key = finding.kind + finding.about.join("|");
    if (!finding.accepted && !first.has(key) && first.set(key, finding).size === most) break;
  }
  return [
    el("h2", {}, first.size ? "Look at these first" : explorer.knowsFindings ? "No open findings" : "Findings are not known"),
    muted("Click a fiber, duct, site or feed to see what goes down, or a service to see its routes."),
    [...first.values()].map((finding) => brief(explorer, finding)),
  ];
}

function failureDetails(explorer, thing, impact) {
  const { inventory } = explorer;
  const others = (test) => inventory.things.filter(test);
  return [
    heading(thing),
    muted(joined(factsOf(inventory, thing), " · ")),
    explorer.actions("thing", thing),
    thing.load && loadDetails(inventory, thing),
    failureVerdict(inventory, "If it fails: ", impact, thing.splits),
    thing.unknown && caution("Its route is not fully on record, so what takes it down is unknown."),
    impactSections(impact, inventory.traffic && explorer.trafficAfter([thing])),
    section("Rides", inventory.at(thing.rides)),
    section("Belongs to", inventory.groupsOf(thing), titleOf),
    section("Fed by", inventory.at(thing.feeds)),
    section("Feeds", others((one) => one.feeds?.includes(thing.number))),
    findingsSection(explorer, thing),
  ];
}

function impactSections({ lost, doubt, degraded, down, cutOff = [] }, traffic) {
  return [
    section("Services down", lost, undefined, "down"),
    section("Unknown: may be down too", doubt, undefined, "unknown"),
    section("Up, but cut off from the rest of their layer", cutOff, undefined, "degraded"),
    traffic,
    section("Still up, with a route lost", degraded, undefined, "degraded"),
    Object.entries(PLURALS).map(([kind, name]) => section(`${name} down`, down.filter((one) => one.kind === kind))),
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

function failureVerdict(inventory, lead, { lost, doubt, degraded, down, cutOff = [] }, splits) {
  const bandwidth = lost.reduce((sum, service) => sum + (service.gbps ?? 0), 0);
  const unsure = doubt.length || (!inventory.services.length && inventory.hasUnknowns);
  let outcome = unsure ? "no service is known to go down" : "no service goes down";
  if (lost.length) outcome = `${unsure ? "at least " : ""}${counted(lost.length, "service")} down`;
  if (!inventory.services.length) outcome = `${unsure ? "at least " : ""}${counted(down.length, "other thing")} down`;
  const tone = lost.length || splits || cutOff.length ? "down" : unsure ? "unknown" : degraded.length ? "degraded" : "all";
  return verdictBox(
    tone,
    lead,
    el("b", {}, outcome),
    bandwidth ? ` (${gbps(bandwidth)}).` : ".",
    doubt.length && ` For ${counted(doubt.length, "service")} the data cannot tell.`,
    splits && ` It splits layer${splits.length > 1 ? "s" : ""} ${splits.join(", ")}.`,
    cutOff.length && ` ${counted(cutOff.length, "node")} cut off.`,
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

const doubtWords = (doubt) => `${doubt.message}; ${doubt.settle}`;

function serviceDetails(explorer, service) {
  const { inventory } = explorer;
  const { confidence, independent, mend } = service.figures;
  const doubts = service.doubts.slice(0, 5).map((id) => inventory.doubtsById.get(id));
  const route = (links, at) => [el("h3", {}, swatch(routeColour(at)), routeName(at)), chips(inventory.at(links))];
  const many = service.routes.length > 1;
  const sureness = confidence < 1 ? ` (${figure(100 * confidence)}% confidence)` : "";
  const naive = many && service.shared.length && !service.unknown.length && independent !== undefined;
  return [
    heading(service),
    muted(joined(factsOf(inventory, service), " · "), service.gbps && ` · ${gbps(service.gbps)}`),
    explorer.actions("service", service),
    verdictBox(service.verdict, el("b", {}, `${inventory.verdicts[service.verdict]}. `), serviceVerdict(inventory, service)),
    doubts.map((doubt) => caution(doubtWords(doubt), explorer.actions("doubt", doubt))),
    service.doubts.length > 5 && muted(`And ${figure(service.doubts.length - 5)} more doubts.`),
    section("Declared diverse from", inventory.known(service.partners), titleOf),
    section(service.partners.length ? "They share" : many ? "All routes depend on" : "It depends on", inventory.at(service.shared), titleOf, "down"),
    section("Risks at its ends, which no route avoids", inventory.at(service.endRisks), titleOf, "degraded"),
    section("Lightpaths of unknown risk", inventory.at(service.unknown), undefined, "unknown"),
    service.routes.map(route),
    el("h3", {}, "Minutes down a year"),
    el("p", {}, el("b", {}, downtime(service)), sureness,
      service.allowed !== undefined && `; its target allows ${figure(service.allowed)}`, ".",
      naive && ` Independent routes would give ${figure(independent)}.`),
    mend && [el("h3", {}, "Mend"), el("p", {}, `${mend[0].toUpperCase()}${mend.slice(1)}.`)],
    findingsSection(explorer, service),
  ];
}
