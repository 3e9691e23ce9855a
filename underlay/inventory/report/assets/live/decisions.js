// The views `#finding?id=…` and `#doubts`. A doubt is settled by mending its source, or by accepting its finding.

const EXPIRIES = { "30 days": "30d", "90 days": "90d", "A year": "365d", "No end": null };
const MOST_DOUBTS = 20;

const findingAddress = (id) => viewAddress("finding", { id });

function findingView(explorer, parameters, moveMap) {
  const { inventory, session } = explorer;
  const id = parameters.get("id");
  const finding = inventory.findings.find((one) => one.id === id);
  const doubts = inventory.doubts.filter((doubt) => doubt.finding === id);
  if (!finding && !doubts.length) return [el("h2", {}, "No such finding"), muted(`${id} is not among the stored findings. It may have been resolved.`)];
  const about = inventory.known([...new Set(doubts.length ? doubts.flatMap((doubt) => doubt.about) : finding.about)]);
  const focus = doubts.length ? about[0] : inventory.focusOf(finding);
  if (doubts.length) explorer.highlight.doubted(about, moveMap);
  const panel = !doubts.length && focus && explorer.drawItem(focus, moveMap);
  return [
    heading({ title: doubts.length ? counted(doubts.length, "doubt") : "Finding" }),
    muted(id),
    doubts.length ? doubtDetails(inventory, doubts) : verdictBox(finding.severity, badge(finding.severity, finding.severity), " ", finding.message),
    !doubts.length && !session.isAudited && caution("No whole audit of this revision confirms this, so it may no longer hold."),
    section("Cause", inventory.known(finding?.caused_by ?? []), titleOf),
    section("About", about, titleOf),
    decision(explorer, finding, doubts),
    panel && el("div", { className: "below" }, panel),
  ];
}

function doubtDetails(inventory, doubts) {
  const ids = new Set(doubts.map((doubt) => doubt.id));
  const unsure = inventory.services.filter((service) => service.verdict === "unknown" && service.doubts.some((id) => ids.has(id)));
  return [
    doubts.slice(0, MOST_DOUBTS).map((doubt) => el("p", { className: "brief" }, doubt.message)),
    doubts.length > MOST_DOUBTS && muted(`And ${figure(doubts.length - MOST_DOUBTS)} more like them.`),
    caution(el("b", {}, "To settle it at the source: "), `${doubts[0].settle}. Then load the file again.`),
    section("Services left unknown", unsure.sort(byName), undefined, "unknown"),
  ];
}

function decision(explorer, finding, doubts) {
  const { session } = explorer;
  const outcome = el("div", {});
  const send = (path, body) => {
    const ask = (signal) => session.ask(`findings/${path}`, { ids: [finding.id], ...body }, signal).then(() => session.refresh());
    fill(outcome, awaited("Storing", ask, () => DRAFTS.clear()));
  };
  const title = el("h3", {}, doubts.length ? "If you know that it hides nothing" : "Accept it");
  const readOnly = !session.mayChange && muted("Your token may only read. To accept or reopen a finding, ask the owner of the service for a token that may change.");
  if (finding?.accepted) {
    const until = finding.accepted_until ? ` until ${moment(finding.accepted_until)}` : "";
    return [
      verdictBox("all", el("b", {}, `Accepted${until}: `), finding.accepted_reason),
      doubts.some((doubt) => !doubt.accepted) && caution("More has come into doubt since, so the acceptance does not count. Audit again, and then decide anew."),
      readOnly || form(() => send("reopen"), el("button", {}, "Reopen"), outcome),
    ];
  }
  // An acceptance covers what the stored finding is about, so one that lacks some of these doubts would settle nothing.
  const covered = new Set(finding?.about);
  if (!doubts.every((doubt) => [`doubt:${doubt.id}`, ...doubt.about].every((ref) => covered.has(ref)))) {
    return [title, muted("No audit has reported this yet. After the next one it can be accepted here."), readOnly];
  }
  const reason = field("reason", { required: true });
  const until = el("select", { name: "until" }, Object.keys(EXPIRIES).map((words) => el("option", { selected: words === "90 days" }, words)));
  return [title, readOnly || form(() => send("accept", { reason: reason.value, until: EXPIRIES[until.value] }),
    doubts.length && muted("Verdicts are then given without this doubt, so a service may turn diverse on your word."),
    el("label", {}, "Reason", reason), el("label", {}, "For", until), el("button", {}, "Accept"), outcome)];
}

// One for each finding: its doubts, those that are open first.
function doubtGroups({ doubts }) {
  const groups = new Map(doubts.map((doubt) => [doubt.finding, []]));
  for (const doubt of doubts) groups.get(doubt.finding).push(doubt);
  return [...groups.values()].sort((a, b) => a[0].accepted - b[0].accepted);
}

const openDoubts = (inventory) => doubtGroups(inventory).filter(([first]) => !first.accepted).length;

function doubtsView({ inventory }) {
  const groups = doubtGroups(inventory);
  return [
    el("h2", {}, groups.length ? "Doubts about the data" : "No doubts about the data"),
    muted("A doubt is something in the input that was not understood and could hide a shared risk."),
    groups.map(([first, ...others]) => el("a", { className: "brief", href: findingAddress(first.finding) },
      first.accepted ? badge("all", "accepted") : badge("unknown", "open"), " ", first.message, others.length && ` (and ${figure(others.length)} more like it)`)),
  ];
}
