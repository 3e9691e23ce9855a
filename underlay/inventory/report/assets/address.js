// The address says all that is shown, so a link restores it and the back button works.
// After the # stands a thing's reference, or a view with its parameters. Before it stand the settings of the map and the lists.

function pickedRef() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return "";
  }
}

function pickedView() {
  const [, name, query] = location.hash.match(/^#([a-z]+)(?:\?(.*))?$/s) ?? [];
  return [name, new URLSearchParams(query)];
}

// A parameter may be a list, and one with no value is left out.
function viewAddress(name, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([key, values]) => [values].flat().filter(Boolean).map((value) => [key, value]));
  return pairs.length ? `#${name}?${new URLSearchParams(pairs)}` : `#${name}`;
}

const setting = (name) => new URLSearchParams(location.search).get(name);

function keepSetting(name, value) {
  const address = new URL(location);
  if (value) address.searchParams.set(name, value);
  else address.searchParams.delete(name);
  history.replaceState(null, "", address);
}
