
// The form: its boxes, its files, and the copy of it that is kept in the address.

const MAX_FILE = 32 << 20;
/** A longer paste is taken as a file, of which the box shows only the start. */
const MAX_PASTE = 1 << 16;
/** Some mail and chat programs cut off a longer address. */
const MAX_FRAGMENT = 4000;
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
/** A new exercise is a string of pages, whatever it was made from, so it empties these fields. */
const NOT_IN_EXERCISES = ["log", "page-size", "format", "column"];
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
/** The form as it was last run. @type {?URLSearchParams} */
let link = null;
let rememberSoon = 0;
/** Whether the reader guesses, as soon as there is a grid to guess at. */
let wantsToGuess = false;
/** The seed from which the string in the box was made, if it was. @type {?string} */
let exercise = null;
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

/** The form's values, or null if they are too large for a link. @type {() => ?URLSearchParams} */
function linkToForm() {
  const values = new URLSearchParams({ trace: byId("trace").value.slice(0, MAX_FRAGMENT) });
  if (byId("log").value) values.set("log", byId("log").value.slice(0, MAX_FRAGMENT));
  for (const [id, value] of Object.entries(readSettings())) {
    if (value !== SETTINGS[id]) values.set(id, value);
  }
  if (exercise !== null) values.set("exercise", exercise);
  return files.size === 0 && `#${values}`.length <= MAX_FRAGMENT ? values : null;
}

/** Keeps what was run after the `#` of the address. A browser sends that part to no server. */
function remember() {
  const place = wantsToGuess ? "&guess=1" : step === null ? "" : `&step=${step}`;
  history.replaceState(null, "", link ? `#${link}${place}` : "#");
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

/** Puts a string of the same size in the place of the trace. @param {string} seed */
async function makeExercise(seed) {
  const inputs = [encode(JSON.stringify(readSettings())), contents("trace"), encode(seed)];
  const { string, error } = await call("web_exercise", inputs);
  if (error) throw new Error(error);
  fill("trace", string);
  fill("log", "");
  for (const id of NOT_IN_EXERCISES) byId(id).value = "";
  exercise = seed;
}

function listenToPractice() {
  byId("guess-toggle").addEventListener("click", () => {
    wantsToGuess = !guessing;
    setGuessing(wantsToGuess);
    if (guessing) focusOnQuestion();
    else showStep(stepper.played);
    remember();
  });
  byId("new-exercise").addEventListener("click", () =>
    attempt(async () => {
      remember();
      await makeExercise(String(Math.floor(Math.random() * 1e6)));
      // The browser's Back button leads to the exercise that was there.
      history.pushState(null, "");
      wantsToGuess = true;
      if (guessing) resetGuessing();
      await run();
      if (guessing) focusOnQuestion();
    }),
  );
}

/** Puts an exercise into the form, and runs it. @param {Object<string, string>} values */
async function start(values) {
  for (const id of BOXES) fill(id, values[id] ?? "");
  const { policies, ...others } = { ...SETTINGS, ...values };
  const wanted = [...policies.split(","), others.policy].filter(Boolean);
  for (const box of policyBoxes()) box.checked = wanted.includes(box.value);
  // A field drops a value that it does not offer. To run without it would be another exercise.
  const dropped = wanted.filter((name) => !chosenBoxes().some((box) => box.value === name));
  for (const id of Object.keys(SETTINGS)) {
    if (id === "policies") continue;
    byId(id).value = others[id];
    if (byId(id).value === others[id]) continue;
    dropped.push(`${id}=${others[id]}`);
    byId(id).value = SETTINGS[id];
  }
  if (values.log) byId("checking").open = true;
  if (values.format || values.column) byId("reading").open = true;
  if (dropped.length > 0) {
    running.abort();
    tidyForm();
    throw new Error(`The link has '${dropped[0]}', which the form does not offer`);
  }
  if (values.exercise) await makeExercise(values.exercise);
  step = /^\d+$/.test(values.step) ? Number(values.step) : null;
  wantsToGuess = values.guess === "1";
  return run();
}

/** On a narrow screen the result is under the form. */
function revealResult() {
  const { top, bottom } = byId("summary").getBoundingClientRect();
  if (top < 0 || bottom > innerHeight / 2) byId("summary").scrollIntoView();
}

async function startFromAddress() {
  const values = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  await start("trace" in values ? values : BOOK_EXAMPLE);
  if (guessing) revealResult();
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
