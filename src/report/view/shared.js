
// What the view and the page of `make web` have in common. Every text is shown as text.
"use strict";

/**
 * @typedef {{reference: string, frames: string[], fault: ?number, written: boolean}} Column
 * @typedef {{name: string, frames: number, hasWrites: boolean, columns: Column[]}} Grid
 */

const byId = (id) => document.getElementById(id);

function count(number, thing) {
  return `${number.toLocaleString("en")} ${thing}${number === 1 ? "" : "s"}`;
}

/** Appends a new element, in HTML or in SVG as its parent is. */
function add(parent, tag, text = "", attributes = {}) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

function addRow(parent, cells, tag = "td") {
  const row = add(parent, "tr");
  for (const cell of cells) add(row, tag, cell);
  return row;
}

/** The start and end of a stretch of at most `size` items, with `middle` in it. */
function stretch(length, middle, size) {
  const start = Math.max(0, Math.min(middle - Math.floor(size / 2), length - size));
  return [start, Math.min(length, start + size)];
}

/**
 * Draws a grid into a panel that scrolls, and returns a sentence on what it shows.
 * @param {Grid} grid
 * @param {number} filled how many columns show more than their reference
 * @param {?number} now the column to point out
 * @param {number} mostCells a larger grid is drawn in part, so that the browser stays quick
 * @param {(column: number) => void} pick is called when a column is clicked
 */
function drawGrid(panel, grid, filled, now, mostCells, pick) {
  panel.replaceChildren();
  const body = add(add(panel, "table", "", { class: "grid" }), "tbody");
  const labelled = (label, style) => {
    const row = add(body, "tr", "", { class: style });
    add(row, "th", label, { scope: "row" });
    return row;
  };
  const rows = [labelled("reference", "plain")];
  for (let frame = 0; frame < grid.frames; frame++) rows.push(labelled(`frame ${frame}`, ""));
  rows.push(labelled("fault", "plain marks"));
  if (grid.hasWrites) rows.push(labelled("written", "plain marks"));

  const length = grid.columns.length;
  const [start, end] = stretch(length, now ?? 0, Math.ceil(mostCells / rows.length));
  for (let index = start; index < end; index++) {
    const { reference, frames, fault, written } = grid.columns[index];
    const answer = [...frames, fault === null ? "" : "F", written ? "W" : ""];
    const texts = index < filled ? [reference, ...answer] : [reference];
    const cells = rows.map((row, place) => add(row, "td", texts[place]));
    if (index < filled && fault !== null) cells[fault + 1].classList.add("loaded");
    for (const cell of cells) {
      cell.classList.toggle("now", index === now);
      cell.addEventListener("click", () => pick(index));
    }
  }
  const current = panel.querySelector(".now");
  panel.scrollLeft = current ? current.offsetLeft - panel.clientWidth * 0.6 : 0;

  const faults = grid.columns.slice(0, filled).filter((column) => column.fault !== null).length;
  const references = `${filled < length ? `${filled} of ` : ""}${count(length, "reference")}`;
  const dirty = grid.hasWrites ? " (* is dirty)" : "";
  const part = end - start < length ? `; showing ${start + 1} to ${end}` : "";
  return `${count(faults, "fault")} in ${references}${dirty}${part}`;
}
