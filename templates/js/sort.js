// Sorts a table by the heading that is clicked: rising, falling, and then as it was written.
// A table whose order is its meaning has the class `ordered`, or a total.

const collator = new Intl.Collator("en", { numeric: true });

// The first figure or clock time in a cell, if it has one.
function figure(text) {
  const found = text.replaceAll(",", "").match(/([−-]?)(\d+(?:\.\d+)?)(?::(\d\d))?/);
  if (!found) return null;
  const size = found[3] ? 60 * found[2] + Number(found[3]) : Number(found[2]);
  const nudge = /^(<|under)/.test(text) ? -1e-9 : /^over/.test(text) ? 1e-9 : 0;
  return (found[1] ? -size : size) + nudge;
}

function sortRows(rows, column, direction, byWords) {
  const keyed = rows.map((row) => {
    const text = row.cells[column]?.textContent.trim() ?? "";
    return [row, byWords ? text || null : figure(text)];
  });
  const compare = byWords ? collator.compare : (a, b) => a - b;
  // Cells with nothing to sort by come last either way.
  keyed.sort(([, a], [, b]) => (a === null || b === null ? (a === null) - (b === null) : direction * compare(a, b)));
  return keyed.map(([row]) => row);
}

function makeSortable(table) {
  const bodies = [...table.tBodies].map((body) => [body, [...body.rows].filter((row) => !row.matches(".group"))]);
  if (!table.tHead || bodies.every(([, rows]) => rows.length < 3)) return;
  const headings = [...table.tHead.lastElementChild.cells];
  // A key that only repeats the row above is blank, which would mislead in any other order.
  const repeats = [];
  const above = [];
  for (const key of table.querySelectorAll("tbody .key")) {
    if (key.textContent) above[key.cellIndex] = key.textContent;
    else repeats.push([key, above[key.cellIndex] ?? ""]);
  }
  function sortBy(heading) {
    const direction = { ascending: -1, descending: 0 }[heading.ariaSort] ?? 1;
    for (const other of headings) other.ariaSort = null;
    if (direction) heading.ariaSort = direction > 0 ? "ascending" : "descending";
    table.classList.toggle("sorted", direction !== 0);
    for (const [key, text] of repeats) key.textContent = direction ? text : "";
    const column = heading.cellIndex;
    for (const [body, rows] of bodies) {
      const areFigures = () => rows.every((row) => /^[−-]?[\d.,]+$/.test(row.cells[column]?.textContent.trim()));
      const byWords = heading.matches(":first-child, .words, .key, .text") && !areFigures();
      body.append(...(direction ? sortRows(rows, column, direction, byWords) : rows));
    }
  }
  for (const heading of headings.filter((it) => it.textContent.trim() && !it.matches(".plot"))) {
    heading.append(element("button", { className: "sort", onclick: () => sortBy(heading) }, ...heading.childNodes));
  }
}

document.querySelectorAll("table:not(.ordered, :has(.total))").forEach(makeSortable);
