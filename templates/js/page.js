// What the other scripts share, tooltips and hints. Scripts make every control, so a page without them shows none.
// Whatever comes from the study goes into text nodes, and never into markup.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The row of controls over a chart.
function toolbar(chart) {
  const frame = chart.closest(".scroll") ?? chart;
  if (!frame.previousElementSibling?.matches(".tools")) frame.before(element("div", { className: "tools" }));
  return frame.previousElementSibling;
}

const tip = document.body.appendChild(element("div", { className: "tip", role: "tooltip", hidden: true }));

// A browser shows a mark's title late, and never on a touch screen.
for (const title of document.querySelectorAll(".chart g > title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.remove();
}

function showTip({ target, clientX, clientY }) {
  const text = target.closest?.("[data-tip]")?.dataset.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const [{ offsetWidth, offsetHeight }, gap] = [tip, 14];
  const left = Math.min(clientX - offsetWidth / 2, document.documentElement.clientWidth - offsetWidth - 4);
  const top = clientY > offsetHeight + gap ? clientY - offsetHeight - gap : clientY + gap;
  tip.style.translate = `${Math.max(4, left)}px ${top}px`;
}

addEventListener("pointermove", showTip);
addEventListener("pointerdown", showTip);
addEventListener("scroll", () => (tip.hidden = true), true);

// A table that is wider than the screen says so, since a phone shows no scroll bar.
const hints = new ResizeObserver((frames) => {
  for (const { target } of frames) target.nextElementSibling.hidden = target.scrollWidth <= target.clientWidth + 1;
});
for (const frame of document.querySelectorAll(".scroll:has(> table):not(.beside *)")) {
  frame.after(element("p", { className: "caption hint", hidden: true }, "Scroll sideways for all columns."));
  hints.observe(frame);
}
