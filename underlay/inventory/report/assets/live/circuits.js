// The view `#circuit?id=…`: the circuits that have an id, whether it is ours or the carrier's.

const circuitAddress = (id) => viewAddress("circuit", { id });

function circuitView(explorer, parameters, moveMap) {
  const { inventory } = explorer;
  const id = parameters.get("id")?.trim() ?? "";
  const input = field("circuit", { type: "search", value: id, maxLength: 500 });
  const entry = ({ ref, ids, provider, status }) => el("div", { className: "brief" },
    el("div", { className: "chips" }, inventory.byRef.has(ref) ? link(inventory.byRef.get(ref)) : ref.replace(":", " ")),
    el("small", {}, [provider && `provider: ${provider}`, ...ids.map((pair) => pair.join(": "))].filter(Boolean).join(" · ")),
    status && caution(sentence(status)));
  const render = ({ circuits, count, exact, unknown }) => {
    const items = inventory.known(circuits.map((circuit) => circuit.ref));
    // A leased circuit may be both a link and a service of one id.
    const isOne = exact && items.length && new Set(items.map((item) => item.ref.replace(/^\w+:/, ""))).size === 1;
    const panel = isOne && explorer.drawItem(items.find((item) => item.kind !== "service") ?? items[0], moveMap);
    const links = items.filter((item) => item.kind !== "service").map((item) => item.ref);
    explorer.networkMap.relabel();
    return [
      !exact && verdictBox("unknown", `No circuit in the inventory has this id${count ? `; ${counted(count, "circuit")} ${count > 1 ? "have" : "has"} it as a part` : ""}.`),
      unknown.length && caution(`Not in the inventory: ${unknown.join(", ")}.`),
      exact && el("h3", {}, `Found (${figure(count)})`),
      circuits.map(entry),
      count > circuits.length && muted(`And ${figure(count - circuits.length)} more.`),
      exact && !isOne && links.length > 1 && el("p", { className: "actions" }, anchor(failAddress([...explorer.session.failed, ...links]), "Fail them all")),
      panel && el("div", { className: "below" }, panel),
    ];
  };
  const submit = () => {
    const address = circuitAddress(input.value.trim());
    DRAFTS.clear();
    explorer.go(address, true);
  };
  return [
    el("h2", {}, "Look up a circuit"),
    form(submit, el("label", {}, "Our id or the carrier's, however it is spaced", input), el("button", {}, "Look up")),
    id && explorer.answer("Looking", "page/circuits", { id }, render),
  ];
}
