// `detect --report`, opened from disk.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, readdirSync } from "node:fs";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { checkEveryScreen, launch, open, playFromTheMiddle } from "./browser.js";
import { folder, generate, run } from "./command.js";

const browser = await launch();
after(() => browser.close());

const SHIP = "--name Heron --call-sign WXY1234 --mmsi 999123456 --position 45.44,13.12 --nature sinking";

/** @param {string} path */
const inFolder = (path) => join(folder, path);

/**
 * @param {import("node:test").TestContext} t
 * @param {string} report
 */
function openReport(t, report) {
  return open(t, browser, pathToFileURL(inFolder(`${report}/index.html`)).href);
}

/**
 * What SDR# would call a recording made this long after 23:50 UTC.
 * @param {number} seconds
 */
function recording(seconds, kilohertz = 2182) {
  const time = new Date(Date.UTC(2026, 2, 1, 23, 50, seconds)).toISOString();
  const stamp = time.slice(0, 19).replace(/[-:]/g, "").replace("T", "_");
  return `SDRSharp_${stamp}Z_${1000 * kilohertz}Hz_AF.wav`;
}

test("a night shows each event at its time, with a picture and a sound, and what was not read", async (t) => {
  mkdirSync(inFolder("night"));
  generate(`night/${recording(0)}`, "radiotelephone --duration 30 --snr -3 --pad 150");
  generate(`night/${recording(330)}`, "radiotelephone --off-spec --tones 2394,1415 --tone-length 0.23 --snr 20 --pad 90");
  writeFileSync(inFolder(`night/${recording(560)}`), "RIFF");
  generate(`night/${recording(780)}`, "radiotelegraph --snr -18 --pad 120");
  generate(`night/${recording(0, 2187.5)}`, `distress --mode dsc --band hf ${SHIP} --snr 10 --pad 210`);
  generate(`night/${recording(600, 2187.5)}`, "telex --snr 10 --pad 230", "GALE WARNING 7 FOR THE NORTH ADRIATIC");
  assert.equal(run("detect night --read dsc,telex --report written").status, 2);
  renameSync(inFolder("written"), inFolder("moved #1"));
  const page = await openReport(t, "moved #1");

  assert.equal(await page.textContent("h1"), "2 alarms and 1 distress call");
  assert.match(await page.innerText("#verdict"), /1 recording could not be read.*Morse were not read.*give --join/s);
  assert.match(await page.innerText("#input-list li"), /^Not read\s+night\/SDRSharp_20260301_235920Z/);
  assert.deepEqual(await page.locator(".chart h3").allTextContents(), ["2182 kHz, UTC", "2187.5 kHz, UTC"]);
  assert.equal(await page.locator(".track").first().locator(".heard").count(), 2);
  const alarm = page.locator(".entry", { hasText: "Radiotelephone alarm" }).first();
  assert.match((await alarm.locator(".when").textContent()) ?? "", /^23:52:(29|30)2026-03-01$/);
  await checkEveryScreen(page, "report");
  assert(Math.abs((await playFromTheMiddle(alarm)) - 39) < 2);

  for (const title of ["DSC distress call from 999123456", "Nearly a", "GALE WARNING"]) {
    const entry = page.locator(".entry", { hasText: title }).filter({ hasNotText: "Unacknowledged" });
    await entry.locator("summary").click();
    await playFromTheMiddle(entry);
  }
  assert.match(await page.innerText("#list"), /Copies\s+5/);

  await page.locator(".mark[title='Radiotelegraph alarm']").click({ position: { x: 1, y: 5 } });
  await playFromTheMiddle(page.locator(".entry[open]", { hasText: "Radiotelegraph alarm" }));
  await checkEveryScreen(page, "report-open");
});

test("joined files keep their own names and the gap between them", async (t) => {
  mkdirSync(inFolder("split"));
  generate(`split/${recording(0)}`, "telex --snr 10", "NOTHING");
  generate(`split/${recording(120)}`, "radiotelephone --duration 30 --snr 10 --pad 5");
  assert.equal(run("detect split --join --report joined").status, 0);
  const page = await openReport(t, "joined");
  assert.equal(await page.textContent(".where"), `2182 kHz, split/${recording(120)}`);
  assert.match(await page.innerText(".entry dl"), /Audio time\s+0:00:05/);
  assert.match(await page.innerText("#input-list"), /and 1 file joined to it/);
  assert.equal(await page.locator(".track .heard").count(), 2);
});

test("IQ has a lane for each frequency that was watched in it", async (t) => {
  writeFileSync(inFolder("band.cu8"), randomBytes(200_000));
  const options = "--raw cu8 --rate 48000 --centre 2185000 --start-time 2026-03-01T23:50:00Z";
  assert.equal(run(`detect band.cu8 ${options} --read dsc --report band`).status, 1);
  const page = await openReport(t, "band");
  assert.match(await page.innerText("#charts"), /2182 kHz, UTC\s+2187.5 kHz, UTC/);
  assert.equal(await page.locator(".entry").count(), 0);
});

