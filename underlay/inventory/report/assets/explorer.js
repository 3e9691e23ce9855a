// The map, the panel and the lists of one inventory, showing what the address names. The live page adds views to it.

class Explorer {
  constructor(inventory) {
    this.inventory = inventory;
    this.networkMap = new NetworkMap(inventory, (things) => this.onPick(things));
    this.highlight = new Highlight(this.networkMap);
    this.closing = new AbortController();
  }

  get knowsFindings() {
    return true;
  }

  start(moveMap = true) {
    const options = { signal: this.closing.signal };
    // Going back over a change of settings brings no `hashchange`.
    for (const event of ["hashchange", "popstate"]) addEventListener(event, () => location.hash === this.shown || this.show(true), options);
    addEventListener("keydown", (event) => event.key === "Escape" && !event.target.closest("form") && this.go(OVERVIEW), options);
    document.addEventListener("click", (event) => this.onClick(event), options);
    byId("find").oninput = ({ target }) => {
      if (target.value.trim()) this.fill(this.searchResults(target.value));
      else this.show(false);
    };
    byId("find").onkeydown = ({ key, target }) => {
      if (key === "Enter" && target.value.trim()) byId("details").querySelector(".chips a")?.click();
    };
    for (const list of [listFindings, listLinks, listPairs, listServices]) list(this);
    this.show(moveMap);
    document.body.dataset.ready = "true";
    return this.networkMap;
  }

  close() {
    this.closing.abort();
    this.networkMap.close();
  }

  onClick(event) {
    const anchor = event.target.closest("a[href^='#']");
    if (!anchor || anchor.closest("#map") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    this.go(anchor.getAttribute("href"), true);
    if (!anchor.closest("#explorer")) byId("explorer").scrollIntoView({ block: "nearest" });
  }

  onPick(things) {
    this.go(things.length === 1 ? addressOf(things[0]) : OVERVIEW, false);
    if (things.length > 1) this.fill(el("h2", {}, `${figure(things.length)} areas cover this place`), chips(things, titleOf, 40));
  }

  go(address, moveMap) {
    this.shown = new URL(address, location).hash; // first, as `popstate` may come at once
    if (this.shown !== location.hash) location.hash = address;
    this.show(moveMap);
  }

  fill(...content) {
    fill(byId("details"), content);
  }

  show(moveMap) {
    this.shown = location.hash;
    this.draw(moveMap);
    byId("details").scrollTop = 0;
    this.networkMap.relabel();
  }

  draw(moveMap) {
    const item = this.inventory.byRef.get(pickedRef());
    if (item) return this.fill(this.drawItem(item, moveMap));
    this.highlight.clear();
    this.fill(pickedRef().includes(":") && caution(`This network has no ${pickedRef()} in service.`), this.overview());
  }

  // Draws a thing or a service, and returns its panel.
  drawItem(item, moveMap) {
    const { inventory, highlight } = this;
    const impact = item.kind === "service" ? null : inventory.impact(item);
    if (impact) highlight.failure([item], impact);
    else highlight.service(item);
    const panel = impact ? failureDetails(this, item, impact) : serviceDetails(this, item);
    if (moveMap) highlight.bringIntoView(item);
    return panel;
  }

  overview() {
    return [firstFindings(this), trafficOverview(this.inventory)];
  }

  searchResults(query) {
    const found = this.inventory.search(query);
    return [el("h2", {}, found.length ? `${figure(found.length)} found` : "Nothing found"), chips(found, titleOf, 40)];
  }

  // Draws where traffic goes when these things fail, and returns that part of the panel.
  trafficAfter([thing]) {
    const { moves, moveOf, leftOut } = this.inventory.traffic;
    const move = moves[moveOf[thing.number]];
    if (!move) return [el("h3", {}, "Traffic"), caution(`Where traffic goes is not in this file. ${leftOut}`)];
    this.highlight.traffic(move);
    return moveDetails(this.inventory, move);
  }

  // What a click on a finding shows.
  addressOfFinding(finding) {
    const focus = this.inventory.focusOf(finding);
    return focus && addressOf(focus);
  }

  // What can be done with a thing, a service, a finding or a doubt. A file can do nothing.
  actions() {}
}
