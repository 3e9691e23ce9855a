// The view `#routes?a=…&z=…&layer=…`: the two routes between two nodes that share least.

const layerOf = (one) => (one.kind === "fiber" ? "fiber" : one.layer);

function routesView(explorer, parameters, moveMap) {
  const { inventory, highlight } = explorer;
  const asked = Object.fromEntries(parameters);
  const address = (change) => viewAddress("routes", { ...asked, ...change });
  const ends = inventory.known([asked.a, asked.z]);
  const layer = asked.layer ?? usualLayer(inventory, ends);
  const end = (label, key) => picker(label, key, inventory.byRef.get(asked[key])?.name ?? asked[key] ?? "", (text) => {
    const found = suggestions(inventory, text, (item) => item.kind === "node", (node) => address({ [key]: node.ref }));
    return found.length ? found : muted("No site or router has that name.");
  });
  const render = (answer) => {
    if (!answer.found) return [verdictBox("down", `There is no route between them in layer ${answer.layer}.`), notes("What this assumes", answer.assumptions)];
    const kind = answer.layer === "fiber" ? "fiber" : "lightpath";
    const links = (ids) => inventory.known(ids.map((id) => `${kind}:${id}`));
    const numbers = (things) => things.map((thing) => thing.number);
    const [routes, shared, unknown] = [answer.routes.map(links), inventory.known(answer.shared_risks), named(inventory, "lightpath", answer.unknown_links)];
    const unavoidable = inventory.known(answer.unavoidable_risks);
    highlight.service({ routes: routes.map(numbers), shared: numbers(shared), unknown, ends: numbers(ends) });
    if (moveMap) highlight.bringIntoView();
    explorer.networkMap.relabel();
    return [
      routesVerdict(inventory, answer),
      answer.doubts.slice(0, 5).map((id) => inventory.doubtsById.get(id)).map((doubt) => caution(doubtWords(doubt), explorer.actions("doubt", doubt))),
      section("On every possible route", unavoidable, titleOf, "down"),
      section("Shared by these two", shared.filter((risk) => !unavoidable.includes(risk)), titleOf, "down"),
      section("Links in both", links(answer.shared_links), undefined, "down"),
      section("Lightpaths of unknown risk", unknown, undefined, "unknown"),
      routes.map((route, at) => [
        el("h3", {}, swatch(routeColour(at)), routeName(at), lengthWords(route, answer.route_lengths_km[at])),
        muted(inventory.known(answer.route_nodes[at].map((id) => `node:${id}`)).map((node) => node.name).join(" › ")),
        chips(route),
      ]),
      notes("What this assumes", answer.assumptions),
    ];
  };
  // The first click sets one end and the second the other; a third starts anew.
  explorer.picking = ([thing]) => thing?.kind === "node" && address(!asked.a || asked.z ? { a: thing.ref, z: asked.a ? null : asked.z } : { z: thing.ref });
  highlight.points(ends, COLOURS.cause, 7);
  const onchange = ({ target }) => explorer.go(address({ layer: target.value }), true);
  return [
    el("h2", {}, "The most diverse routes"),
    muted("Click two sites on the map, or name them."),
    end("From", "a"),
    end("To", "z"),
    inventory.layers.length > 1 && form(() => {}, el("label", {}, "In layer",
      el("select", { name: "layer", onchange }, inventory.layers.map((name) => el("option", { value: name, selected: name === layer }, name))))),
    asked.a && asked.z && explorer.answer("Searching for routes", "route/disjoint", { a: asked.a, z: asked.z, layer, write: false }, render),
  ];
}

// A link with no route on record counts as 0 km.
function lengthWords(route, km) {
  return km > 0 && `, ${route.some((one) => one.unknown) ? "at least " : ""}${figure(km)} km`;
}

// The lowest layer that has links at all these nodes, or else the top one.
function usualLayer(inventory, nodes) {
  const linksAt = nodes.map((node) => inventory.things.filter((one) => one.ends?.includes(node.number)));
  return inventory.layers.find((name) => linksAt.every((links) => links.some((one) => layerOf(one) === name))) ?? inventory.layers.at(-1);
}

function routesVerdict(inventory, answer) {
  const { shared_count: count, shared_links: links, separation_m: metres } = answer;
  const apart = metres !== null && ` They come within ${figure(metres)} m of each other where they are drawn.`;
  if (count || links.length) {
    const best = answer.exact ? "No pair shares less." : "A better pair may exist.";
    return verdictBox("shared", el("b", {}, "Not diverse. "), `They share ${count ? counted(count, "risk") : counted(links.length, "link")}. ${best}`);
  }
  if (count === null) {
    const why = answer.doubts.length ? "the data leaves a doubt" : "some of their links have no route on record";
    return verdictBox("unknown", el("b", {}, "Unknown. "), `No shared risk was found, but ${why}.`, apart);
  }
  return verdictBox("diverse", el("b", {}, `${inventory.verdicts.diverse}. `),
    `No single failure between the ends takes both, ${inventory.evidence[answer.evidence]}.`, apart, !answer.exact && " A shorter pair may exist.");
}
