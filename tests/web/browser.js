// Headless Chromium, kept off the network.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { chromium } from "playwright-core";

import { PATIENCE_MS } from "./command.js";

/** @typedef {import("playwright-core").Page} Page */

const SCREENS = { phone: { width: 360, height: 740 }, desktop: { width: 1200, height: 800 } };

/** Starts `$CHROMIUM`, or else the `chromium` on the path. */
export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((it) => join(it, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((it) => existsSync(it));
  assert(executablePath, "chromium should be installed");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args });
}

/**
 * Opens a page. The test fails if a script throws, breaks the page's own policy, or asks for
 * anything that is not beside the page.
 * @param {import("node:test").TestContext} test
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 */
export async function open(test, browser, url) {
  // Any zone but UTC, so that a local time would show.
  const page = await browser.newPage({ viewport: SCREENS.desktop, timezoneId: "Asia/Kolkata" });
  page.setDefaultTimeout(PATIENCE_MS);
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("console", (it) => /Policy|Trusted/.test(it.text()) && faults.push(it.text()));
  const home = new URL(".", url).href;
  page.on("request", (request) => {
    const asked = request.url();
    if (!asked.startsWith(home) && !asked.startsWith("data:")) faults.push(asked);
  });
  test.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/**
 * Checks that the page fits each screen and follows each colour scheme. If `$SCREENSHOTS` names a
 * folder, a picture of each is saved there.
 * @param {Page} page
 * @param {string} name
 */
export async function checkEveryScreen(page, name) {
  for (const [screen, size] of Object.entries(SCREENS)) {
    for (const colorScheme of /** @type {const} */ (["dark", "light"])) {
      await page.setViewportSize(size);
      await page.emulateMedia({ colorScheme });
      const { width, red } = await page.evaluate(async () => {
        await new Promise(requestAnimationFrame);
        const width = document.documentElement.scrollWidth;
        return { width, red: parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) };
      });
      assert(width <= size.width, `${name} is ${width} pixels wide on a ${screen}`);
      assert.equal(red > 128 ? "light" : "dark", colorScheme);
      const folder = process.env.SCREENSHOTS;
      if (folder) {
        const fullPage = (await page.locator("dialog[open], .entry:nth-child(50)").count()) === 0;
        await page.screenshot({ path: `${folder}/${name}-${screen}-${colorScheme}.png`, fullPage });
      }
    }
  }
}

/**
 * Plays an open entry from the middle of its picture.
 * @param {import("playwright-core").Locator} entry
 * @returns {Promise<number>} The length of its sound.
 */
export async function playFromTheMiddle(entry) {
  const page = entry.page();
  const audio = await entry.locator("audio").first().elementHandle();
  const image = await entry.locator("img").elementHandle();
  await page.waitForFunction((it) => /** @type {HTMLImageElement} */ (it).naturalWidth > 0, image);
  await page.waitForFunction((it) => /** @type {HTMLAudioElement} */ (it).duration > 0, audio);
  await entry.locator(".spectrogram").click();
  await page.waitForFunction((it) => /** @type {HTMLAudioElement} */ (it).played.length > 0, audio);
  const [from, seconds] = await entry.locator("audio").first().evaluate((it) => {
    const audio = /** @type {HTMLAudioElement} */ (it);
    return [audio.played.start(0), audio.duration];
  });
  assert(Math.abs(from / seconds - 0.5) < 0.05, `it played from ${from} s of ${seconds}`);
  return seconds;
}
