// The view `#fail?ref=…&ref=…`: several things fail together.

const LOSSES = { lines_tripped: "line", supply_nodes_down: "supply", nodes_down: "node", fibers_down: "fiber", lightpaths_down: "lightpath" };

const failAddress = (refs) => viewAddress("fail", { ref: [...new Set(refs)] });
const named = (inventory, kind, ids) => inventory.known(ids.map((id) => `${kind}:${id}`)).sort(byName);

function outageView(explorer, parameters, moveMap) {
  const { inventory, highlight } = explorer;
  const refs = (explorer.session.failed = parameters.getAll("ref"));
  const without = (ref) => failAddress(refs.filter((other) => other !== ref));
  const failed = (ref) => el("span", {},
    inventory.byRef.has(ref) ? link(inventory.byRef.get(ref)) : anchor(circuitAddress(ref), ref),
    el("a", { href: without(ref), ariaLabel: `Put ${ref} back` }, "×"));
  const offers = (text) => [
    suggestions(inventory, text, (item) => item.kind !== "service", (thing) => failAddress([...refs, thing.ref])),
    anchor(circuitAddress(text), "Look it up as a circuit's id"),
  ];
  const doubts = openDoubts(inventory);
  const render = (answer) => {
    const [things, impact] = [inventory.known(answer.failed), impactOf(inventory, answer)];
    highlight.failure(things, impact);
    if (moveMap) highlight.bringIntoView();
    explorer.networkMap.relabel();
    return [
      failureVerdict(inventory, "Result: ", impact),
      doubts && caution("More may go down than is on record: ", anchor("#doubts", `${counted(doubts, "doubt")} about the data`), " could hide a shared risk."),
      answer.rounds.length > 1 && caution(`The power grid's cascade runs for ${counted(answer.rounds.length - 1, "round")}.`),
      impactSections(impact, inventory.traffic && explorer.trafficAfter(things)),
      notes("What this assumes", answer.assumptions),
    ];
  };
  explorer.picking = (things) => things.length === 1 && (refs.includes(things[0].ref) ? without(things[0].ref) : failAddress([...refs, things[0].ref]));
  if (refs.length) highlight.failure(inventory.known(refs), { down: [] });
  return [
    el("h2", {}, refs.length > 1 ? `${refs.length} things fail together` : refs.length ? "One thing fails" : "What fails?"),
    muted("Click things on the map to fail them, or to put them back. Nothing is stored."),
    el("div", { className: "chips failed" }, refs.map(failed), refs.length > 1 && button("Clear", () => explorer.go("#fail"))),
    picker("Add a fiber, duct, site, router or feed", "failing", "", offers),
    refs.length && explorer.answer("Following the failures", "impact", { references: refs, write: false }, render),
  ];
}

// The answer of `impact`, in the form of a single failure's.
function impactOf(inventory, answer) {
  const down = Object.entries(LOSSES).flatMap(([key, kind]) => named(inventory, kind, answer[key]));
  const lost = named(inventory, "service", answer.services_down);
  const gone = new Set([...down, ...lost]);
  const surelyUp = (route) => inventory.at(route).every((one) => !one.unknown && !gone.has(one));
  const doubt = new Set(answer.exact ? [] : inventory.services.filter((service) => !gone.has(service) && !service.routes.some(surelyUp)));
  return {
    lost,
    down: down.filter((thing) => !answer.failed.includes(thing.ref)),
    doubt: [...doubt].sort(byName),
    degraded: named(inventory, "service", answer.services_degraded).filter((service) => !doubt.has(service)),
    cutOff: named(inventory, "node", answer.nodes_cut_off),
  };
}
