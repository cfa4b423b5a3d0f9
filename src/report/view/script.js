
// Stepping through the beats, and showing the state after any number of them.

/**
 * @typedef {{access: number, text: string, hand: ?number,
 *   change: ?{frame: number, slot: ?Slot}}} Beat
 * @typedef {{access: ?number, row: number, expected: ?string[], found: ?string[],
 *   fields: boolean[], rule: string}} Difference
 * @type {{start: (?Slot)[], hand: ?number, showsBits: boolean, isClock: boolean, order: ?string,
 *   columns: string[], pages: string[], beats: Beat[], grid: ?Grid,
 *   accesses: {line: number, text: string, page: string}[],
 *   rows: {access: number, cells: string[]}[],
 *   comparison: ?{summary: string, difference: ?Difference, misreadings: string[]}}}
 */
const data = JSON.parse(byId("data").textContent);
const difference = data.comparison?.difference;

// A browser is slow to lay out more than this, so longer tables show what is near the current step.
const MOST_ROWS = 200;
const MOST_PAGES = 256;
const MOST_CELLS = 6000;

/** For each access, how many beats have been played when it is over. @type {number[]} */
const ends = [];
data.beats.forEach((beat, index) => (ends[beat.access] = index + 1));
let played = 0;

const traceRows = data.accesses.map(({ line, text }, access) => ({ access, cells: [line, text] }));
const shows = { r: data.showsBits, m: !data.grid || data.grid.hasWrites };

/** Scrolls a panel, and never the page, to put an element in its middle. */
function reveal(element) {
  const panel = element?.closest(".scroll");
  if (panel) panel.scrollTop = element.offsetTop - panel.clientHeight / 2;
}

/** Draws the trace or the log. Row `wrong` is marked, and a click on a row goes to its access. */
function drawRows(body, rows, access, wrong) {
  const latest = Math.max(0, rows.findLastIndex((row) => row.access <= access));
  const [start, end] = stretch(rows.length, latest, MOST_ROWS);
  body.replaceChildren();
  for (let index = start; index < end; index++) {
    const row = addRow(body, rows[index].cells);
    row.classList.toggle("now", rows[index].access === access);
    row.classList.toggle("wrong", index === wrong);
    row.addEventListener("click", () => show(ends[rows[index].access]));
  }
  reveal(body.children[latest - start]);
}

/** Of many pages, only the resident ones and the current one are drawn. */
function drawPages(slots, current) {
  const frameOf = new Map();
  slots.forEach((slot, frame) => slot && frameOf.set(slot.page, frame));
  const fewPages = data.pages.length <= MOST_PAGES;
  const pages = data.pages.filter((page) => fewPages || page === current || frameOf.has(page));
  byId("page-table").replaceChildren();
  for (const page of pages) {
    const frame = frameOf.get(page);
    const resident = frame !== undefined;
    const cell = add(byId("page-table"), "div", `${page}\n${resident ? `frame ${frame}` : "-"}`);
    cell.classList.toggle("resident", resident);
    cell.classList.toggle("dirty", resident && slots[frame].m);
    cell.classList.toggle("now", page === current);
  }
  reveal(byId("page-table").querySelector(".now"));
}

/** @param {?Beat} beat the latest one played */
function tell(beat) {
  const total = data.accesses.length;
  const access = data.accesses[beat?.access];
  let position = `Before the first of ${total}`;
  if (access && data.grid) {
    position = `Reference ${beat.access + 1} of ${total}: ${access.text}`;
  } else if (access) {
    position = `Access ${beat.access + 1} of ${total}, line ${access.line}: ${access.text}`;
  }
  byId("position").textContent = position;
  byId("difference").hidden = !difference || difference.access !== (beat?.access ?? null);
  const first = beat ? (ends[beat.access - 1] ?? 0) : 0;
  byId("story").replaceChildren();
  for (const { text } of data.beats.slice(first, played)) add(byId("story"), "li", text);
  byId("story").scrollTop = byId("story").scrollHeight;
}

/** @param {number} beats how many to play */
function show(beats) {
  played = Math.max(0, Math.min(beats, data.beats.length));
  const slots = [...data.start];
  for (const { change } of data.beats.slice(0, played)) {
    if (change) slots[change.frame] = change.slot;
  }
  const beat = data.beats[played - 1];
  const access = beat?.access;
  if (data.isClock) drawDial(slots, shows, beat?.change?.frame, beat ? beat.hand : data.hand);
  else drawCards(slots, shows, beat?.change?.frame);
  drawPages(slots, data.accesses[access]?.page);
  tell(beat);

  if (data.grid) {
    // A column is filled in only when its access is over, so that it can be guessed first.
    const filled = ends.findLastIndex((end) => end <= played) + 1;
    const pick = (column) => show(ends[column]);
    const title = drawGrid(byId("grid-panel"), data.grid, filled, access, MOST_CELLS, pick);
    byId("grid-title").textContent = title;
  } else {
    drawRows(byId("trace-rows"), traceRows, access, difference?.access);
    drawRows(byId("log-rows"), data.rows, access, difference?.expected ? difference.row : null);
  }
  byId("slider").value = beat ? access + 1 : 0;
  for (const id of ["first", "previous", "back"]) byId(id).disabled = played === 0;
  for (const id of ["forward", "next", "last"]) byId(id).disabled = played === data.beats.length;
}

/** @param {Difference} found */
function describe(found) {
  const table = add(byId("difference"), "table");
  const head = addRow(table, data.columns, "th");
  head.prepend(document.createElement("td"));
  for (const [label, cells] of [["expected", found.expected], ["your log", found.found]]) {
    const row = add(table, "tr");
    add(row, "th", label, { scope: "row" });
    if (!cells) add(row, "td", "no row", { colspan: data.columns.length, class: "missing" });
    cells?.forEach((cell, field) => {
      add(row, "td", cell).classList.toggle("differs", found.fields[field]);
    });
  }
  add(byId("difference"), "p", found.rule);
  for (const text of data.comparison.misreadings) add(byId("difference"), "p", text);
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
byId("slider").max = data.accesses.length;
byId("slider").hidden = data.accesses.length <= MOST_ROWS;
byId("slider").addEventListener("input", () => show(ends[byId("slider").value - 1] ?? 0));

document.body.classList.toggle("textbook", Boolean(data.grid));
document.body.classList.toggle("clock", data.isClock);
byId("frames-title").textContent = data.order ?? "Frames";
addRow(byId("log-head"), data.columns, "th");
if (data.columns.length === 0) byId("log").style.display = "none";
if (data.grid) byId("grid-legend").textContent = gridLegend([data.grid]);
if (difference) describe(difference);
byId("summary").textContent = data.comparison?.summary ?? "";
show(0);
