// Links the map, the timeline and the tables of each case, and filters them by route.
// Marks and rows name their route in data-route, and their customer in data-stop.

function light(article, target) {
  const stop = target?.closest("[data-stop]")?.dataset.stop;
  const marks = stop === undefined ? [] : [...article.querySelectorAll(`[data-stop="${CSS.escape(stop)}"]`)];
  const route = [target, ...marks].map((mark) => mark?.closest("[data-route]")).find(Boolean)?.dataset.route;
  for (const mark of article.querySelectorAll(".lit")) mark.classList.remove("lit");
  const ofRoute = route ? article.querySelectorAll(`[data-route="${route}"]`) : [];
  for (const mark of [...marks, ...ofRoute]) mark.classList.add("lit");
  article.classList.toggle("pointing", Boolean(route));
}

// Closes the gaps that hidden rows leave. The lower axis goes with them.
function restack(timeline) {
  const rows = [...timeline.querySelectorAll("[data-top]")];
  const isShown = (row) => !row.parentNode.classList.contains("away");
  const view = timeline.viewBox.baseVal;
  timeline.dataset.height ??= view.height;
  let top = Number(rows[0].dataset.top);
  for (const row of rows.filter(isShown)) {
    row.setAttribute("transform", `translate(0 ${top - row.dataset.top})`);
    top += Number(row.dataset.height);
  }
  view.height = rows.every(isShown) ? Number(timeline.dataset.height) : top + 1;
}

function link(article) {
  article.addEventListener("pointerover", (event) => light(article, event.target));
  article.addEventListener("pointerleave", (event) => event.pointerType === "touch" || light(article, null));
  const rows = [...article.querySelectorAll(".timeline.wide [data-top]")];
  if (rows.length < 2) return;

  const routeOf = (row) => row.parentNode.dataset.route;
  const choices = [["All routes", rows.map(routeOf)]];
  for (const type of new Set(rows.map((row) => row.dataset.vehicle).filter(Boolean))) {
    choices.push([`Every ${type}`, rows.filter((row) => row.dataset.vehicle === type).map(routeOf)]);
  }
  const firstRoute = choices.length;
  choices.push(...rows.map((row) => [`Route ${routeOf(row)}`, [routeOf(row)]]));

  const menus = [...article.querySelectorAll(".map, .timeline.wide")].map((chart) => {
    const menu = element("select", { ariaLabel: "Routes to show" }, ...choices.map(([name]) => new Option(name)));
    menu.onchange = () => choose(menu.selectedIndex);
    toolbar(chart).prepend(menu);
    return menu;
  });
  function choose(index) {
    const shown = new Set(choices[index][1]);
    for (const mark of article.querySelectorAll("[data-route]")) {
      mark.classList.toggle("away", index > 0 && !shown.has(mark.dataset.route));
    }
    for (const menu of menus) menu.selectedIndex = index;
    article.querySelectorAll(".timeline").forEach(restack);
  }
  for (const row of article.querySelectorAll("tr[data-route]")) {
    const index = firstRoute + rows.findIndex((it) => routeOf(it) === row.dataset.route);
    row.classList.add("choice");
    row.onclick = () => choose(menus[0].selectedIndex === index ? 0 : index);
  }
}

document.querySelectorAll("article.case").forEach(link);
