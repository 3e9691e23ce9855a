// The report's explorer, with the views that ask the service.

const VIEWS = { fail: outageView, routes: routesView, circuit: circuitView, maintenance: maintenanceView, doubts: doubtsView, finding: findingView };

class LiveExplorer extends Explorer {
  constructor(inventory, session) {
    super(inventory);
    this.session = session;
  }

  get knowsFindings() {
    return this.session.isAudited;
  }

  close() {
    this.leaving?.abort();
    super.close();
  }

  draw(moveMap) {
    this.leaving?.abort();
    this.leaving = new AbortController();
    this.movesMap = moveMap;
    this.picking = null; // a view's own use for a click on the map, which returns where to go
    const [name, parameters] = pickedView();
    const typing = document.activeElement.name;
    if (Object.hasOwn(VIEWS, name)) {
      this.highlight.clear();
      this.fill(VIEWS[name](this, parameters, moveMap));
    } else super.draw(moveMap);
    const { failed } = this.session;
    if (failed.length && (["routes", "circuit"].includes(name) || this.inventory.byRef.has(pickedRef()))) {
      const failures = anchor(failAddress(failed), `the ${counted(failed.length, "failure")} that you set`);
      byId("details").prepend(el("p", { className: "verdict degraded intact" }, el("b", {}, "This is the intact network, "), "without ", failures, "."));
    }
    this.showTabs(name ?? (pickedRef() ? null : "overview"));
    if (typing) byId("details").querySelector(`[name="${typing === "a" && parameters.has("a") ? "z" : typing}"]`)?.focus({ preventScroll: true });
  }

  onClick(event) {
    const tab = event.target.closest("#tabs a");
    super.onClick(event);
    if (!tab || !event.defaultPrevented) return;
    // A tab begins with the whole map, and with the cursor where one would type.
    if (!tab.hash.includes("?")) this.networkMap.frame(this.networkMap.whole);
    if (matchMedia("(pointer: fine)").matches) byId("details").querySelector("input")?.focus({ preventScroll: true });
  }

  onPick(things) {
    if (!this.picking) return super.onPick(things);
    const address = this.picking(things);
    if (address) this.go(address, false);
  }

  showTabs(current) {
    const tally = (words, count) => (count ? `${words} (${figure(count)})` : words);
    const { failed } = this.session;
    const tabs = [
      ["overview", "Overview"],
      ["fail", tally("Fail", failed.length), failAddress(failed)],
      ["routes", "Routes"],
      ["circuit", "Circuit"],
      ["maintenance", "Maintenance"],
      ["doubts", tally("Doubts", openDoubts(this.inventory))],
    ];
    fill(byId("tabs"), tabs.map(([name, text, href = `#${name}`]) => el("a", { href, ariaCurrent: String(name === current) }, text)));
  }

  // An answer is drawn only on the revision that it is about. If that is a newer one, loading it asks again.
  answer(doing, path, body, render) {
    const { session, inventory } = this;
    const onThisRevision = (answer) => {
      if (answer.revision === inventory.revision) return render(answer);
      session.refresh();
      return caution(`The network has changed. Revision ${answer.revision} is being loaded.`);
    };
    return awaited(doing, (signal) => session.ask(path, body, signal), onThisRevision, this.leaving.signal);
  }

  trafficAfter(things) {
    return this.answer("Moving the traffic", "page/move", { references: things.map((thing) => thing.ref) }, (move) => {
      this.highlight.traffic(move);
      if (this.movesMap && move.over.count + move.gains.count) this.highlight.bringIntoView();
      return moveDetails(this.inventory, move);
    });
  }

  overview() {
    const { inventory } = this;
    const { verdicts, tiles, cautions } = inventory.summary;
    const key = ([verdict, count]) => el("span", {}, el("i", { className: `dot ${verdict}` }), el("b", {}, figure(count)), ` ${inventory.verdicts[verdict].toLowerCase()}`);
    return [
      firstFindings(this),
      trafficOverview(inventory),
      inventory.services.length && [el("h3", {}, "Services"), el("p", { className: "keys" }, Object.entries(verdicts).map(key))],
      tiles.map((tile) => [el("h3", {}, tile.title), link(tile, `${tile.figure} ${tile.note}`)]),
      cautions.length && caution(el("b", {}, "Not everything is known. "), cautions.join(" ")),
      notes("What every answer assumes", inventory.assumptions),
    ];
  }

  searchResults(query) {
    this.leaving.abort();
    const lookUp = el("p", { className: "chips actions" }, anchor(circuitAddress(query.trim()), "Look it up as a carrier's circuit id"));
    return [super.searchResults(query), lookUp];
  }

  addressOfFinding(finding) {
    return findingAddress(finding.id);
  }

  actions(kind, item) {
    const { failed, mayChange } = this.session;
    const routes = (a, z) => viewAddress("routes", { a: a.ref, z: z?.ref });
    const row = (...links) => el("p", { className: "actions" }, links);
    return {
      thing: () => row(
        anchor(failAddress([...failed, item.ref]), failed.some((ref) => ref !== item.ref) ? `Add to the ${counted(failed.length, "failure")}` : "Fail it, and add more"),
        item.kind === "node" && anchor(routes(item), "Routes from here")),
      service: () => row(anchor(routes(...this.inventory.at(item.ends)), "Find the most diverse routes")),
      doubt: () => [". ", anchor(findingAddress(item.finding), "Settle it")],
      finding: () => el("a", { className: "action", href: findingAddress(item.id) }, mayChange && !item.accepted ? "Accept…" : "Show"),
    }[kind]();
  }
}
