// The step-by-step view in a headless browser. `.ci/browsers` runs this.
"use strict";
const assert = require("node:assert/strict");
const path = require("node:path");
const { test } = require("node:test");
const support = require("./support.js");
const { out, example, LOOKS, pagelab, write, visit, text, texts, isShown, inspect } = support;

function open(t, words, look) {
  const file = path.join(out, "view.html");
  pagelab("explain", ...words, "--html", file);
  return visit(t, file, look);
}

async function press(page, key, times = 1) {
  for (let press = 0; press < times; press++) await page.keyboard.press(key);
}

function frames(page) {
  return page.$$eval("#dial .frame", (all) =>
    all.map((frame) => [...frame.children].slice(2).map((it) => it.textContent).join(" ")),
  );
}
const hand = (page) => page.$eval("#hand", (it) => it.getAttribute("transform"));
const wrongLog = () => write("second-chance.log", pagelab("log", example, "--policy", "clock"));

test("keys and buttons step through accesses and through the hand's moves", async (t) => {
  const page = await open(t, [example, "--policy", "2"]);
  assert.deepEqual(await frames(page), ["free", "free", "free", "free"]);
  assert.equal(await isShown(page, "#jump"), false);
  await press(page, "ArrowDown", 5);
  const loaded = ["page 5 R=1 M=1", "page 9 R=1 M=1", "page 12 R=1 M=0", "page 7 R=1 M=1"];
  assert.deepEqual(await frames(page), loaded);

  // The fault, four cleared R bits, and two dirty pages spared.
  for (let step = 0; step < 7; step++) await page.click("#forward");
  const spared = ["page 5 R=0 M=1 spared", "page 9 R=0 M=1 spared"];
  assert.deepEqual(await frames(page), [...spared, "page 12 R=0 M=0", "page 7 R=0 M=1"]);
  assert.equal(await hand(page), "rotate(90)");
  await page.click("#next");
  assert.equal((await frames(page))[2], "page 3 R=1 M=0");
  assert.equal(await hand(page), "rotate(270)");
  assert.deepEqual(await texts(page, "#log-rows .now td"), ["0", "3", "12", "0", "0x2000"]);
  const resident = ["3\nframe 2", "5\nframe 0", "7\nframe 3", "9\nframe 1"];
  assert.deepEqual(await texts(page, "#page-table .resident"), resident);
  await press(page, "ArrowLeft");
  assert.equal((await frames(page))[2], "free");

  await page.click("#trace-rows tr:nth-child(2)");
  assert.match(await text(page, "#position"), /line 2: read 9 2 0/);
  await press(page, "End");
  assert.equal(await page.$eval("#forward", (it) => it.ariaDisabled), "true");
});

for (const look of LOOKS) {
  test(`the first difference is one click away, ${look.name}`, async (t) => {
    const page = await open(t, [example, "--policy", "2", "--log", wrongLog()], look);
    await page.click("#jump");
    assert.match(await text(page, "#position"), /line 6:/);
    assert.match(await text(page, "#difference"), /resembles: policy 2 behaves as plain second chance/);
    assert.doesNotMatch(await text(page, "#difference"), /Mistake:/);
    assert.deepEqual(await texts(page, ".differs"), ["12", "0", "0x2000", "5", "1", "0x0000"]);
    assert.equal(await page.$eval("#telling", (it) => it.scrollWidth - it.clientWidth), 0);
    await inspect(page, "difference", look);
  });

  test(`lru shows its order of use, and the grid fills in, ${look.name}`, async (t) => {
    const page = await open(t, ["--refs", "7 0 1 7 2 0 3 0 4", "-p", "lru", "-f", "3"], look);
    const faults = async () => (await texts(page, ".marks td")).join("");
    assert.equal(await faults(), "");
    assert.match(await text(page, "#grid-legend"), /^F: a fault/);
    await press(page, "ArrowDown", 4);
    await press(page, "ArrowRight", 2);
    assert.equal(await isShown(page, "#dial"), false);
    assert.deepEqual(await texts(page, "#cards b"), ["page 0", "page 1", "page 7"]);
    assert.match(await text(page, "#story"), /least recent first: 0, 1, 7\./);
    assert.equal(await faults(), "FFF");
    await inspect(page, "lru", look);
    await press(page, "ArrowDown");
    assert.deepEqual(await texts(page, ".grid .now"), ["2", "7", "2", "1", "F"]);
  });
}

test("a long trace can be stepped from either end, under any policy", async (t) => {
  const trace = write("long.trace", pagelab("gen", "zipf", "-n", "20000", "--pages", "4000"));
  for (const policy of ["opt", "2"]) {
    const page = await open(t, [trace, "--policy", policy, "--frames", "12"]);
    await press(page, "End");
    await press(page, "ArrowUp", 10);
    assert.match(await text(page, "#position"), /^Access 19990 of 20000/);
    const box = async (selector) => (await page.$(selector)).boundingBox();
    const [row, panel] = [await box("#trace-rows .now"), await box("#trace-view .scroll")];
    assert.ok(row.y >= panel.y && row.y + row.height <= panel.y + panel.height);
    assert.ok((await page.$$eval("*", (all) => all.length)) < 5000);
    await inspect(page, `long-${policy}`, LOOKS[0]);
  }
});

test("a user's text stays text, and an empty trace opens", async (t) => {
  const hostile = "</script><img src=x onerror=alert(1)>";
  const page = await open(t, [write("<i>.trace", `read 0 0 0 # ${hostile}\n`), "--policy", "1"]);
  assert.deepEqual(await texts(page, "img, i"), []);
  assert.ok((await text(page, "#trace-rows")).endsWith(hostile));
  const empty = await open(t, [write("empty.trace", ""), "--policy", "1", "--log", wrongLog()]);
  await empty.click("#jump");
  assert.match(await text(empty, "#difference"), /no row/);
});

test("a plot is well-formed SVG", async (t) => {
  const trace = write("scan.trace", pagelab("gen", "scan", "-n", "50000", "--pages", "512"));
  const policies = "fifo,clock,enhanced-second-chance,lru,lfu,arc,s3-fifo,opt";
  const plot = path.join(out, "plot.svg");
  pagelab("sim", trace, "-p", policies, "-f", "16-496:32", "--plot", plot);
  const page = await visit(t, plot, { viewport: { width: 1170, height: 460 } });
  assert.deepEqual(await texts(page, "parsererror"), []);
  assert.equal((await texts(page, "polyline")).length, 16);
  await page.screenshot({ path: path.join(out, "plot.png") });
});
