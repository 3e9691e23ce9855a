// The address after # names what is picked, so links to it can be passed on and the back button works.

function pickedRef() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

function start(inventory) {
  const go = (address, moveMap) => {
    if (address !== location.hash) location.hash = address;
    show(moveMap);
  };
  const networkMap = new NetworkMap(inventory, (things) => {
    go(things.length === 1 ? addressOf(things[0]) : OVERVIEW, false);
    if (things.length > 1) fill(byId("details"), el("h2", {}, `${figure(things.length)} areas cover this place`), chips(things, titleOf, 40));
  });
  const highlight = new Highlight(networkMap);
  let shownRef;

  function show(moveMap) {
    shownRef = pickedRef();
    const item = inventory.byRef.get(shownRef);
    if (!item) {
      highlight.clear();
      fill(byId("details"), overview(inventory));
    } else if (item.kind === "service") {
      highlight.service(item);
      fill(byId("details"), serviceDetails(inventory, item));
    } else {
      const impact = inventory.impact(item);
      highlight.failure(item, impact);
      fill(byId("details"), failureDetails(inventory, item, impact));
    }
    byId("details").scrollTop = 0;
    if (item && moveMap) highlight.bringIntoView(item);
    networkMap.relabel();
  }

  addEventListener("hashchange", () => pickedRef() === shownRef || show(true));
  addEventListener("keydown", (event) => event.key === "Escape" && go(OVERVIEW));
  document.addEventListener("click", (event) => {
    const anchor = event.target.closest("a[href^='#']");
    if (!anchor || anchor.closest("#map") || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(anchor.getAttribute("href"), true);
    byId("explorer").scrollIntoView({ block: "nearest" });
  });
  byId("find").oninput = ({ target }) => {
    if (target.value.trim()) fill(byId("details"), searchResults(inventory, target.value));
    else show(false);
  };
  byId("find").onkeydown = ({ key, target }) => {
    if (key === "Enter" && target.value.trim()) byId("details").querySelector(".chips a")?.click();
  };
  listFindings(inventory);
  if (inventory.services.length) listServices(inventory);
  if (inventory.pairs.length) listPairs(inventory);
  show(true);
  document.body.dataset.ready = "true";
  return networkMap;
}

// For the console and for tests: `(await report).inventory`.
const report = readData().then((data) => start(new Inventory(data)));
