// What the live views have in common: fields, and the wait for an answer.

const DRAFTS = new Map(); // what was typed outlasts a new revision, which draws the view again
const MOST_SUGGESTIONS = 8;
const SLOW_SECONDS = 2;

// A reference such as fiber:F4 keeps its case.
const sentence = (text) => `${text.replace(/^\w(?!\w*:\S)/, (first) => first.toUpperCase())}${/[.?!]$/.test(text) ? "" : "."}`;
const moment = (time) => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;
const button = (text, onclick) => el("button", { type: "button", onclick }, text);
const anchor = (href, text) => el("a", { href }, text);
const notes = (title, items) => items.length && el("details", {}, el("summary", {}, `${title} (${items.length})`), el("ul", {}, items.map((item) => el("li", {}, item))));

function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return el("form", { onsubmit }, children);
}

function field(name, properties) {
  const key = `${location.hash} ${name}`;
  const input = el("input", { name, autocomplete: "off", spellcheck: false, ...properties });
  input.value = DRAFTS.get(key) ?? input.value;
  input.addEventListener("input", () => DRAFTS.set(key, input.value));
  return input;
}

function suggestions(inventory, text, test, address) {
  const fitOf = fitter(text);
  const suggestion = (item) => el("a", { href: address(item), className: fitOf(item) === FIT.loose ? "loose" : "" }, item.title);
  return inventory.search(text, test).slice(0, MOST_SUGGESTIONS).map(suggestion);
}

// A field that offers links as one types. Enter follows the first that is more than a loose fit.
function picker(label, name, value, offers) {
  const [input, box] = [field(name, { type: "search", value }), el("div", { className: "chips" })];
  const key = `${location.hash} ${name}`;
  input.oninput = () => fill(box, input.value.trim() && offers(input.value.trim()));
  input.onfocus = () => input.value === value && input.select();
  box.onclick = () => DRAFTS.delete(key);
  if (input.value !== value) input.oninput();
  return form(() => box.querySelector("a:not(.loose)")?.click(), el("label", {}, label, input), box);
}

// A box that shows the wait for an answer and then what `render` makes of it, or why there is none.
// Stopping, or a `signal` that is aborted, ends the work in the service too.
function awaited(doing, ask, render, signal) {
  const box = el("div", {});
  const attempt = async () => {
    const [stop, started, clock] = [new AbortController(), Date.now(), el("span", {}, `${doing}…`)];
    signal?.addEventListener("abort", () => stop.abort());
    fill(box, el("p", { className: "working" }, clock));
    const ticking = setInterval(() => {
      const seconds = Math.round((Date.now() - started) / 1000);
      if (seconds < SLOW_SECONDS) return;
      fill(clock, `${doing}… ${seconds} s`);
      if (!clock.nextSibling) clock.after(button("Stop", () => stop.abort()));
    }, 1000);
    try {
      const answer = await ask(stop.signal);
      if (!signal?.aborted) fill(box, render(answer));
    } catch (error) {
      const mayPass = ![400, 403, 404, 422].includes(error.status);
      const words = stop.signal.aborted ? "Stopped, with no answer." : ["No answer. ", error.message];
      fill(box, verdictBox("failure", words, mayPass && button("Try again", attempt)));
    } finally {
      clearInterval(ticking);
    }
  };
  attempt();
  return box;
}
