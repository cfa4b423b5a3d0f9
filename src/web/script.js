"use strict";
// The form around the WebAssembly module. It knows no paging rule, and shows every text as text.

/**
 * @typedef {{error?: string, title?: string, text?: string, right?: boolean, mistakes?: string[], warnings?: string[],
 *   note?: string, view?: ?string}} Reply
 */

const MAX_FILE = 32 << 20;
const BOXES = ["trace", "log"];
const SETTINGS = ["policy", "frames", "year", "format", "column"];

/** @type {(id: string) => HTMLInputElement} */
const byId = (id) => document.getElementById(id);
/** @type {(text: string) => Uint8Array} */
const encode = (text) => new TextEncoder().encode(text);

const compiled = (async () => WebAssembly.compile(Uint8Array.from(atob(byId("module").textContent), (byte) => byte.charCodeAt(0))))();

/** A file's own bytes stand for its box until that is edited, so that its line ends are judged too. @type {Map<string, Uint8Array>} */
const files = new Map();
/** Whether the log is still the example's, which says nothing about another trace. */
let exampleLog = false;

/** Each call gets a new instance, so that a failed one leaves nothing behind. @type {(name: string, ...inputs: Uint8Array[]) => Promise<any>} */
async function call(name, ...inputs) {
  const { exports } = await WebAssembly.instantiate(await compiled);
  /** @type {(which: number, length: number) => Uint8Array} */
  const buffer = (which, length) => {
    const address = exports.web_buffer(which, length) >>> 0;
    return new Uint8Array(exports.memory.buffer, address, length);
  };
  inputs.forEach((bytes, which) => buffer(which, bytes.length).set(bytes));
  return JSON.parse(new TextDecoder().decode(buffer(3, exports[name]())));
}

/** @type {(id: string, line: number) => void} */
function selectLine(id, line) {
  const box = byId(id);
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  box.scrollTop = ((line - 2) * box.scrollHeight) / lines.length;
}

/** @param {Reply} reply */
function show(reply) {
  const [, box, line, cause] = /^(trace|log):(\d+): (.*)/s.exec(reply.error ?? "") ?? [];
  const error = box ? `Line ${line} of the ${box}: ${cause}` : reply.error;
  /** The form has a field for each of these options. @type {(text: string) => string} */
  const reworded = (text) => text.replace(/--(format|column|edition)\b/g, (_, name) => ({ format: "Format", column: "CSV column", edition: "Year" })[name]);
  byId("title").textContent = error ? reworded(error) : reply.title;
  byId("summary").className = error || reply.right === false ? "wrong" : reply.right ? "right" : "";
  const remarks = [...(reply.mistakes ?? []), ...(reply.warnings ?? []).map((text) => `Warning: ${reworded(text)}`), reply.note];
  byId("remarks").replaceChildren(...remarks.filter(Boolean).map((textContent) => Object.assign(document.createElement("li"), { textContent })));
  byId("text").textContent = reply.text ?? "";
  byId("text").hidden = !reply.text;
  for (const id of BOXES) byId(id).setAttribute("aria-invalid", id === box);
  Object.assign(byId("locate"), { hidden: !box, textContent: `Go to line ${line}`, onclick: () => selectLine(box, Number(line)) });
  // A new frame, as loading into the old one would add to the browser's history.
  byId("view").replaceWith(Object.assign(byId("view").cloneNode(), { hidden: !reply.view, srcdoc: reply.view ?? "" }));
}

/** Runs a task, and shows its failure if it has one. @type {(task: () => Promise<void>) => Promise<void>} */
async function attempt(task) {
  byId("result").setAttribute("aria-busy", true);
  await task().catch((error) => show({ error: error.message }));
  byId("result").setAttribute("aria-busy", false);
}

/** @type {() => Promise<void>} */
async function run() {
  const settings = Object.fromEntries(SETTINGS.map((id) => [id, byId(id).value]));
  show(await call("web_answer", encode(JSON.stringify(settings)), ...BOXES.map((id) => files.get(id) ?? encode(byId(id).value))));
}

/** @type {(id: string, text: string) => void} */
function fill(id, text) {
  Object.assign(byId(id), { value: text, readOnly: false });
  edited(id);
}

/** @param {string} id */
function edited(id) {
  files.delete(id);
  if (exampleLog && id === "trace") byId("log").value = "";
  exampleLog = false;
}

/** @type {(id: string, file: File) => Promise<void>} */
async function load(id, file) {
  if (file.size > MAX_FILE) throw new Error(`${file.name} is larger than ${MAX_FILE >> 20} MiB, the limit here`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const { text, whole } = await call("web_preview", new Uint8Array(), bytes);
  fill(id, text);
  byId(id).readOnly = !whole;
  files.set(id, bytes);
  await run();
}

/** @type {(values: Object<string, string>) => Promise<void>} */
function example(values) {
  for (const id of BOXES) fill(id, values[id]);
  for (const id of SETTINGS) byId(id).value = values[id] ?? "";
  exampleLog = true;
  return run();
}

for (const id of BOXES) {
  const picker = byId(`${id}-file`);
  byId(id).addEventListener("input", () => edited(id));
  byId(id).addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && attempt(run));
  byId(`${id}-clear`).addEventListener("click", () => {
    fill(id, "");
    attempt(run);
  });
  byId(`${id}-open`).addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => picker.files[0] && attempt(() => load(id, picker.files[0]).finally(() => (picker.value = ""))));
}
// A file that is dropped anywhere but on the log is the trace.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (kind === "drop") attempt(() => load(event.target.id === "log" ? "log" : "trace", event.dataTransfer.files[0]));
  });
}
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(run).then(() => byId("summary").scrollIntoView({ block: "nearest" }));
});
byId("settings").addEventListener("change", () => attempt(run));

attempt(async () => {
  const choices = await call("web_choices");
  for (const id of ["policy", "year", "format"]) byId(id).append(...choices[id].map(([value, label]) => new Option(label, value)));
  const course = { trace: choices.trace, log: choices.log, policy: "third-chance", frames: "4", year: "2020" };
  const book = { ...course, trace: "1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5", log: "", policy: "fifo", frames: "3" };
  byId("course-example").addEventListener("click", () => attempt(() => example(course)));
  byId("book-example").addEventListener("click", () => attempt(() => example(book)));
  await example(course);
});
