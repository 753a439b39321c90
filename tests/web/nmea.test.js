// `--nmea`, read by Signal K's parser and by pynmeagps.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { test } from "node:test";

import SignalKParser from "@signalk/nmea0183-signalk";

import { Watch, generate, run, until } from "./command.js";

const ALERT = "distress --mode dsc --band vhf --mmsi 999123456 --time 1252 --nature sinking --pad 1";
const POSITION = ["--position", "33 52.1234S 070 12.3456W"];
generate("alert.wav", ALERT, ...POSITION);

/**
 * @param {string} sentence
 * @returns {string} Its fields by name, once pynmeagps has checked it.
 */
function byPynmeagps(sentence) {
  const script = "import sys, pynmeagps; print(pynmeagps.NMEAReader.parse(sys.stdin.buffer.read()))";
  const env = { ...process.env, PYTHONPATH: "target/python" };
  return execFileSync("python3", ["-c", script], { input: sentence, encoding: "utf8", env });
}

/** @param {string} text */
function sentencesOf(text) {
  assert.match(text, /^(\$[ -~]{1,79}\r\n)+$/);
  return text.split(/(?<=\n)/);
}

/** @param {import("node:test").TestContext} t */
async function plotter(t) {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  t.after(() => socket.close());
  /** @type {string[]} */
  const datagrams = [];
  await once(socket.on("message", (it) => datagrams.push(String(it))), "listening");
  return { target: `udp:127.0.0.1:${socket.address().port}`, datagrams };
}

test("Signal K raises an alert for the right ship, cause and place", () => {
  const { status, stdout, stderr } = run("detect alert.wav --nmea -");
  assert.equal(status, 0);
  assert.match(stderr, /distress alert from 999123456/);
  const delta = new SignalKParser({ validateChecksum: true }).parse(sentencesOf(stdout)[0].trim());
  assert.equal(delta?.context, "vessels.urn:mrn:imo:mmsi:999123456");
  const [position, notification] = delta.updates[0].values;
  assert.deepEqual(position.value, { latitude: -(33 + 52 / 60), longitude: -(70 + 12 / 60) });
  assert.equal(notification.path, "notifications.sinking");
});

test("the finer position follows the one copy that announces it", () => {
  const sentences = sentencesOf(run("detect alert.wav --nmea -").stdout);
  assert.deepEqual(sentences.map((it) => /,E\*/.test(it)), [false, false, false, false, true, false]);
  assert.match(byPynmeagps(sentences[4]), /channel=3335207012, timetelno=1252.*expansionind=E/);
  // A position is held to a thousandth of a minute.
  assert.match(byPynmeagps(sentences[5]), /CDDSE.*mmsi=9991234560, code_01=00, data_01=12303460/);
});

test("an acknowledgement names its sender, and the casualty apart", () => {
  generate("answer.wav", "acknowledge --mode dsc --band hf --mmsi 009990001 --casualty-mmsi 999123456 --nature fire");
  const [sentence] = sentencesOf(run("detect answer.wav --nmea -").stdout);
  const fields = byPynmeagps(sentence);
  assert.match(fields, /format=16, address=0099900010, category=12, distresstype=10/);
  assert.match(fields, /mmsi=9991234560, distressnature=00, acknowledgement=S/);
});

test("a scan and a watch send the same sentences, one a datagram", async (t) => {
  const expected = sentencesOf(run("detect alert.wav --nmea -").stdout);
  const [scanned, watched] = [await plotter(t), await plotter(t)];
  assert.match(run(`detect alert.wav --json --nmea ${scanned.target}`).stdout, /"event":"message"/);
  new Watch(t, `--nmea ${watched.target}`).play(ALERT, ...POSITION);
  const printing = new Watch(t, "--nmea -");
  printing.play(ALERT, ...POSITION);
  for (const received of [() => scanned.datagrams.join(""), () => watched.datagrams.join(""), () => printing.stdout]) {
    await until(() => received().length >= expected.join("").length);
  }
  assert.deepEqual([scanned.datagrams, watched.datagrams], [expected, expected]);
  assert.deepEqual(sentencesOf(printing.stdout), expected);
});

test("a target that cannot work is refused", () => {
  for (const options of ["--nmea 10110", "--nmea udp:127.0.0.1", "--nmea udp:127.0.0.1:0", "--nmea - --json", "--nmea - --labels"]) {
    const { status, stdout, stderr } = run(`detect alert.wav ${options}`);
    assert.deepEqual([status, stdout], [2, ""], options);
    assert.match(stderr, /udp:HOST:PORT/);
  }
});
