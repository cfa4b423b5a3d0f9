// What the browser tests share. Screenshots go to build/screenshots.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { after, before } = require("node:test");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const root = path.join(__dirname, "../..");
const out = path.join(root, "build/screenshots");
const example = path.join(root, "c_harness/example.trace");
const PROJECTOR = { width: 1280, height: 720 };
const PHONE = { width: 375, height: 740 };
let browser;

const pagelab = (...words) => execFileSync(path.join(root, "build/pagelab"), words, { encoding: "utf8", stdio: "pipe" });

function write(name, text) {
  fs.writeFileSync(path.join(out, name), text);
  return path.join(out, name);
}

/** The test fails if the page has an error or asks for anything. */
async function visit(t, viewport, file) {
  const page = await browser.newPage({ viewport });
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("request", (request) => request.url().startsWith("file:") || troubles.push(request.url()));
  t.after(() => assert.deepEqual(troubles, []));
  await page.goto(pathToFileURL(file).href);
  return page;
}

before(async () => {
  fs.mkdirSync(out, { recursive: true });
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});
after(() => browser.close());

module.exports = { root, out, example, PROJECTOR, PHONE, pagelab, write, visit };
