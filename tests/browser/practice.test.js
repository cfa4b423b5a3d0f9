// Guessing and new exercises on the page of `make web`. `.ci/browsers` runs this.
"use strict";
const assert = require("node:assert/strict");
const { test } = require("node:test");
const { LOOKS, text, texts, isShown, inspect, openPage, settled, click } = require("./support.js");

const string = (page) => page.$eval("#trace", (it) => it.value);
const said = async (page) => (await texts(page, "#verdict, #reasons li")).join(" ");

for (const look of LOOKS) {
  test(`guesses are marked, with a reason for a wrong one, ${look.name}`, async (t) => {
    const fragment = "#trace=3+1w+4+2+4&initial=1+2&policies=clock,lru&policy=clock";
    const page = await openPage(t, { ...look, fragment });
    await inspect(page, "clock", look);
    assert.match(await text(page, "#grid-legend"), /w: a write.*the hand/);
    await page.click("#guess-toggle");
    for (const hidden of ["#totals", "#grids", "#story", "#forward"]) {
      assert.equal(await isShown(page, hidden), false, hidden);
    }
    const choose = (place) => page.click(`#options button:nth-child(${place})`);
    await choose(2);
    assert.equal(await said(page), "Right: reference 1 is a fault.");
    await choose(2);
    assert.match(await said(page), /^Wrong: reference 2 is a hit\. Page 1 is in frame 0/);
    await choose(1);
    // The reason for this answer does not give away the next.
    const noRoom = "Wrong: reference 3 is a fault. Page 4 is not resident, and no frame is free.";
    assert.equal(await said(page), noRoom);
    assert.deepEqual(await texts(page, "#grid-panel .now"), ["4", "", "", "", "", ""]);
    assert.deepEqual(await texts(page, "#options button"), ["page 1", "page 2", "page 3"]);
    await choose(2);
    assert.match(await said(page), /^Wrong: page 1 goes, not page 2\. Hand at frame 0.*written/);
    assert.equal(await text(page, "#score"), "Score: 1 of 4");
    await inspect(page, "guess", look);

    await page.click("#guess-toggle");
    assert.equal(await text(page, "#position"), "Reference 3 of 5: 4");
  });
}

test("the keys alone play a whole exercise, and any of opt's equal victims is right", async (t) => {
  const page = await openPage(t, { fragment: "#trace=F+H+C+H+A&policies=opt&frames=2&guess=1" });
  // C evicts F, as H comes again. Then neither C nor H does.
  await page.keyboard.type("ffffhf");
  assert.equal(await isShown(page, "#cards"), false);
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Enter");
  assert.match(await said(page), /^Right: page H is never used again\. Nor is page C,/);
  await page.keyboard.press("Enter");
  assert.match(await text(page, "#question"), /7 of 7 answers right/);
  await page.click("#options button");
  assert.equal(await text(page, "#score"), "Score: 0 of 0");
  await page.type("#trace", " h");
  assert.equal(await text(page, "#score"), "Score: 0 of 0");
});

test("the score and the link outlast changes that leave the questions alone", async (t) => {
  const page = await openPage(t, { fragment: "#trace=1+2+3&policies=lru&guess=1" });
  await page.keyboard.type("f");
  await click(page, "#policies [value=opt]");
  await page.keyboard.type("h");
  assert.equal(await text(page, "#score"), "Score: 1 of 2");
  await page.type("#trace", " 9 ");
  await page.click("#guess-toggle");
  assert.match(await page.evaluate("location.hash"), /^#trace=1\+2\+3&/);
});

test("a course's trace, whose hits can raise signals, is not guessed at", async (t) => {
  const page = await openPage(t, { fragment: "#trace=read+1+0+0%0Awrite+1+0+0&guess=1" });
  assert.equal(await isShown(page, "#guess-toggle"), false);
  assert.equal(await isShown(page, "#forward"), true);
});

test("a double click is one answer, and nobody is asked for rand's victim", async (t) => {
  const page = await openPage(t, { fragment: "#trace=1+2+3&policies=rand&frames=2&guess=1" });
  await page.click("#options button:last-child", { count: 2 });
  assert.equal(await text(page, "#score"), "Score: 1 of 1");
  await page.keyboard.type("ff");
  assert.match(await text(page, "#question"), /3 of 3 answers right/);
});

test("a new exercise has the old one's size, and its link brings it back", async (t) => {
  const page = await openPage(t);
  const old = await string(page);
  await click(page, "#new-exercise");
  const made = await string(page);
  assert.equal(made.split(", ").length, 12);
  assert.deepEqual([...new Set(made.split(", "))].sort(), ["1", "2", "3", "4", "5"]);
  assert.match(await text(page, "#question"), /^Reference 1 of 12/);
  await page.reload();
  await settled(page);
  assert.equal(await string(page), made);
  assert.equal(await isShown(page, "#question"), true);
  const seed = new URLSearchParams(await page.evaluate("location.hash")).get("exercise");
  await page.evaluate("history.back()");
  await page.waitForFunction((old) => document.getElementById("trace").value === old, {}, old);

  const like = (exercise) =>
    openPage(t, { fragment: `#${new URLSearchParams({ trace: old, exercise })}` });
  assert.equal(await string(await like(seed)), made);
  assert.notEqual(await string(await like("1")), await string(await like("2")));
  const changed = await like("1");
  await changed.type("#page-size", "2");
  await click(changed, "#run");
  assert.doesNotMatch(await changed.evaluate("location.hash"), /exercise/);
  assert.match(await text(await like("x"), "#title"), /must be a whole number/);
});

test("every option has a tooltip", async (t) => {
  const page = await openPage(t);
  assert.deepEqual(await texts(page, "form label:not([title])"), []);
  assert.deepEqual(await texts(page, "#policies [title*='a rule of its own']"), []);
  assert.match(await text(page, "#policy-meaning"), /^fifo evicts the page that was loaded/);
});
