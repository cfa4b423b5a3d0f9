// A student's page from `grade --report`, in a headless browser. `.ci/browsers` runs this.
"use strict";
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { root, out, LOOKS, pagelab, write, visit, text, inspect } = require("./support.js");

test("the index leads to a student's page, in which a finding can be stepped through", async (t) => {
  const source = fs.readFileSync(path.join(root, "tests/memsim/memsim.c"), "utf8");
  fs.mkdirSync(path.join(out, "submissions"), { recursive: true });
  write("submissions/zoë_LATE_11_501_memsim.c", `#define MISTAKE "dirty-bit-inherited"\n${source}`);
  const words = [path.join(out, "submissions"), "--points=exam=3", `--report=${out}/pages`];
  assert.throws(() => pagelab("grade", "--policy=lru", ...words), { status: 1 });

  const page = await visit(t, path.join(out, "pages/index.html"));
  await inspect(page, "class", LOOKS[0]);
  await Promise.all([page.waitForNavigation(), page.click("a[href$='#finding-1']")]);
  assert.match(await text(page, "pre"), /Mark: 0 of 3/);
  const position = (button) =>
    page.$eval("iframe", ({ contentDocument: view }, button) => {
      view.querySelector(button).click();
      return view.querySelector("#position").textContent;
    }, button);
  assert.match(await position("#first"), /^Before the first/);
  assert.match(await position("#next"), /^\w+ 1 of /);
  await inspect(page, "feedback", LOOKS[0]);
});
