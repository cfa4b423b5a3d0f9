// The page of `make web` in a headless browser, against the command. `.ci/browsers` runs this.
"use strict";
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { gzipSync } = require("node:zlib");
const support = require("./support.js");
const { root, out, example, LOOKS, pagelab, write, text, texts, isShown, inspect } = support;
const { openPage: open, settled, click } = support;

const value = (page, selector) => page.$eval(selector, (it) => it.value);
const faults = async (page) => (await texts(page, "#totals-rows td:nth-child(2)")).join(" ");

/** Fills in these fields and runs. `policies` says which boxes to tick. */
async function ask(page, values) {
  await page.evaluate(({ policies, ...fields }) => {
    for (const box of policies ? document.querySelectorAll("#policies input") : []) {
      box.checked = policies.split(",").includes(box.value);
    }
    for (const [id, value] of Object.entries(fields)) {
      document.getElementById(id).value = value;
      document.getElementById(id).dispatchEvent(new Event("input"));
    }
  }, values);
  await click(page, "#run");
}

async function upload(page, box, file) {
  const before = await value(page, `#${box}`);
  await (await page.$(`#${box}-file`)).uploadFile(file);
  const changed = (box, before) => document.getElementById(box).value !== before;
  await page.waitForFunction(changed, {}, box, before);
}

/** The command's output, for files with the names that the page gives them. */
function command(trace, log, ...words) {
  write("trace", trace);
  write("log", log);
  return spawnSync(path.join(root, "build/pagelab"), words, { cwd: out, encoding: "utf8" }).stdout;
}

for (const look of LOOKS) {
  test(`it opens on an exercise, and has a wrong log to show, ${look.name}`, async (t) => {
    const page = await open(t, look);
    assert.equal(await text(page, "#title"), "12 references, 3 frames");
    assert.equal(await faults(page), "9 10 7");
    const ratios = await texts(page, "#totals-rows td:nth-child(4)");
    assert.deepEqual(ratios, ["25.0%", "16.7%", "41.7%"]);
    const anomaly = "Belady's anomaly: fifo has 9 faults with 3 frames, but 10 with 4.";
    assert.deepEqual(await texts(page, "#anomalies li"), [anomaly]);
    await inspect(page, "page", look);

    await click(page, "#course-example");
    assert.equal(await text(page, "#title"), "Your log differs");
    assert.match(await text(page, "#remarks"), /plain second chance/);
    // No row of the report's tables is wrapped, so all have one height.
    const heights = await page.$$eval("#report span", (lines) => {
      const rows = lines.filter((line) => /^ *(expected|your log|frame) /.test(line.textContent));
      return rows.map((row) => Math.round(row.getBoundingClientRect().height));
    });
    assert.ok(heights.length >= 2 && new Set(heights).size === 1, `${heights}`);
    await inspect(page, "log", look);
    assert.match(await text(page, "#position"), /line 6:/);
    assert.equal(await isShown(page, "#difference"), true);
    assert.equal(await page.$eval("#telling", (it) => it.scrollWidth - it.clientWidth), 0);
    assert.equal(await isShown(page, "#new-exercise"), false);
  });
}

test("one stepper moves the grids, the frames and the reason, and the link keeps it", async (t) => {
  const fragment = "#trace=A+B+A+C+A&policies=clock,fifo&policy=clock&frames=2&load-r=0";
  const page = await open(t, { fragment });
  assert.equal(await faults(page), "4 3");
  await page.click("#first");
  for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowDown");
  // The fault is found, and the hand clears A's bit. The columns wait for the load.
  for (let step = 0; step < 2; step++) await page.click("#forward");
  assert.match(await text(page, "#story li:last-child"), /page A\). R is set: clear it/);
  assert.deepEqual(await texts(page, ".grid .now"), ["C", "", "", "", "C", "", "", ""]);
  await page.click("#grid-panel .now");
  await page.waitForFunction(() => location.hash.includes("step=4"));
  for (const visit of ["first", "reloaded"]) {
    const caption = "clock, 2 frames, pages load with R clear: 3 faults in 4 of 5 references";
    assert.equal(await text(page, "#grid-title"), caption, visit);
    assert.deepEqual(await texts(page, "#grid-panel .now"), ["C", "▸A0", "C0", "F"], visit);
    assert.deepEqual(await texts(page, "#grids .now"), ["C", "C", "B", "F"], visit);
    assert.deepEqual(await texts(page, "#dial .page"), ["page A", "page C"], visit);
    assert.match(await text(page, "#story"), /\(page B\). R is clear: evict it/, visit);
    await page.reload();
    await settled(page);
  }
  // In a box of the form, the arrows move the caret.
  await page.focus("#trace");
  await page.keyboard.press("ArrowLeft");
  assert.match(await text(page, "#position"), /^Reference 4 of 5/);
  assert.match(await text(page, "#story"), /Load page C/);
  await click(page, "#grids td:last-child");
  assert.match(await text(page, "#story"), /Page B, in frame 1, was loaded longest ago/);
});

test("a link's values are all used, or refused", async (t) => {
  const page = await open(t, { fragment: "#trace=1+2&policy=clock" });
  assert.equal(await value(page, "#policy"), "clock");
  for (const [part, name] of [["ties=oldest", "ties=oldest"], ["policies=lru,best", "best"]]) {
    const refused = await open(t, { fragment: `#trace=1+2&${part}` });
    assert.match(await text(refused, "#title"), new RegExp(`The link has '${name}'`));
  }
});

