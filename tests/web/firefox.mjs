// One journey through the playground in Firefox, which Playwright drives only in its own build.
// Usage: node firefox.mjs FIREFOX URL

import assert from "node:assert/strict";
import puppeteer from "puppeteer-core";

const [executablePath, root] = process.argv.slice(2);
const browser = await puppeteer.launch({ browser: "firefox", executablePath });
const page = await browser.newPage();
const faults = [];
page.on("pageerror", (error) => faults.push(error));

const shown = (selector) => page.waitForSelector(selector, { visible: true, timeout: 60_000 });
const click = (selector) => page.locator(selector).click();
const textOf = (selector) => page.$eval(selector, (found) => found.textContent);
const named = (label) => `[aria-label="${label}"]`;

async function linkedVariables() {
  await shown('#result[aria-busy="false"]');
  const hash = await page.evaluate(() => location.hash);
  return JSON.parse(decodeURIComponent(hash.slice("#v1=".length))).request.distribution.variables;
}

async function retype(selector, text) {
  await page.$eval(selector, (box) => (box.focus(), box.select()));
  await page.keyboard.type(text);
}

async function addVariable(name, value) {
  await click('[id="add/distribution/variables"]');
  await page.keyboard.type(name);
  await page.keyboard.press("Tab");
  await retype(named(`Value of ${name}`), value);
}

try {
  await page.setViewport({ width: 1280, height: 900 });
  await page.goto(root);
  await shown("#plot canvas");
  await click("#new");
  await addVariable("order", "15");
  await addVariable("profit", "2 * min(order, x1) - order");
  const built = await linkedVariables();
  await retype(`${named("x1")} .name`, "demand");
  await page.keyboard.press("Tab");
  assert.equal((await linkedVariables()).profit, "2 * min(order, demand) - order");
  await page.keyboard.down("Control");
  await page.keyboard.press("z");
  await page.keyboard.up("Control");
  assert.deepEqual(await linkedVariables(), built);

  await click("#study-optimize");
  await click("#question .members input");
  await click("#run");
  await shown("#answer .use");
  await shown("[data-kind=trace] canvas");
  // The best order is the median demand.
  assert.ok(Math.abs((await textOf("#answer strong")) - Math.sqrt(10 * 20)) < 0.2);

  await click("#study-rare");
  await retype('[id="field/event"]', "x1 > 40");
  await retype("#trials", "200k");
  await click("#run");
  await shown("[data-kind=tail] canvas");
  await shown("#findings td");

  await click("#open-fit");
  await retype("#fit-text", "hours\n1.5\n2.2\n3.1\n4.7\n2.9\n0.4\n1.1\n7.3");
  await shown("#fit-quantiles canvas");
  await click("#fits .use");
  assert.ok((await linkedVariables()).hours.type);

  await click("#type");
  await page.keyboard.type("queue network\n");
  await shown("#diagram svg");
  assert.match(await textOf("#stations"), /doctor\d+%/);
  assert.deepEqual(faults, []);
} finally {
  await browser.close();
}
