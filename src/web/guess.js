
// "Let me guess": asking about each reference, marking the answer, and moving the stepper on.

/**
 * `access` is the reference that is being asked about.
 * @type {?{access: number, asksVictim: boolean, right: number, answers: number}}
 */
let guessing = null;

/** @type {(label: string, key: ?string, answer: () => void) => void} */
function offer(label, key, answer) {
  const button = add(byId("options"), "button", label);
  if (key) Object.assign(button, { title: `Key: ${key}`, ariaKeyShortcuts: key });
  button.addEventListener("click", ({ detail: clicks }) => {
    // The second half of a double click would answer a question that has not been read.
    if (clicks > 1) return;
    answer();
    askNext();
    byId("marking").scrollIntoView({ block: "nearest" });
    focusOnQuestion();
  });
}

/** At the end the focus is on no button, so that one key too many does not wipe the score. */
function focusOnQuestion() {
  const isOver = guessing.access === stepper.ends.length;
  (isOver ? byId("guess") : byId("options").firstElementChild).focus();
}

/** @type {(isRight: boolean, verdict: string, reasons: Beat[]) => void} */
function mark(isRight, verdict, reasons) {
  guessing.answers++;
  guessing.right += Number(isRight);
  byId("marking").className = isRight ? "right" : "wrong";
  byId("verdict").textContent = `${isRight ? "Right" : "Wrong"}: ${verdict}`;
  byId("reasons").replaceChildren();
  for (const { text } of isRight ? [] : reasons) add(byId("reasons"), "li", text);
  byId("reasons").hidden = isRight;
  // The last lines are those that decide.
  byId("reasons").scrollTop = byId("reasons").scrollHeight;
}

/** The first of them only says whether it is a fault. @type {() => Beat[]} */
function beatsAskedAbout() {
  const { view, ends } = stepper;
  return view.beats.slice(ends[guessing.access - 1] ?? 0, ends[guessing.access]);
}

/** @param {boolean} saysFault */
function answerHitOrFault(saysFault) {
  const { fault, victims } = stepper.view.accesses[guessing.access];
  guessing.asksVictim = victims.length > 0;
  const reasons = beatsAskedAbout().slice(0, guessing.asksVictim ? 1 : Infinity);
  const verdict = `reference ${guessing.access + 1} is a ${fault ? "fault" : "hit"}.`;
  mark(saysFault === fault, verdict, reasons);
  if (!guessing.asksVictim) guessing.access++;
}

/** @type {(frame: number, slots: Slot[]) => void} */
function answerVictim(frame, slots) {
  const { victims } = stepper.view.accesses[guessing.access];
  const [chosen, evicted] = [slots[frame].page, slots[victims[0]].page];
  let verdict = `page ${evicted} goes, not page ${chosen}.`;
  if (frame === victims[0]) {
    verdict = `page ${evicted} goes.`;
  } else if (victims.includes(frame)) {
    verdict = `page ${chosen} is never used again. Nor is page ${evicted}, which the grid evicts.`;
  }
  mark(victims.includes(frame), verdict, beatsAskedAbout().slice(1));
  guessing.asksVictim = false;
  guessing.access++;
}

function askNext() {
  const { access, asksVictim, right, answers } = guessing;
  const total = stepper.ends.length;
  showStep(stepper.ends[access - 1] ?? 0, Math.min(access, total - 1));
  byId("score").textContent = `Score: ${right} of ${answers}`;
  byId("options").replaceChildren();
  const page = stepper.view.accesses[access]?.page;
  const ask = (question, keys) => {
    byId("question").textContent = question;
    byId("answer-keys").textContent = keys;
  };
  if (access === total) {
    ask(`That was the last. You had ${right} of ${count(answers, "answer")} right.`, "");
    offer("Try it again", null, resetGuessing);
  } else if (asksVictim) {
    const slots = currentSlots();
    const haveKeys = slots.every((slot) => slot.page.length === 1);
    const keys = `Keys: the arrows and Enter${haveKeys ? ", or type the victim's name" : ""}.`;
    ask(`Which page goes, to make room for page ${page}?`, keys);
    slots.forEach((slot, frame) => {
      offer(`page ${slot.page}`, haveKeys ? slot.page : null, () => answerVictim(frame, slots));
    });
  } else {
    ask(`Reference ${access + 1} of ${total} is to page ${page}. Hit or fault?`, "Keys: H and F.");
    offer("Hit", "H", () => answerHitOrFault(false));
    offer("Fault", "F", () => answerHitOrFault(true));
  }
}

function resetGuessing() {
  guessing = { access: 0, asksVictim: false, right: 0, answers: 0 };
  byId("marking").className = "";
  byId("verdict").textContent = "";
  byId("reasons").hidden = true;
}

/** While the reader guesses, all that would give the answers away is hidden. */
function setGuessing(isOn) {
  guessing = null;
  byId("result").classList.toggle("guessing", isOn);
  byId("stepping").hidden = isOn;
  byId("guess").hidden = !isOn;
  byId("guess-toggle").textContent = isOn ? "Stop guessing" : "Let me guess";
  if (!isOn) return;
  resetGuessing();
  askNext();
}

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input:not([type=checkbox]), textarea, select");
  if (!guessing || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
  const options = [...byId("options").children];
  const chosen = options.find((it) => it.ariaKeyShortcuts === event.key.toUpperCase());
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const place = options.indexOf(event.target);
  if (chosen) {
    if (!event.repeat) chosen.click();
  } else if (move && (place >= 0 || event.target === document.body)) {
    options.at(place < 0 ? 0 : (place + move) % options.length).focus();
  } else {
    return;
  }
  event.preventDefault();
});