test("totals are sim's, whatever the format and the options", async (t) => {
  const page = await open(t);
  const policies = (await texts(page, "#policies label")).join(",");
  const generated = (format) => pagelab("gen", "zipf", "-n", "300", "--format", format);
  for (const [trace, options] of [
    ["0172327103", {}],
    ["A R\nB W\nA R\nC W\nD R\nB R", { ties: "fifo" }],
    ["0110, 0250w, 0199, 0320, 0415, 0250", { "page-size": "100" }],
    [generated("lackey"), { "page-size": "8k", "load-r": "0", seed: "9" }],
    [generated("cse473"), { ties: "frame" }],
    ["C D A Bw E A B C", { initial: "Bw A" }],
  ]) {
    const usual = { initial: "", "page-size": "", "load-r": "1", ties: "lru", seed: "1" };
    await ask(page, { trace, policies, ...usual, ...options });
    const flags = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
    const json = command(trace, "", "sim", "trace", "-p", policies, "-f", "3", "-ojson", ...flags);
    const column = (name) => JSON.parse(json).map((run) => run[name]).join(" ");
    assert.equal(await faults(page), column("faults"));
    const writeBacks = await texts(page, "#totals-rows td:last-child");
    assert.equal(writeBacks.join(" "), column("write_backs"));
  }
});

test("verdicts, logs and views are the command's", async (t) => {
  const page = await open(t);
  for (const [seed, year, policy, theirs, frames] of [
    ["1", "2020", "third-chance", "third-chance", "4"],
    ["2", "2019", "third-chance", "clock", "4"],
    ["3", "2022", "fifo", "lru", "6"],
    ["4", "2025", "opt", "mru", "3"],
  ]) {
    const trace = pagelab("gen", "zipf", "-n", "400", "--seed", seed);
    const settings = (policy) => ["--policy", policy, "--edition", year];
    const log = command(trace, "", "log", "trace", "--frames", frames, ...settings(theirs));
    // Frames says 4 throughout, and the log's header overrules it.
    await ask(page, { trace, log, year, policies: policy, frames: "4" });
    const title = policy === theirs ? "Your log is right" : "Your log differs";
    assert.equal(await text(page, "#title"), title);
    const report = command(trace, log, "check", "trace", "log", ...settings(policy));
    assert.equal(await text(page, "#report"), report);
    command(trace, log, "explain", "trace", "--log=log", "--html=same.html", ...settings(policy));
    const saved = fs.readFileSync(path.join(out, "same.html"), "utf8");
    const view = JSON.parse(/id="data">(.*?)<\/script>/.exec(saved)[1]);
    assert.deepEqual(await page.evaluate("stepper.view"), view);
    await ask(page, { log: "", policies: theirs, frames });
    assert.equal(await text(page, "#right-log-text"), log);
  }
});

test("an error names its line, and the keyboard alone mends it", async (t) => {
  const page = await open(t);
  const withControl = async (key) => {
    await page.keyboard.down("Control");
    await page.keyboard.press(key);
    await page.keyboard.up("Control");
    await settled(page);
  };
  await page.focus("#trace");
  await withControl("a");
  await page.keyboard.type("read 1 0 0\nreed 2 0 0\nread 3 0 0");
  await withControl("Enter");
  assert.match(await text(page, "#title"), /^Line 2 of the trace: the operation is 'reed'/);
  const focused = () => page.evaluate(() => document.activeElement.id);
  for (let presses = 0; presses < 40 && (await focused()) !== "locate"; presses++) {
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await page.keyboard.type("write 2 0 0");
  await withControl("Enter");
  assert.equal(await text(page, "#title"), "3 references, 3 frames");
  await ask(page, { frames: "0" });
  assert.match(await text(page, "#title"), /^Frames must be/);
});

test("files are judged as they were saved, whether opened or dropped", async (t) => {
  const page = await open(t);
  await click(page, "#course-example");
  const trace = `${fs.readFileSync(example, "utf8")}read 1 0 0\n`;
  const log = command(trace, "", "log", "trace", "--policy", "2").replaceAll("\n", "\r\n");
  await upload(page, "trace", write("example.gz", gzipSync(trace)));
  await settled(page);
  assert.deepEqual([await value(page, "#trace"), await value(page, "#log")], [trace, ""]);
  const drop = (box, text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "mine.log"));
    box.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  };
  await page.$eval("#log", drop, log);
  await settled(page);
  const report = await text(page, "#report");
  assert.equal(report, command(trace, log, "check", "trace", "log", "--policy", "2"));
  assert.match(report, /CR/);
});

test("text from the address or a box stays text", async (t) => {
  const hostile = "</script><img src=x onerror=alert(1)>";
  const page = await open(t, { fragment: `#trace=${encodeURIComponent(hostile)}` });
  assert.ok((await text(page, "#title")).includes(hostile));
  await ask(page, { trace: `read 0 0 0 # ${hostile}`, log: hostile });
  assert.deepEqual(await texts(page, "img"), []);
  await ask(page, { log: "" });
  assert.ok((await text(page, "#trace-rows")).endsWith(hostile));
});

test("the page stays alive while it works on a long trace, and refuses a longer one", async (t) => {
  const page = await open(t);
  const long = write("longer.trace", pagelab("gen", "loop", "-n", "500000"));
  await upload(page, "trace", long);
  // The page answers while the work is still going on.
  assert.equal(await page.$eval("#result", (it) => it.ariaBusy), "true");
  await settled(page);
  assert.match(await faults(page), /^500,000 500,000 /);
  assert.match(await text(page, "#remarks"), /no step-through view past 20000/);
  assert.ok((await text(page, "#right-log-text")).length < 100_000);
  await upload(page, "trace", write("longest.trace", "1\n".repeat(2_000_001)));
  await settled(page);
  assert.match(await text(page, "#title"), /more than 2000000 accesses/);
});