test("the all-clear is given only when everything was read", async (t) => {
  generate("quiet.wav", "telex --snr 10", "NOTHING");
  for (const [paths, headline, tone] of [
    ["quiet.wav", "No alarm found", "clear"],
    ["quiet.wav missing.wav", "No alarm found in what was read", "fault"],
    ["missing.wav", "Nothing has been read", "fault"],
    // A scan that cannot start must not leave the all-clear before it standing.
    ["quiet.wav", "No alarm found", "clear"],
    ["quiet.wav --record quiet.wav/clips", "Nothing has been read", "fault"],
  ]) {
    run(`detect ${paths} --report again`);
    const page = await openReport(t, "again");
    assert.equal(await page.textContent("h1"), headline, paths);
    assert.equal(await page.getAttribute("#verdict", "class"), `verdict ${tone}`);
  }
});

test("a file's name stays text", async (t) => {
  // The path closes a script and then opens one. In the other order, the two would cancel out.
  const name = `<img src=x onerror="throw 1">&amp;'$&\u202e${"W".repeat(150)}<`;
  mkdirSync(inFolder(name));
  generate(`${name}/script><!--<script>.wav`, "radiotelephone --duration 30");
  assert.equal(run("detect --report names", name).status, 0);
  const page = await openReport(t, "names");
  assert.equal(await page.textContent(".where"), `${name.replace("\u202e", "\ufffd")}/script><!--<script>.wav`);
  assert.equal(await page.textContent(".when"), "0:00:00into the audio");
  await playFromTheMiddle(page.locator(".entry"));
  await checkEveryScreen(page, "names");
});

test("among a thousand events, the one alarm is a click or a word away", async (t) => {
  mkdirSync(inFolder("busy"));
  generate("call.wav", "acknowledge --mode dsc --band vhf --mmsi 009990001 --casualty-mmsi 999123456 --pad 0.2");
  for (let n = 0; n < 999; n++) linkSync(inFolder("call.wav"), inFolder(`busy/${recording(30 * n)}`));
  generate(`busy/${recording(20_001)}`, "radiotelephone --duration 30");
  assert.equal(run("detect busy --read dsc --report thousand").status, 0);
  const page = await openReport(t, "thousand");
  const shown = page.locator(".entry:not([hidden])");
  assert.equal(await shown.count(), 1000);
  assert.equal(await page.locator("audio").count(), 1);
  await checkEveryScreen(page, "thousand");

  await page.fill("#search", "radiotelephone");
  assert.equal(await shown.count(), 1);
  await page.fill("#search", "");
  await page.getByRole("button", { name: "Messages 999" }).click();
  assert.equal(await shown.count(), 999);
  await shown.last().locator("summary").click();
  await playFromTheMiddle(shown.last());
  await page.locator(".mark.alarm").click();
  assert.match(await page.innerText("summary:focus"), /Radiotelephone alarm/);
});

test("a report among the recordings is not scanned, and a second one adds no files", () => {
  mkdirSync(inFolder("own"));
  generate("own/a.wav", "radiotelephone --duration 30");
  for (let turn = 0; turn < 2; turn++) {
    assert.match(run("detect own --report own/report").stderr, /scanned 1 file.* 1 alarm/);
    assert.equal(readdirSync(inFolder("own/report/autoalarm-excerpts")).length, 2);
  }
});

test("a sound that cannot be saved is trouble, and the page is written without it", async (t) => {
  generate("b.wav", "radiotelephone --duration 30");
  run("detect b.wav --report blocked");
  const excerpts = inFolder("blocked/autoalarm-excerpts");
  for (const name of readdirSync(excerpts)) {
    rmSync(join(excerpts, name));
    mkdirSync(join(excerpts, name));
  }
  const { status, stderr } = run("detect b.wav --report blocked");
  assert.equal(status, 2);
  assert.match(stderr, /cannot save blocked.*\.wav/);
  const page = await openReport(t, "blocked");
  assert.match(await page.innerText(".entry"), /Radiotelephone alarm.*Its sound is not kept/s);
});

test("someone else's index.html is left alone", () => {
  mkdirSync(inFolder("site"));
  writeFileSync(inFolder("site/index.html"), "mine");
  const { status, stderr } = run("detect any.wav --report site");
  assert.equal(status, 2);
  assert.match(stderr, /is not a report/);
  assert.equal(readFileSync(inFolder("site/index.html"), "utf8"), "mine");
  assert(!existsSync(inFolder("site/autoalarm-excerpts")));
});
