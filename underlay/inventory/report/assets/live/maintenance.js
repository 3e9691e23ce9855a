// The view `#maintenance?start=…`: the coming windows, from the notices that the service's owner named.

const MOST_INTERVALS = 200;
const MOST_FURTHER = 5;
const NOTICE_SECONDS = 120; // notices come, and windows open and close, without a new revision

const isRecent = (read) => Date.now() - read?.at < 1000 * NOTICE_SECONDS;
const isOpen = (interval) => Date.parse(interval.start) <= Date.now();
const gistOf = (answer) => JSON.stringify([answer.intervals, answer.intervals?.map(isOpen), answer.unknown_circuits, answer.unread, answer.ignored]);
const justRead = (answer) => ({ answer, at: Date.now(), gist: gistOf(answer) });

// For a page that is left on this view. It is drawn again only if there is news, or no answer.
async function followNotices(explorer) {
  const { maintenance: before, leaving: { signal }, session } = explorer;
  if (pickedView()[0] !== "maintenance" || !before || isRecent(before) || signal.aborted) return;
  before.at = Date.now();
  const answer = await session.ask("page/maintenance", undefined, signal).catch(() => null);
  if (explorer.maintenance !== before) return;
  explorer.maintenance = answer?.revision === explorer.inventory.revision ? justRead(answer) : null;
  if (!signal.aborted && explorer.maintenance?.gist !== before.gist) explorer.draw(false);
}

// In the zone that the service answers in.
function span({ start, end }) {
  const [day, time] = [(text) => text.slice(0, 10), (text) => text.slice(11, 16)];
  const zone = (text) => ` UTC${text.slice(-6).replace("+00:00", "")}`;
  return `${day(start)} ${time(start)}${zone(start) === zone(end) ? "" : zone(start)} to ${day(end) === day(start) ? "" : `${day(end)} `}${time(end)}${zone(end)}`;
}

function maintenanceView(explorer, parameters, moveMap) {
  const start = parameters.get("start");
  const render = (answer) => {
    if (explorer.maintenance?.answer !== answer) explorer.maintenance = justRead(answer); // going from the list to an interval asks nothing
    if (!answer.configured) {
      return caution("This service was given no notices for this network, so it does not know what is coming. Its owner can start it with “underlay serve --notices FOLDER”, or with a schedule that has a maintenance step.");
    }
    const { intervals, unknown_circuits: unknown, unread, ignored } = answer;
    const picked = intervals.find((interval) => Date.parse(interval.start) === Date.parse(start));
    const whole = !unknown.length && !unread.length;
    return [
      unknown.length && caution(`Not in the inventory, so what they carry is not known: ${unknown.join(", ")}.`),
      unread.length && caution(`Not read: ${unread[0]}${unread.length > 1 ? ` (and ${counted(unread.length - 1, "more problem")})` : ""}. Windows may be missing.`),
      start && !picked && caution("That window is over, or has been changed or cancelled."),
      picked ? intervalDetails(explorer, picked, whole, moveMap) : intervalList(intervals, whole),
      unread.length > 1 && notes("Not read", unread),
      notes("Not counted", ignored.map(({ window, circuit, reason }) => `${circuit ? `${circuit} in ` : ""}${window}: ${reason}`)),
      notes("What this assumes", answer.assumptions),
    ];
  };
  return [
    start ? [el("a", { className: "close", href: "#maintenance", ariaLabel: "All windows" }, "×"), el("h2", {}, "Maintenance")] : el("h2", {}, "Coming maintenance"),
    start && isRecent(explorer.maintenance) ? render(explorer.maintenance.answer) : explorer.answer("Reading the notices", "page/maintenance", undefined, render),
  ];
}

function harmOf(interval, whole) {
  const count = (tone, items, noun, words) => items.length && badge(tone, `${counted(items.length, noun)} ${words}`);
  const badges = [
    count("down", interval.services_down, "service", "down"),
    count("unknown", interval.services_in_doubt, "service", "may be down"),
    count("down", interval.nodes_cut_off, "node", "cut off"),
    count("degraded", interval.services_unprotected, "service", "unprotected"),
    count("high", interval.overloads, "link", "overfilled"),
    interval.lost_gbps && badge("down", `${gbps(interval.lost_gbps)} lost`),
  ].filter(Boolean);
  return joined(badges.length ? badges : [whole ? badge("all", "no service down") : badge("unknown", "none known down")], " ");
}

function intervalList(intervals, whole) {
  const row = (interval) => el("a", { className: "brief", href: viewAddress("maintenance", { start: interval.start }) },
    el("b", {}, span(interval), isOpen(interval) && " (open now)"),
    el("span", { className: "badges" }, harmOf(interval, whole)),
    el("small", {}, interval.windows.join(", ")));
  return [
    muted(intervals.length ? "Each row is a stretch of time in which the same windows are open." : `The notices name no coming window${whole ? "" : " that could be read"}.`),
    intervals.slice(0, MOST_INTERVALS).map(row),
    intervals.length > MOST_INTERVALS && muted(`${figure(intervals.length - MOST_INTERVALS)} later ones are left out; “underlay maintenance” lists all.`),
  ];
}

function intervalDetails(explorer, interval, whole, moveMap) {
  const { inventory, highlight } = explorer;
  const out = inventory.known(interval.out);
  const things = out.filter((item) => item.kind !== "service");
  const [services, nodes] = ["service", "node"].map((kind) => (key) => named(inventory, kind, interval[key]));
  highlight.failure(things, { down: nodes("nodes_down"), cutOff: nodes("nodes_cut_off") });
  if (moveMap) highlight.bringIntoView();
  explorer.networkMap.relabel();
  const further = interval.further_failures;
  const risk = (one) => el("p", { className: "brief" }, inventory.known([one.risk]).map((thing) => link(thing)), ` would take ${counted(one.services_added.length, "more service")}`);
  return [
    el("h3", {}, span(interval)),
    muted(interval.windows.join(", ")),
    el("p", {}, harmOf(interval, whole)),
    Object.entries(interval.outage_minutes).map(([window, minutes]) => muted(`The outage of ${window} is to last up to ${figure(minutes)} minutes.`)),
    things.length && el("p", { className: "actions" }, anchor(failAddress(things.map((thing) => thing.ref)), "Fail these, and add more")),
    section("Taken out", out, titleOf),
    section("Services down", services("services_down"), undefined, "down"),
    section("Unknown: may be down too", services("services_in_doubt"), undefined, "unknown"),
    section("Up, but cut off from the rest of their layer", nodes("nodes_cut_off"), undefined, "degraded"),
    section("Without protection", services("services_unprotected"), undefined, "degraded"),
    inventory.traffic ? things.length && explorer.trafficAfter(things)
      : section("Overfilled", named(inventory, "lightpath", interval.overloads.map((one) => one.lightpath)), undefined, "over"),
    further === null && caution("Further failures were not tried, as time ran out."),
    further?.length && [el("h3", {}, `One more failure would do more harm than usual (${figure(further.length)})`), further.slice(0, MOST_FURTHER).map(risk),
      further.length > MOST_FURTHER && muted("These are the worst; “underlay maintenance --all” lists all.")],
  ];
}
