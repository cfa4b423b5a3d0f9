
// The buttons that start the guessing, and make a new exercise for it.

/** A new exercise is a string of pages, whatever it was made from, so it empties these fields. */
const NOT_IN_EXERCISES = ["log", "page-size", "format", "column"];

/** Whether the reader guesses, as soon as there is a grid to guess at. */
let wantsToGuess = false;
/** The seed from which the string in the box was made, if it was. @type {?string} */
let exercise = null;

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
