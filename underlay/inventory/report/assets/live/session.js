// One network of a service: loading it, following its changes, and saying how current the page is.

const POLL_SECONDS = 5;
const SILENT_SECONDS = 20; // a service that hangs must not leave the page looking live

class Session {
  constructor(client, network, mayChange) {
    Object.assign(this, { client, network, mayChange });
    this.failed = []; // outlasts the view, so that one can look something up and add it
  }

  ask(path, body, signal) {
    return this.client.ask(`networks/${encodeURIComponent(this.network)}/${path}`, body, signal);
  }

  get isAudited() {
    return this.audit?.revision === this.inventory.revision;
  }

  async open(signal) {
    await this.catchUp(signal);
    byId("gate").hidden = true;
    setInterval(() => document.hidden || this.refresh(), 1000 * POLL_SECONDS);
    document.addEventListener("visibilitychange", () => document.hidden || this.refresh());
  }

  // One at a time. Whoever asks meanwhile gets one more, which starts after their own change.
  refresh() {
    this.queued ??= Promise.resolve(this.running).then(() => {
      this.queued = null;
      return (this.running = this.catchUp().then(() => this.showLive(), (error) => this.warnOf(error)));
    });
    return this.queued;
  }

  async catchUp(signal) {
    const get = (part) => this.ask(`page/${part}`, undefined, signal);
    const state = await this.ask("page/state", undefined, signal ?? AbortSignal.timeout(1000 * SILENT_SECONDS));
    const changed = state.key !== this.inventory?.key;
    if (changed && this.explorer) this.warn("degraded", `The network has changed, and revision ${state.revision} is being loaded. What you see is from before.`);
    if (changed || state.runs !== this.state?.runs) {
      const parts = Promise.all([changed ? get("scene") : this.inventory, get("stored"), get("loads")]);
      const [scene, stored, loads] = await parts.catch((error) => (error.status === 409 ? [] : Promise.reject(error)));
      if (!scene || stored.key !== scene.key || loads.key !== scene.key) return this.catchUp(signal); // it changed again meanwhile
      this.rebuild(changed ? new Inventory(scene) : scene, stored, loads.traffic);
    } else if (state.decisions !== this.state.decisions) {
      this.takeAcceptances(await get("acceptances"));
      listFindings(this.explorer);
      if (["finding", "overview"].includes(pickedView()[0]) || !location.hash) this.explorer.draw(false);
    }
    this.state = state;
    this.checked = Date.now();
  }

  // The map stays where it is, and the address restores the view.
  rebuild(inventory, stored, traffic) {
    const old = this.explorer?.networkMap.map;
    const view = old && Boolean(inventory.map.coast) === Boolean(this.inventory.map.coast) && [old.getCenter(), old.getZoom()];
    this.explorer?.close();
    Object.assign(this, { inventory, audit: stored.audit });
    inventory.takeAudit(stored);
    inventory.takeTraffic(traffic);
    this.takeAcceptances(stored);
    byId("inside").hidden = false;
    this.showStanding();
    this.explorer = new LiveExplorer(inventory, this);
    if (view) this.explorer.networkMap.map.setView(...view, { animate: false });
    report = this.explorer.start(!view);
  }

  takeAcceptances({ acceptances }) {
    const byFinding = new Map(acceptances.map((one) => [one.id, one]));
    for (const finding of this.inventory.findings) Object.assign(finding, { accepted: byFinding.has(finding.id) }, byFinding.get(finding.id));
  }

  showStanding() {
    const { inventory, audit, mayChange } = this;
    fill(document.querySelector("h1"), inventory.summary.headline);
    fill(byId("revision"), [`revision ${inventory.revision}`, this.isAudited && `audited ${moment(audit.at)}`, !mayChange && "read-only token"].filter(Boolean).join(" · "));
    const progress = el("span", {});
    const run = (signal) => this.ask("audit", {}, signal).then(() => this.refresh());
    fill(byId("audited"), !this.isAudited && [
      el("b", {}, audit ? `The findings are those of revision ${audit.revision}, audited ${moment(audit.at)}. ` : "This network has had no whole audit, so its findings are not known. "),
      `Verdicts and failures are worked out from revision ${inventory.revision}. `,
      mayChange ? progress : "Someone who may change it can run “underlay audit”.",
    ]);
    fill(progress, button("Audit now", () => fill(progress, awaited("Auditing", run, () => null))));
  }

  // While there is a warning the colours go, so that nothing old reads as a current verdict.
  warn(tone, ...words) {
    document.body.classList.toggle("outdated", Boolean(tone));
    fill(byId("status"), tone && verdictBox(tone, words));
  }

  // What got no answer while the service was away is asked again.
  showLive() {
    const wasAway = document.body.classList.contains("outdated");
    this.warn(null);
    if (wasAway && byId("details").querySelector(".verdict.failure")) this.explorer.draw(false);
    followNotices(this.explorer);
  }

  warnOf(error) {
    if (error.status === 429 && Date.now() - this.checked < 1000 * SILENT_SECONDS) return; // busy for a moment
    const advice = error.status === 401 ? button("Enter a token", () => location.reload()) : "The page keeps trying.";
    const cause = error.status === 401 ? "The service no longer takes this token." : error.message;
    this.warn("failure", el("b", {}, "Not live. "), `${cause} What you see was current at ${moment(this.checked)}. `, advice);
  }
}
