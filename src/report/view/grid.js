
// The textbook's grid: a column for each reference, and a row for each frame.

/**
 * @typedef {{page: string, dirty: boolean, r: ?boolean, spared: boolean}} Cell
 * @typedef {{reference: string, frames: (?Cell)[], hand: ?number, fault: ?number,
 *   written: boolean}} Column
 * @typedef {{name: string, frames: number, hasWrites: boolean, start: ?Column,
 *   columns: Column[]}} Grid
 */

/** @type {(rows: Element[], column: Column, isFilled: boolean) => Element[]} */
function addColumn(rows, { reference, frames, hand, fault, written }, isFilled) {
  const places = rows.map((row) => add(row, "td"));
  places[0].textContent = reference || "start";
  if (!isFilled) return places;
  frames.forEach((cell, frame) => {
    const place = places[frame + 1];
    if (frame === hand) add(place, "span", "▸", { class: "hand", title: "the hand" });
    if (frame === fault) place.classList.add("loaded");
    if (!cell) return;
    place.append(cell.page, cell.dirty ? "*" : "");
    if (cell.r === null) return;
    const bit = Number(cell.r);
    const title = `R = ${bit}${cell.spared ? ", spared" : ""}`;
    add(place, "sub", `${bit}${cell.spared ? "s" : ""}`, { title });
  });
  if (fault !== null) places[frames.length + 1].textContent = "F";
  if (written) places.at(-1).textContent = "W";
  return places;
}

/**
 * Draws a grid into a panel that scrolls, and returns a sentence on what it shows.
 * @param {Grid} grid
 * @param {number} filled how many columns show more than their reference
 * @param {?number} now the column to point out
 * @param {number} mostCells a larger grid is drawn in part, so that the browser stays quick
 * @param {?(column: number) => void} pick is called when a column is clicked
 */
function drawGrid(panel, grid, filled, now, mostCells, pick) {
  panel.replaceChildren();
  const table = add(panel, "table", "", { class: "grid" });
  table.classList.toggle("handed", grid.columns.some((column) => column.hand !== null));
  table.classList.toggle("clickable", Boolean(pick));
  const body = add(table, "tbody");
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
  if (grid.start && start === 0) addColumn(rows, grid.start, true)[0].classList.add("start");
  for (let index = start; index < end; index++) {
    for (const place of addColumn(rows, grid.columns[index], index < filled)) {
      place.classList.toggle("now", index === now);
      if (pick) place.addEventListener("click", () => pick(index));
    }
  }
  const current = panel.querySelector(".now");
  panel.scrollLeft = current ? current.offsetLeft - panel.clientWidth * 0.6 : 0;

  const faults = grid.columns.slice(0, filled).filter((column) => column.fault !== null).length;
  const references = `${filled < length ? `${filled} of ` : ""}${count(length, "reference")}`;
  const part = end - start < length ? `; showing ${start + 1} to ${end}` : "";
  return `${count(faults, "fault")} in ${references}${part}`;
}

/** Says what the marks in these grids mean. @type {(legend: Element, grids: Grid[]) => void} */
function drawGridLegend(legend, grids) {
  const columns = grids.flatMap((grid) => grid.columns);
  const hasWrites = grids.some((grid) => grid.hasWrites);
  const isClock = columns.some((column) => column.hand !== null);
  drawLegend(legend, [
    [grids.length > 0, "F: a fault, and in red the page that it loads"],
    [grids.length > 0, "blue: the current reference"],
    [hasWrites, "w: a write"],
    [hasWrites, "*: dirty"],
    [hasWrites, "W: the victim is written back"],
    [isClock, "▸: the hand"],
    [isClock, "small digit: the R bit"],
    [columns.some(({ frames }) => frames.some((cell) => cell?.spared)), "s: spared once"],
  ]);
}
