
// What the view and the page of `make web` have in common. Every text is shown as text.
"use strict";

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

/** Gives the meanings of the marks that are used. @param {[boolean, string][]} marks */
function drawLegend(legend, marks) {
  legend.replaceChildren();
  for (const [isUsed, meaning] of marks) if (isUsed) add(legend, "span", meaning);
}
