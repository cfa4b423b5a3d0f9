
// The form: its boxes and its files, and running what is in them.

const MAX_FILE = 32 << 20;
/** A longer paste is taken as a file, of which the box shows only the start. */
const MAX_PASTE = 1 << 16;
const BOXES = ["trace", "log"];
/** Each setting's field, and its value when the address does not give one. */
const SETTINGS = {
  policies: "fifo,lru,opt",
  policy: "",
  frames: "3",
  initial: "",
  "page-size": "",
  "load-r": "1",
  ties: "lru",
  seed: "1",
  year: "2020",
  format: "",
  column: "",
};
const BOOK_EXAMPLE = { trace: "1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5" };

const encode = (text) => new TextEncoder().encode(text);
const contents = (id) => files.get(id) ?? encode(byId(id).value);
const policyBoxes = () => [...byId("policies").querySelectorAll("input")];
const chosenBoxes = () => policyBoxes().filter((box) => box.checked);

/**
 * A file's own bytes stand for its box until that is edited, so that its line ends are judged too.
 * @type {Map<string, Uint8Array>}
 */
const files = new Map();
/** Whether the log is still the example's, which says nothing about another trace. */
let exampleLog = false;
/** How many references have been stepped through, or null until the reader takes a step. */
let step = null;
/** Ends the run that is under way. */
let running = new AbortController();
let tasks = 0;

function readSettings() {
  const settings = {};
  for (const id of Object.keys(SETTINGS)) settings[id] = byId(id).value;
  settings.policies = chosenBoxes().map((box) => box.value).join(",");
  return settings;
}

/** Shows only the variants of the chosen policies, and follows one of those policies in detail. */
function tidyForm() {
  const chosen = chosenBoxes();
  for (const id of ["load-r", "ties", "seed"]) {
    byId(id).parentElement.hidden = !chosen.some((box) => box.dataset.field === id);
  }
  if (chosen.length > 0 && !chosen.some((box) => box.value === byId("policy").value)) {
    byId("policy").value = chosen[0].value;
  }
  byId("policy-meaning").textContent = byId("policy").selectedOptions[0]?.title ?? "";
}

/** Where the stepper opens: at a wrong log's first difference, and otherwise with full grids. */
function openingBeat({ grid, difference, ends }) {
  if (step !== null) return step === 0 ? 0 : (ends[step - 1] ?? Infinity);
  if (difference) return ends[difference.access] ?? 0;
  return grid ? Infinity : 0;
}

/** @type {(policy: string, column: number) => Promise<void>} */
async function explainColumn(policy, column) {
  byId("policy").value = policy;
  step = column + 1;
  await attempt(run);
  byId("stepper").focus({ preventScroll: true });
  revealResult();
}

/** @type {(reply: Reply, policy?: string) => void} */
function show(reply, policy) {
  // A change that leaves the questions as they are leaves the score too.
  const isSame = () => JSON.stringify(reply.view) === JSON.stringify(stepper.view);
  const goesOn = wantsToGuess && guessing && isSame();
  showSummary(reply);
  showReport(reply.report);
  showRightLog(reply.rightLog);
  let isOpen = false;
  const onStep = (filled) => {
    if (!isOpen) return;
    step = filled;
    // Browsers refuse to change the address as fast as a held key steps.
    clearTimeout(rememberSoon);
    rememberSoon = setTimeout(remember, 300);
  };
  showRuns(reply, policy, onStep, explainColumn);
  if (goesOn) askNext();
  else setGuessing(wantsToGuess && !byId("practice").hidden);
  if (stepper && !guessing) showStep(openingBeat(stepper));
  isOpen = true;
}

/** Runs a task, and shows its failure if it has one. */
async function attempt(task) {
  tasks++;
  byId("result").setAttribute("aria-busy", true);
  await task().catch((error) => show({ error: error.message }));
  tasks--;
  byId("result").setAttribute("aria-busy", tasks > 0);
}

