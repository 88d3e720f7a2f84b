// Zooms a map in both directions, and a timeline along its time. Marks and labels keep their size.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// Adds the buttons, and returns a function that multiplies the zoom.
function zoomButtons(chart, most, apply) {
  let zoom = 1;
  const button = (text, ariaLabel, factor) => element("button", { ariaLabel, onclick: () => by(factor) }, text);
  const buttons = [button("+", "Zoom in", 2), button("−", "Zoom out", 0.5), button("Reset", "Reset the zoom", 0)];
  const enable = () => buttons.forEach((it, index) => (it.disabled = zoom === (index ? 1 : most)));
  function by(factor, around) {
    zoom = clamp(zoom * factor, 1, most);
    apply(zoom, around);
    enable();
  }
  enable();
  toolbar(chart).append(...buttons);
  return by;
}

function zoomMap(map) {
  const view = map.viewBox.baseVal;
  const { width, height } = view;
  const ruler = map.querySelector(".ruler");
  const place = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(map.getScreenCTM().inverse());
  function moveTo(x, y) {
    view.x = clamp(x, 0, width - view.width);
    view.y = clamp(y, 0, height - view.height);
    ruler.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.width / width})`);
  }
  const by = zoomButtons(map, 32, (zoom, around = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const shrink = width / zoom / view.width;
    [view.width, view.height] = [width / zoom, height / zoom];
    moveTo(around.x - (around.x - view.x) * shrink, around.y - (around.y - view.y) * shrink);
    map.style.setProperty("--shrink", 1 / zoom);
    map.classList.toggle("zoomed", zoom > 1);
    const length = Number((ruler.dataset.length / zoom).toPrecision(3));
    ruler.querySelector("text").textContent = `${length} ${ruler.dataset.unit}`;
  });
  map.ondblclick = (event) => by(2, place(event));
  // The wheel alone scrolls the page. A pinch on a touchpad arrives as the wheel with Ctrl.
  map.onwheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    by(2 ** clamp(-event.deltaY / 100, -1, 1), place(event));
  };
  let held;
  map.onpointerdown = (event) => (held = place(event));
  map.onpointerleave = () => (held = null);
  map.onpointermove = (event) => {
    if (!held || !event.buttons) return;
    const now = place(event);
    moveTo(view.x + held.x - now.x, view.y + held.y - now.y);
  };
}

// Returns a function that stretches the time axis. The key and the routes' names stay in view.
function stretcher(timeline) {
  const view = timeline.viewBox.baseVal;
  const { width } = view;
  const frame = timeline.closest(".scroll");
  const left = Number(timeline.querySelector("[data-left]").dataset.left);
  const pinned = timeline.querySelectorAll(".pinned");
  let marks;
  const pin = () => {
    const shift = (frame.scrollLeft * width) / frame.clientWidth;
    for (const group of pinned) group.setAttribute("transform", `translate(${shift} 0)`);
  };
  frame?.addEventListener("scroll", pin);
  return (zoom) => {
    const at = (x) => (x <= left ? x : left + ((x - left) * (zoom * width - left)) / (width - left));
    const moves = { x: at, cx: at, width: (it) => at(left + it) - left };
    marks ??= [...timeline.querySelectorAll(":is(rect, circle, text, polyline):not(.pinned *)")].flatMap((mark) =>
      ["x", "cx", "width", "points"].map((name) => [mark, name, mark.getAttribute(name)]).filter((it) => it[2]),
    );
    for (const [mark, name, value] of marks) {
      const moved = moves[name]?.(Number(value)) ?? value.replace(/[\d.]+(?=,)/g, (x) => at(Number(x)));
      mark.setAttribute(name, moved);
    }
    view.width = zoom * width;
    timeline.style.width = `${100 * zoom}%`;
  };
}

document.querySelectorAll(".chart.map").forEach(zoomMap);
for (const frame of document.querySelectorAll(".scroll:has(> .timeline)")) {
  const stretchers = [...frame.querySelectorAll(".timeline")].map(stretcher);
  zoomButtons(frame, 8, (zoom) => {
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    stretchers.forEach((stretch) => stretch(zoom));
    frame.scrollLeft = middle * frame.scrollWidth - frame.clientWidth / 2;
  });
}
