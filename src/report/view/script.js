
"use strict";
/**
 * @typedef {{page: string, r: boolean, m: boolean, spared: boolean}} Slot
 * @typedef {{access: number, text: string, hand: ?number, change: ?{frame: number, slot: ?Slot}}} Beat
 * @typedef {{access: ?number, row: number, expected: ?string[], found: ?string[], fields: boolean[], rule: string}} Difference
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);

/**
 * @type {{frames: number, hand: ?number, showsBits: boolean, columns: string[], pages: string[], beats: Beat[],
 *   accesses: {line: number, text: string, page: string}[], rows: {access: number, cells: string[]}[],
 *   grid: ?{title: string, columns: {reference: string, frames: string[], fault: ?number}[]},
 *   comparison: ?{summary: string, difference: ?Difference, misreadings: string[]}}}
 */
const data = JSON.parse(byId("data").textContent);
const difference = data.comparison?.difference;

/** For each access, how many beats have been played when it is over. @type {number[]} */
const ends = [];
data.beats.forEach((beat, index) => (ends[beat.access] = index + 1));
let played = 0;

/** @type {(parent: Element, tag: string, text?: string|number, attributes?: Object) => Element} */
function add(parent, tag, text = "", attributes = {}) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

/** @type {(parent: Element, cells: (string|number)[], tag?: string) => Element} */
function addRow(parent, cells, tag = "td") {
  const row = add(parent, "tr");
  for (const cell of cells) add(row, tag, cell);
  return row;
}

/** A row that goes to its access when clicked. @type {(id: string, cells: (string|number)[], access: number) => Element} */
function addLink(id, cells, access) {
  const row = addRow(byId(id), cells);
  row.addEventListener("click", () => show(ends[access]));
  return row;
}

const traceRows = data.accesses.map((access, index) => addLink("trace-rows", [access.line, access.text], index));
const logRows = data.rows.map((row) => addLink("log-rows", row.cells, row.access));
const pageCells = new Map(data.pages.map((page) => [page, add(byId("page-table"), "div", `${page}\n-`)]));
addRow(byId("log-head"), data.columns, "th");

/** Draws a reference string's grid in the place of the trace and the log. @type {() => Element[][]} */
function drawGrid() {
  const labels = ["reference", ...Array.from({ length: data.frames }, (_, frame) => `frame ${frame}`), "fault"];
  const rows = labels.map((label) => addRow(byId("grid-rows"), [label], "th"));
  byId("grid-title").textContent = data.grid.title;
  document.body.className = "textbook";
  byId("grid").hidden = false;
  return data.grid.columns.map(({ reference, frames, fault }, access) => {
    const cells = [reference, ...frames, fault === null ? "" : "F"].map((text, row) => add(rows[row], "td", text));
    if (fault !== null) cells[fault + 1].className = "loaded";
    for (const cell of cells) cell.addEventListener("click", () => show(ends[access]));
    return cells;
  });
}

const gridColumns = data.grid ? drawGrid() : [];

/** @type {(slots: (?Slot)[], hand: ?number, current: ?number) => void} */
function drawDial(slots, hand, current) {
  const dial = byId("dial");
  const gap = Math.sin(Math.PI / Math.max(slots.length, 2));
  const size = Math.min(60, (186 * gap) / (1 + gap));
  const radius = 196 - size;
  dial.replaceChildren();
  add(dial, "circle", "", { r: radius, class: "ring" });
  slots.forEach((slot, frame) => {
    const angle = (2 * Math.PI * frame) / slots.length;
    const kind = slot ? (slot.m ? "dirty" : "") : "free";
    const group = add(dial, "g", "", {
      class: `frame ${kind} ${frame === current ? "now" : ""}`,
      transform: `translate(${radius * Math.sin(angle)} ${-radius * Math.cos(angle)}) scale(${size / 60})`,
    });
    add(group, "circle", "", { r: 60 });
    add(group, "text", `frame ${frame}`, { y: -34, "font-size": 16 });
    const label = slot ? `page ${slot.page}` : "free";
    add(group, "text", label, { y: -9, "font-size": Math.min(24, 165 / label.length), class: "page" });
    const bits = slot ? [data.showsBits && `R=${+slot.r}`, !data.grid && `M=${+slot.m}`] : [];
    if (slot) add(group, "text", bits.filter(Boolean).join(" "), { y: 18, "font-size": 19 });
    if (slot?.spared) add(group, "text", "spared", { y: 39, "font-size": 15 });
  });
  if (hand === null) return;
  const tip = size + 5 - radius;
  add(dial, "path", "", {
    id: "hand",
    d: `M-3 6V${tip + 18}h-7L0 ${tip}l10 18h-7V6z`,
    transform: `rotate(${(360 * hand) / slots.length})`,
  });
}

