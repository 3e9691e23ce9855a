// Asking the service. The token travels in a header only, and is kept for no longer than the tab is open.

class Refusal extends Error {
  // Status 0 means that no answer came.
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

class Client {
  constructor() {
    this.token = sessionStorage.getItem("token");
    // A link from a ticket opens a new tab, which gets the token from one that is open on the same service.
    this.tabs = new BroadcastChannel("token");
    this.tabs.onmessage = ({ data }) => {
      if (!data && this.token) this.tabs.postMessage(this.token);
      else if (data && !this.token) this.useToken(data);
    };
  }

  useToken(token) {
    this.token = token;
    if (token) sessionStorage.setItem("token", token);
    else sessionStorage.removeItem("token");
  }

  // The owner's link is `#token=T&network=N`. The token leaves the address at once, so that no view's link holds it.
  takeLink() {
    const given = new URLSearchParams(location.hash.includes("?") ? "" : location.hash.slice(1));
    if (!given.has("token") && !given.has("network")) return false;
    if (given.has("token")) this.useToken(given.get("token"));
    history.replaceState(null, "", location.pathname + location.search);
    if (given.has("network")) keepSetting("network", given.get("network"));
    return true;
  }

  async borrowToken() {
    this.tabs.postMessage(null);
    await new Promise((done) => setTimeout(done, 250));
  }

  // With a `body` it posts. The address is relative, so the page also works behind a proxy's prefix.
  async ask(path, body, signal) {
    if (!/^[ -~]+$/.test(this.token ?? "")) throw new Refusal(401, "That is no token.");
    const headers = { Authorization: `Bearer ${this.token}`, ...(body && { "Content-Type": "application/json" }) };
    const request = { method: body ? "POST" : "GET", body: JSON.stringify(body), headers, signal, cache: "no-store" };
    const reply = await fetch(`api/${path}`, request).catch((error) => {
      throw error.name === "AbortError" ? error : new Refusal(0, "The service does not answer.");
    });
    if (reply.ok) return reply.json();
    const { error } = await reply.json().catch(() => ({}));
    throw new Refusal(reply.status, error ? sentence(error) : `The service answered with status ${reply.status}.`);
  }
}
