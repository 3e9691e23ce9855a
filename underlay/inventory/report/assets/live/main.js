// Getting in: the token, and the choice of a network. For the console and for tests: `report.inventory`.

let report;

const networkAddress = (name) => `?${new URLSearchParams({ network: name })}`;

function gate(title, ...content) {
  fill(document.querySelector("h1"), title);
  fill(byId("gate"), content);
}

function askForToken(client, wasRefused) {
  const input = el("input", { type: "password", name: "token", required: true, autocomplete: "off" });
  const submit = () => {
    client.useToken(input.value.trim().replace(/^.*#token=([^&]*).*$/, (_, token) => decodeURIComponent(token)));
    enter(client);
  };
  gate("This page needs a token",
    wasRefused && verdictBox("failure", "The service does not take that token. It may have been changed, or have been cut short when it was copied."),
    el("p", {}, "Open the link that “underlay serve” printed when it started, or ask its owner for a token and paste it here."),
    form(submit, el("label", {}, "Token, or the whole link", input), el("button", {}, "Open")));
  input.focus();
}

async function enter(client) {
  if (!client.token) await client.borrowToken();
  if (!client.token) return askForToken(client, false);
  try {
    const [session, { networks }] = await Promise.all([client.ask("session"), client.ask("networks")]);
    chooseNetwork(client, session, networks.map((network) => network.name));
  } catch (error) {
    if (error.status !== 401) return gate("No answer", verdictBox("failure", error.message, button("Try again", () => enter(client))));
    client.useToken(null);
    askForToken(client, true);
  }
}

function chooseNetwork(client, { network: usual, may_change: mayChange }, names) {
  const name = setting("network") ?? (names.includes(usual) ? usual : names.length === 1 ? names[0] : null);
  if (!names.includes(name)) {
    return gate(names.length ? "Choose a network" : "No network is stored",
      name && verdictBox("failure", `There is no network called ${name}.`),
      names.length ? el("div", { className: "chips" }, names.map((one) => anchor(networkAddress(one) + location.hash, one)))
        : el("p", {}, "Load one with “underlay load”, or try “underlay demo”, and then reload this page."));
  }
  keepSetting("network", name);
  document.title = `${name}: Underlay`;
  fill(byId("network"), names.map((one) => el("option", { value: one, selected: one === name }, one)));
  Object.assign(byId("network"), { hidden: false, onchange: ({ target }) => location.assign(networkAddress(target.value)) });
  const session = new Session(client, name, mayChange);
  gate("", awaited(`Loading ${name}`, (signal) => session.open(signal), () => null));
}

const client = new Client();
client.takeLink();
// The owner's link, pasted into a tab that has this page, changes only the fragment.
addEventListener("hashchange", () => client.takeLink() && location.reload());
enter(client);