/** @type {Set<string>} */
let markedPages = new Set();

/** Touches only the cells that were or are special. @type {(slots: (?Slot)[], current: ?string) => void} */
function drawPages(slots, current) {
  const frames = new Map(slots.flatMap((slot, frame) => (slot ? [[slot.page, frame]] : [])));
  const marked = new Set(current ? [current, ...frames.keys()] : frames.keys());
  for (const page of [...markedPages, ...marked]) {
    const frame = frames.get(page);
    const cell = pageCells.get(page);
    cell.textContent = `${page}\n${frame === undefined ? "-" : `frame ${frame}`}`;
    cell.className = frame === undefined ? "" : slots[frame].m ? "resident dirty" : "resident";
    cell.classList.toggle("now", page === current);
  }
  markedPages = marked;
}

/** Scrolls a panel, and never the page, to put an element in its middle. @type {(element: ?HTMLElement) => void} */
function reveal(element) {
  const panel = element?.closest(".scroll");
  if (panel) panel.scrollTop = element.offsetTop - panel.clientHeight / 2;
}

/** @param {number} count how many beats to play */
function show(count) {
  played = Math.max(0, Math.min(count, data.beats.length));
  const slots = Array(data.frames).fill(null);
  for (const { change } of data.beats.slice(0, played)) if (change) slots[change.frame] = change.slot;
  const beat = data.beats[played - 1];
  const access = beat ? data.accesses[beat.access] : null;
  drawDial(slots, beat ? beat.hand : data.hand, beat?.change?.frame);
  drawPages(slots, access?.page);

  byId("position").textContent = access
    ? `Access ${beat.access + 1} of ${data.accesses.length}, line ${access.line}: ${access.text}`
    : `Before the first of ${data.accesses.length} accesses: every frame is free.`;
  byId("story").replaceChildren();
  for (const { text } of data.beats.slice(beat ? (ends[beat.access - 1] ?? 0) : 0, played)) add(byId("story"), "li", text);
  byId("difference").hidden = !difference || difference.access !== (beat?.access ?? null);
  byId("story").scrollTop = byId("story").scrollHeight;

  for (const row of document.querySelectorAll("tr.now, td.now")) row.classList.remove("now");
  const current = beat ? [traceRows[beat.access], ...logRows.filter((_, row) => data.rows[row].access === beat.access)] : [];
  for (const row of current) row.classList.add("now");
  const column = gridColumns[beat?.access] ?? [];
  for (const cell of column) cell.classList.add("now");
  const strip = byId("grid").lastElementChild;
  strip.scrollLeft = (column[0]?.offsetLeft ?? 0) - strip.clientWidth * 0.6;
  reveal(traceRows[beat?.access ?? 0]);
  reveal(logRows[Math.max(0, data.rows.findLastIndex((row) => row.access <= beat?.access))]);
  reveal(pageCells.get(access?.page));
  for (const id of ["first", "previous", "back"]) byId(id).disabled = played === 0;
  for (const id of ["forward", "next", "last"]) byId(id).disabled = played === data.beats.length;
}

/** @param {Difference} found */
function describe(found) {
  const table = add(byId("difference"), "table");
  addRow(table, ["", ...data.columns], "th");
  for (const [label, cells] of [["expected", found.expected], ["your log", found.found]]) {
    const row = addRow(table, [label, ...(cells ?? ["no row"])]);
    found.fields.forEach((differs, field) => differs && row.children[field + 1].classList.add("differs"));
  }
  add(byId("difference"), "p", found.rule);
  for (const text of data.comparison.misreadings) add(byId("difference"), "p", `Mistake: ${text}`);
  traceRows[found.access]?.classList.add("wrong");
  if (found.expected) logRows[found.row].classList.add("wrong");
  byId("jump").hidden = false;
}

/** Each button's keys, and where it goes. @type {Object<string, [string[], () => number]>} */
const controls = {
  first: [["Home"], () => 0],
  previous: [["ArrowUp", "PageUp"], () => ends.findLast((end) => end < played) ?? 0],
  back: [["ArrowLeft"], () => played - 1],
  forward: [["ArrowRight"], () => played + 1],
  next: [["ArrowDown", "PageDown"], () => ends.find((end) => end > played) ?? played],
  last: [["End"], () => data.beats.length],
  jump: [["d", "D"], () => (difference ? (ends[difference.access] ?? 0) : played)],
};
for (const [id, [keys, target]] of Object.entries(controls)) {
  byId(id).addEventListener("click", () => show(target()));
  document.addEventListener("keydown", (event) => {
    if (!keys.includes(event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target());
  });
}

if (difference) describe(difference);
byId("summary").textContent = data.comparison?.summary ?? "";
show(0);
