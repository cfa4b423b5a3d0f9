
// The copy of the form that is kept in the address.

/** Some mail and chat programs cut off a longer address. */
const MAX_FRAGMENT = 4000;

/** The form as it was last run. @type {?URLSearchParams} */
let link = null;
let rememberSoon = 0;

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

async function startFromAddress() {
  const values = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  await start("trace" in values ? values : BOOK_EXAMPLE);
  if (guessing) revealResult();
}
