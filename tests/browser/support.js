// What the browser tests share. PAGELAB_BROWSER is chromium or firefox, and screenshots go to a
// folder of that name in build/screenshots.
"use strict";
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { after } = require("node:test");
const { pathToFileURL } = require("node:url");
const axe = require("axe-core");
const puppeteer = require("puppeteer-core");

const name = process.env.PAGELAB_BROWSER ?? "chromium";
const root = path.join(__dirname, "../..");
const out = path.join(root, "build/screenshots", name);
const example = path.join(root, "c_harness/example.trace");
const PROJECTOR = { width: 1280, height: 720 };
const PHONE = { width: 390, height: 740 };
/** Each way in which a page must look right. */
const LOOKS = [
  { name: "wide-light", viewport: PROJECTOR, dark: false },
  { name: "phone-light", viewport: PHONE, dark: false },
  { name: "wide-dark", viewport: PROJECTOR, dark: true },
  { name: "phone-dark", viewport: PHONE, dark: true },
];
fs.mkdirSync(out, { recursive: true });

function pagelab(...words) {
  const options = { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 };
  return execFileSync(path.join(root, "build/pagelab"), words, options);
}

function write(name, text) {
  fs.writeFileSync(path.join(out, name), text);
  return path.join(out, name);
}

/** The pages are local files, so each browser starts with its own use of the network off. */
function launch(dark) {
  const program = name === "firefox" ? "firefox-esr" : "chromium";
  const found = execFileSync("sh", ["-c", `command -v ${program}`], { encoding: "utf8" });
  const executablePath = found.trim();
  if (name === "firefox") {
    const extraPrefsFirefox = {
      "ui.systemUsesDarkTheme": Number(dark),
      "layout.css.prefers-color-scheme.content-override": dark ? 0 : 1,
      "network.dns.disabled": true,
      "network.proxy.type": 0,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
    };
    return puppeteer.launch({ browser: "firefox", executablePath, extraPrefsFirefox });
  }
  const args = [
    "--disable-gpu",
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    `--blink-settings=preferredColorScheme=${dark ? 0 : 1}`,
  ];
  // Chromium does not start as root with its sandbox.
  if (process.getuid() === 0) args.push("--no-sandbox");
  return puppeteer.launch({ executablePath, args });
}

/** Firefox takes its colour scheme when it starts, so there is a browser for each. */
const browsers = new Map();
after(async () => {
  for (const browser of browsers.values()) await browser.close();
});

/** The test fails if the page has an error or asks for anything. */
async function visit(t, file, { viewport = PROJECTOR, dark = false, fragment = "" } = {}) {
  if (!browsers.has(dark)) browsers.set(dark, await launch(dark));
  const page = await browsers.get(dark).newPage();
  await page.setViewport(viewport);
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("request", (request) => {
    if (!/^(file|blob|data|about):/.test(request.url())) troubles.push(request.url());
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(troubles, []);
  });
  await page.goto(pathToFileURL(file).href + fragment);
  return page;
}

const settled = (page) => page.waitForSelector("#result[aria-busy=false]");

/** The page of `make web`. */
async function openPage(t, options) {
  const page = await visit(t, path.join(root, "build/pagelab.html"), options);
  await settled(page);
  return page;
}

async function click(page, selector) {
  await page.click(selector);
  await settled(page);
}

const texts = (page, selector) => page.$$eval(selector, (all) => all.map((it) => it.textContent));
const text = (page, selector) => page.$eval(selector, (it) => it.textContent);
const isShown = (page, selector) => page.$eval(selector, (it) => it.checkVisibility());

/** Takes a screenshot, and checks the colour scheme, the width and axe-core's serious findings. */
async function inspect(page, picture, look) {
  await page.screenshot({ path: path.join(out, `${picture}-${look.name}.png`), fullPage: true });
  const [paper, overflow] = await page.$eval("html", (html) => [
    getComputedStyle(html).backgroundColor,
    html.scrollWidth - html.clientWidth,
  ]);
  assert.equal(Number(paper.match(/\d+/)[0]) < 128, look.dark);
  assert.equal(overflow, 0);
  await page.evaluate(axe.source);
  // The view in the page's frame is inspected by itself.
  const findings = await page.evaluate(async () => {
    const { violations } = await axe.run({ iframes: false });
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    return serious.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target)}`);
  });
  assert.deepEqual(findings, []);
}

module.exports = {
  root, out, example, LOOKS, pagelab, write, visit, text, texts, isShown, inspect,
  openPage, settled, click,
};
