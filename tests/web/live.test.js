// `listen --serve`, in a browser.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { checkEveryScreen, launch, open, playFromTheMiddle } from "./browser.js";
import { Watch, until } from "./command.js";

const browser = await launch();
after(() => browser.close());

/**
 * @param {import("./browser.js").Page} page
 * @param {string} selector
 * @param {string | RegExp} hasText
 */
function see(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

/**
 * @param {import("./browser.js").Page} page
 * @param {number} hz
 * @returns {Promise<number>} How many rows of the waterfall are bright at a frequency.
 */
function brightRows(page, hz) {
  return page.locator("canvas").evaluate((element, hz) => {
    const canvas = /** @type {HTMLCanvasElement} */ (element);
    const column = canvas.getContext("2d")?.getImageData((canvas.width * hz) / 3000, 0, 1, canvas.height);
    return column?.data.filter((value, index) => index % 4 === 0 && value > 230).length ?? 0;
  }, hz);
}

test("an alarm fills the screen until it is dismissed, and can then be seen and heard", async (t) => {
  const watch = new Watch(t, "--serve 0 --record clips");
  const page = await open(t, browser, await watch.url());
  await see(page, "h1", /^On watch$/);
  await see(page, ".source .tag", "Listening");
  await see(page, ".level", "-24 dBFS");
  await page.evaluate(() => {
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when = 0) {
      document.body.dataset.notes = String(Number(document.body.dataset.notes ?? 0) + 1);
      start.call(this, when);
    };
  });
  await page.click("#chime");
  await see(page, "#chime", "Sound is on");

  watch.play("radiotelephone --duration 30 --snr 10");
  await see(page, "#alert-word", "ALARM");
  assert.deepEqual(await page.locator("#alert").boundingBox(), { x: 0, y: 0, ...page.viewportSize() });
  assert.match(await page.title(), /^ALARM/);
  await until(async () => (await brightRows(page, 2200)) > 20 && (await brightRows(page, 1300)) > 20);
  assert.equal(await brightRows(page, 1750), 0);
  // The button played three notes.
  await until(async () => Number(await page.getAttribute("body", "data-notes")) >= 9);
  await see(page, "#alert-title", /^Radiotelephone alarm$/);
  await checkEveryScreen(page, "alarm");

  // Whoever opens the page afterwards is told too.
  await page.reload();
  await see(page, "#alert-word", "ALARM");
  await page.click("#dismiss");
  const entry = page.locator(".entry[open]", { hasText: "Radiotelephone alarm" });
  assert((await playFromTheMiddle(entry)) > 30);
  const clip = entry.locator("audio").nth(1);
  await until(() => clip.evaluate((it) => /** @type {HTMLAudioElement} */ (it).duration > 30));
  await checkEveryScreen(page, "live");

  await page.reload();
  await see(page, "h1", "On watch: 1 alarm");
  assert(await page.isHidden("#alert"));
});

test("one source's fault is shown beside another's health, and its name stays text", async (t) => {
  const watch = new Watch(t, "--serve 0 --from", "exec:sleep 600 0<b>x</b>");
  const page = await open(t, browser, await watch.url());
  await see(page, "h1", "Deaf on 1 of 2 sources");
  await see(page, ".source.fault", "exec:sleep 600 0<b>x</b>");
  await see(page, ".source.clear", "standard input");
  await checkEveryScreen(page, "deaf");
  watch.isFed = false;
  await see(page, "h1", "Nothing can be heard");
  watch.isFed = true;
  await see(page, ".entry", "Hearing again");
  await until(async () => (await page.locator(".track .heard").count()) >= 2);
});

test("a lost loudspeaker turns the headline amber, though every source is heard", async (t) => {
  const watch = new Watch(t, "--serve 0");
  const page = await open(t, browser, await watch.url());
  await see(page, ".verdict.clear", "On watch");
  // tests/card loses a real one, and sees that the server says this.
  await page.evaluate(() => {
    const json = Response.prototype.json;
    Response.prototype.json = async function () {
      return { ...(await json.call(this)), speaker_faults: ["the loudspeaker cannot sound"] };
    };
  });
  await see(page, ".verdict.fault h1", "The loudspeaker has failed");
  await see(page, "#caveats .fault", "The loudspeaker cannot sound.");
  await see(page, ".source .tag", "Listening");
});

test("a frozen or dead server is said to be lost, and its successor is followed", async (t) => {
  const watch = new Watch(t, "--serve 0");
  const url = await watch.url();
  const page = await open(t, browser, url);
  await see(page, "h1", "On watch");

  watch.process.kill("SIGSTOP");
  await see(page, "#alert-title", "The server is lost");
  await checkEveryScreen(page, "lost");
  watch.process.kill("SIGCONT");
  await page.locator("#alert").waitFor({ state: "hidden" });

  await watch.stop();
  await page.click("#dismiss");
  await see(page, "h1", "The server is lost");
  await see(page, ".source .tag", "Unknown");

  new Watch(t, `--serve ${new URL(url).port} --self-test`);
  await see(page, "#alert-word", "SELF-TEST");
  await see(page, "h1", /^On watch$/);
});
