// The step-by-step view in headless Chromium. `.ci/run` runs this.
"use strict";
const assert = require("node:assert/strict");
const path = require("node:path");
const { test } = require("node:test");
const { out, example, PROJECTOR, PHONE, pagelab, write, visit } = require("./support.js");

function open(t, viewport, ...words) {
  const file = path.join(out, "view.html");
  pagelab("explain", ...words, "--html", file);
  return visit(t, viewport, file);
}

const frames = (page) => page.$$eval("#dial .frame", (all) => all.map((it) => [...it.querySelectorAll("text")].slice(1).map((text) => text.textContent).join(" ")));
const hand = (page) => page.getAttribute("#hand", "transform");
const secondChanceLog = () => write("second-chance.log", pagelab("log", example, "--policy", "clock"));

test("keys and buttons step through accesses and through the hand's moves", async (t) => {
  const page = await open(t, PROJECTOR, example, "--policy", "2");
  assert.deepEqual(await frames(page), ["free", "free", "free", "free"]);
  assert.equal(await page.isVisible("#jump"), false);
  for (let access = 0; access < 5; access++) await page.keyboard.press("ArrowDown");
  assert.deepEqual(await frames(page), ["page 5 R=1 M=1", "page 9 R=1 M=1", "page 12 R=1 M=0", "page 7 R=1 M=1"]);

  // The fault, four cleared R bits, and two dirty pages spared.
  for (let step = 0; step < 7; step++) await page.click("#forward");
  assert.deepEqual(await frames(page), ["page 5 R=0 M=1 spared", "page 9 R=0 M=1 spared", "page 12 R=0 M=0", "page 7 R=0 M=1"]);
  assert.equal(await hand(page), "rotate(90)");
  await page.click("#next");
  assert.equal((await frames(page))[2], "page 3 R=1 M=0");
  assert.equal(await hand(page), "rotate(270)");
  assert.deepEqual(await page.locator("#log-rows .now td").allTextContents(), ["0", "3", "12", "0", "0x2000"]);
  assert.deepEqual(await page.locator("#page-table .resident").allTextContents(), ["3\nframe 2", "5\nframe 0", "7\nframe 3", "9\nframe 1"]);
  await page.keyboard.press("ArrowLeft");
  assert.equal((await frames(page))[2], "free");

  await page.click("#trace-rows tr:nth-child(2)");
  assert.match(await page.textContent("#position"), /line 2: read 9 2 0/);
  await page.keyboard.press("End");
  assert.equal(await page.isDisabled("#forward"), true);
});

for (const [name, viewport] of Object.entries({ projector: PROJECTOR, phone: PHONE })) {
  test(`the first difference is one click away, and fits a ${name}`, async (t) => {
    const page = await open(t, viewport, example, "--policy", "2", "--log", secondChanceLog());
    await page.click("#jump");
    assert.match(await page.textContent("#position"), /line 6:/);
    assert.match(await page.innerText("#difference"), /no third chance/);
    assert.deepEqual(await page.locator(".differs").allTextContents(), ["12", "0", "0x2000", "5", "1", "0x0000"]);
    await page.screenshot({ path: path.join(out, `${name}.png`), fullPage: true });
    const overflow = await page.$$eval("html, #telling", (all) => all.map((it) => it.scrollWidth - it.clientWidth));
    assert.deepEqual(overflow, [0, 0]);
  });
}

test("a long trace can be stepped from either end, under any policy", async (t) => {
  const trace = write("long.trace", pagelab("gen", "zipf", "-n", "1000", "--pages", "40"));
  for (const policy of ["lru", "2"]) {
    const page = await open(t, PROJECTOR, trace, "--policy", policy, "--frames", "12");
    await page.keyboard.press("End");
    for (let access = 0; access < 30; access++) await page.keyboard.press("ArrowUp");
    assert.match(await page.textContent("#position"), /^Access 970 of 1000/);
    const [row, panel] = await Promise.all(["#trace-rows .now", "#trace .scroll"].map((it) => page.locator(it).boundingBox()));
    assert.ok(row.y >= panel.y && row.y + row.height <= panel.y + panel.height);
    await page.screenshot({ path: path.join(out, `long-${policy}.png`) });
  }
});

test("a user's text stays text, and an empty trace opens", async (t) => {
  const hostile = "</script><img src=x onerror=alert(1)>";
  const page = await open(t, PHONE, write("<i>.trace", `read 0 0 0 # ${hostile}\n`), "--policy", "1");
  assert.equal(await page.locator("img, i").count(), 0);
  assert.ok((await page.textContent("#trace-rows")).endsWith(hostile));
  const empty = await open(t, PHONE, write("empty.trace", ""), "--policy", "1", "--log", secondChanceLog());
  await empty.click("#jump");
  assert.match(await empty.innerText("#difference"), /none left/);
});

test("a plot is well-formed SVG", async (t) => {
  const trace = write("scan.trace", pagelab("gen", "scan", "-n", "50000", "--pages", "512"));
  pagelab("sim", trace, "-p", "fifo,clock,clean-lru,lru,lfu,arc,s3-fifo,opt", "-f", "16-496:32", "--plot", path.join(out, "plot.svg"));
  const page = await visit(t, { width: 1100, height: 440 }, path.join(out, "plot.svg"));
  assert.equal(await page.locator("parsererror").count(), 0);
  assert.equal(await page.locator("polyline").count(), 16);
  await page.screenshot({ path: path.join(out, "plot.png") });
});
