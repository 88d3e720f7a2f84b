// Reloads the page after a run, and shows the run's state over it. The server puts STYLE, from panel.css, in front.
// Whatever comes from the study goes into text nodes, and never into markup.
const revision = document.currentScript.dataset.revision;
const placeKey = `slotwise place ${location.pathname}`;
const foldedKey = "slotwise folded";

const host = document.createElement("slotwise-preview");
const root = host.attachShadow({ mode: "open" });
// Unlike a style element, a constructed sheet is allowed under any Content-Security-Policy.
const sheet = new CSSStyleSheet();
sheet.replaceSync(STYLE);
root.adoptedStyleSheets = [sheet];

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

// Each <details> by the nearest id and its number under that id. Its summary will not do, because totals change it.
function folds() {
  const counts = new Map();
  return [...document.querySelectorAll("details")].map((details) => {
    const id = details.closest("[id]")?.id ?? "";
    counts.set(id, (counts.get(id) ?? 0) + 1);
    return [`${id} ${counts.get(id)}`, details];
  });
}

function reload() {
  const open = Object.fromEntries(folds().map(([key, details]) => [key, details.open]));
  sessionStorage.setItem(placeKey, JSON.stringify({ left: scrollX, top: scrollY, open }));
  history.scrollRestoration = "manual";
  location.reload();
}

function restorePlace() {
  const place = JSON.parse(sessionStorage.getItem(placeKey));
  if (!place) return;
  for (const [key, details] of folds()) details.open = place.open[key] ?? details.open;
  scrollTo({ left: place.left, top: place.top, behavior: "instant" });
}

function table(heading, shifts) {
  const row = (tag, cells, className) => element("tr", { className }, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = shifts.map(({ name, old, new: now, by }) => row("td", [name, old, now, by], by ? "moved" : "same"));
  return rows.length > 0 && element("table", {}, row("th", [heading, "old", "new", "change"], ""), ...rows);
}

function differencePanel({ edits, scope, totals, cases }) {
  const panel = element(
    "details",
    { id: "difference", open: !sessionStorage.getItem(foldedKey) },
    element("summary", {}, "What the edit changed"),
    element("ul", {}, ...edits.map((edit) => element("li", {}, edit))),
    scope && element("p", {}, scope),
    table("total", totals),
    table("contribution of", cases),
  );
  panel.ontoggle = () => sessionStorage.setItem(foldedKey, panel.open ? "" : "yes");
  return panel;
}

function errorPanel(message) {
  const summary = element("summary", {}, "The last run failed, so this page may be out of date.");
  return element("details", { id: "error", open: true }, summary, element("pre", { role: "alert" }, message));
}

function draw(state) {
  const [className, word] = !state
    ? ["stopped", "slotwise has stopped"]
    : state.running
      ? ["running", "Running…"]
      : state.error
        ? ["failed", "Waiting for a save"]
        : ["current", "Up to date"];
  const status = element("p", { id: "status", role: "status", className }, word);
  const difference = state?.difference && !state.error && differencePanel(state.difference);
  root.replaceChildren(state?.error ? errorPanel(state.error) : "", element("aside", {}, difference, status));
}

addEventListener("DOMContentLoaded", () => {
  document.documentElement.append(host);
  restorePlace();
});
// Images may have moved the text since. A reload before this point would also save a place that is not yet restored.
const loaded = new Promise((resolve) => addEventListener("load", resolve)).then(() => {
  restorePlace();
  sessionStorage.removeItem(placeKey);
  history.scrollRestoration = "auto";
});

// The worker starts now, before the browser has read any policy of the page.
new Worker("/.preview/poll.js").onmessage = async ({ data: state }) => {
  await loaded;
  if (state && state.revision !== revision) reload();
  else draw(state);
};
