// The page of `make web` in headless Chromium, against the command. `.ci/run` runs this.
"use strict";
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { gzipSync } = require("node:zlib");
const { root, out, example, PROJECTOR, PHONE, pagelab, write, visit } = require("./support.js");

const settled = (page) => page.waitForSelector("#result[aria-busy=false]");

async function open(t, viewport = PROJECTOR) {
  const page = await visit(t, viewport, path.join(root, "build/pagelab.html"));
  await settled(page);
  return page;
}

async function ask(page, values) {
  await page.evaluate((values) => {
    for (const [id, value] of Object.entries(values)) {
      document.getElementById(id).value = value;
      document.getElementById(id).dispatchEvent(new Event("input"));
    }
  }, values);
  await page.click("#run");
  await settled(page);
}

/** The command's output, for files with the names that the page gives them. */
function command(trace, log, ...words) {
  write("trace", trace);
  write("log", log);
  return spawnSync(path.join(root, "build/pagelab"), words, { cwd: out, encoding: "utf8" }).stdout;
}

for (const [name, viewport] of Object.entries({ projector: PROJECTOR, phone: PHONE })) {
  test(`it opens with an example, and fits a ${name}`, async (t) => {
    const page = await open(t, viewport);
    const view = page.frameLocator("#view");
    assert.equal(await page.textContent("#title"), "Your log differs");
    assert.match(await page.textContent("#remarks"), /no third chance/);
    await view.locator("#jump").click();
    assert.match(await view.locator("#position").textContent(), /line 6:/);
    await page.screenshot({ path: path.join(out, `page-${name}.png`), fullPage: true });

    await page.click("#book-example");
    await settled(page);
    assert.equal(await page.textContent("#title"), "fifo, 3 frames: 9 faults in 12 references");
    await view.locator("#grid-rows tr:first-child td").nth(6).click();
    assert.deepEqual(await view.locator("#grid-rows .now").allTextContents(), ["5", "5", "1", "2", "F"]);
    await page.screenshot({ path: path.join(out, `grid-${name}.png`), fullPage: true });
    for (const where of [page, view]) assert.equal(await where.locator("html").evaluate((it) => it.scrollWidth - it.clientWidth), 0);
  });
}

test("verdicts, logs and views are the command's", async (t) => {
  const page = await open(t);
  for (const [seed, year, policy, theirs, frames] of [
    ["1", "2020", "third-chance", "third-chance", "4"],
    ["2", "2019", "third-chance", "clock", "4"],
    ["3", "2022", "fifo", "lru", "6"],
    ["4", "2025", "opt", "mru", "3"],
  ]) {
    const trace = pagelab("gen", "zipf", "-n", "400", "--seed", seed);
    const settings = (policy) => ["--policy", policy, "--frames", frames, "--edition", year];
    const log = command(trace, "", "log", "trace", ...settings(theirs));
    await ask(page, { trace, log, year, policy, frames });
    assert.equal(await page.textContent("#title"), policy === theirs ? "Your log is right" : "Your log differs");
    assert.equal(await page.textContent("#text"), command(trace, log, "check", "trace", "log", ...settings(policy)));
    command(trace, log, "explain", "trace", "--log", "log", "--html", "same.html", ...settings(policy));
    assert.equal(await page.getAttribute("#view", "srcdoc"), fs.readFileSync(path.join(out, "same.html"), "utf8"));
    await ask(page, { log: "", policy: theirs });
    assert.equal(await page.textContent("#text"), log);
  }
  await ask(page, { trace: "A B C A\nD B", policy: "lru" });
  assert.ok(pagelab("sim", "--refs", "A B C A D B", "-p", "lru", "-f", "3").endsWith(await page.textContent("#text")));
});

test("an error names its line, and the keyboard alone mends it and steps", async (t) => {
  const page = await open(t);
  await page.focus("#trace");
  await page.keyboard.press("Control+A");
  await page.keyboard.type("read 1 0 0\nreed 2 0 0\nread 3 0 0");
  await page.keyboard.press("Control+Enter");
  await settled(page);
  assert.match(await page.textContent("#title"), /^Line 2 of the trace: the operation is 'reed'/);
  const tabTo = async (id) => {
    for (let presses = 0; presses < 30 && (await page.evaluate(() => document.activeElement.id)) !== id; presses++) await page.keyboard.press("Tab");
  };
  await tabTo("locate");
  await page.keyboard.press("Enter");
  await page.keyboard.type("write 2 0 0");
  await page.keyboard.press("Control+Enter");
  await settled(page);
  assert.equal(await page.textContent("#title"), "The right log");
  const position = page.frameLocator("#view").locator("#position");
  await position.getByText("Before the first").waitFor();
  await tabTo("view");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await position.getByText("line 2: write 2 0 0").waitFor();
  await ask(page, { frames: "0" });
  assert.match(await page.textContent("#title"), /^Frames must be/);
});

test("files are judged as they were saved, whether opened or dropped", async (t) => {
  const page = await open(t);
  const trace = fs.readFileSync(example, "utf8");
  const log = pagelab("log", example, "--policy", "2").replaceAll("\n", "\r\n");
  await page.setInputFiles("#trace-file", write("example.gz", gzipSync(trace)));
  await settled(page);
  assert.deepEqual([await page.inputValue("#trace"), await page.inputValue("#log")], [trace, ""]);
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "mine.log"));
    return transfer;
  }, log);
  await page.dispatchEvent("#log", "drop", { dataTransfer });
  await settled(page);
  assert.equal(await page.textContent("#text"), command(trace, log, "check", "trace", "log", "--policy", "2"));
  assert.match(await page.textContent("#text"), /CR/);
});

test("pasted text stays text, and a long trace is judged or refused", async (t) => {
  const page = await open(t);
  const hostile = "</script><img src=x onerror=alert(1)>";
  await ask(page, { trace: hostile, log: "" });
  assert.ok((await page.textContent("#title")).includes(hostile));
  await ask(page, { trace: `read 0 0 0 # ${hostile}`, log: hostile });
  assert.equal((await page.locator("img").count()) + (await page.frameLocator("#view").locator("img").count()), 0);

  const long = write("longer.trace", pagelab("gen", "zipf", "-n", "30000"));
  await page.setInputFiles("#trace-file", long);
  await settled(page);
  await page.setInputFiles("#log-file", write("longer.log", pagelab("log", long, "--policy", "clock")));
  await settled(page);
  assert.match(await page.textContent("#remarks"), /no third chance.*no step-through view past 20000/s);
  await page.setInputFiles("#trace-file", write("longest.trace", "1\n".repeat(200_001)));
  await settled(page);
  assert.match(await page.textContent("#title"), /more than 200000 accesses/);
});