async function run() {
  running.abort();
  running = new AbortController();
  tidyForm();
  if (NOT_IN_EXERCISES.some((id) => byId(id).value)) exercise = null;
  link = linkToForm();
  remember();
  const what = exercise === null ? "the exercise" : `exercise ${exercise}`;
  byId("link-note").textContent = link
    ? `This page's address now holds ${what}, so you can link to it.`
    : "A file or a long text is not kept in the page's address.";
  const settings = readSettings();
  const inputs = [encode(JSON.stringify(settings)), ...BOXES.map(contents)];
  const reply = await call("web_answer", inputs, running.signal);
  if (reply) show(reply, settings.policy);
}

function edited(id) {
  files.delete(id);
  step = null;
  if (id === "trace") exercise = null;
  if (exampleLog && id === "trace") byId("log").value = "";
  exampleLog = false;
}

function fill(id, text) {
  byId(id).value = text;
  byId(id).readOnly = false;
  edited(id);
}

/** @type {(id: string, file: File) => Promise<void>} */
async function load(id, file) {
  if (file.size > MAX_FILE) {
    throw new Error(`${file.name} is larger than ${MAX_FILE >> 20} MiB, the limit here`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const { text, whole } = await call("web_preview", [new Uint8Array(), bytes]);
  fill(id, text);
  byId(id).readOnly = !whole;
  files.set(id, bytes);
  await run();
}

/** On a narrow screen the result is under the form. */
function revealResult() {
  const { top, bottom } = byId("summary").getBoundingClientRect();
  if (top < 0 || bottom > innerHeight / 2) byId("summary").scrollIntoView();
}

function listenToBox(id) {
  const [box, picker] = [byId(id), byId(`${id}-file`)];
  box.addEventListener("input", () => {
    edited(id);
    byId("link-note").textContent = "Press Run to bring the results and the address up to date.";
  });
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) attempt(run);
  });
  box.addEventListener("paste", (event) => {
    const pasted = event.clipboardData.getData("text");
    if (pasted.length <= MAX_PASTE || box.readOnly) return;
    event.preventDefault();
    const before = box.value.slice(0, box.selectionStart);
    const after = box.value.slice(box.selectionEnd);
    attempt(() => load(id, new File([before, pasted, after], "The pasted text")));
  });
  byId(`${id}-clear`).addEventListener("click", () => {
    fill(id, "");
    attempt(run);
  });
  byId(`${id}-open`).addEventListener("click", () => picker.click());
  picker.addEventListener("change", async () => {
    if (picker.files[0]) await attempt(() => load(id, picker.files[0]));
    picker.value = "";
  });
}

function listenToForm() {
  BOXES.forEach(listenToBox);
  // A file that is dropped anywhere but on the log is the trace.
  for (const kind of ["dragover", "drop"]) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const id = event.target.id === "log" ? "log" : "trace";
      if (kind === "drop") attempt(() => load(id, event.dataTransfer.files[0]));
    });
  }
  byId("form").addEventListener("submit", async (event) => {
    event.preventDefault();
    await attempt(run);
    revealResult();
  });
  byId("policy").addEventListener("change", () => {
    policyBoxes().find((box) => box.value === byId("policy").value).checked = true;
  });
  byId("form").addEventListener("change", ({ target }) => {
    if (target.type === "checkbox" || target.id in SETTINGS) attempt(run);
  });
  addEventListener("hashchange", () => attempt(startFromAddress));
}

attempt(async () => {
  const choices = await call("web_choices");
  for (const { name, field, meaning } of choices.policies) {
    const label = add(byId("policies"), "label", "", { title: meaning });
    add(label, "input", "", { type: "checkbox", value: name, "data-field": field ?? "" });
    label.append(name);
    add(byId("policy"), "option", name, { title: meaning });
  }
  for (const id of ["year", "format"]) {
    for (const { name, meaning } of choices[id]) {
      add(byId(id), "option", name, meaning ? { title: meaning } : {});
    }
  }
  const course = { trace: choices.trace, log: choices.log, policies: "third-chance", frames: "4" };
  byId("book-example").addEventListener("click", () => attempt(() => start(BOOK_EXAMPLE)));
  byId("course-example").addEventListener("click", () => {
    attempt(() => start(course));
    exampleLog = true;
  });
  listenToForm();
  listenToPractice();
  await startFromAddress();
});
