// What the server of `listen --serve` answers, and what it refuses.

import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";

import { Watch, folder, run, until } from "./command.js";

/**
 * Sends the path and the headers exactly as they are given.
 * @param {string} url
 * @param {import("node:http").RequestOptions} options
 */
async function ask(url, options) {
  const [answer] = await once(request(url, options).end(), "response");
  const response = /** @type {import("node:http").IncomingMessage} */ (answer);
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

test("it is on this machine only, answers to no other site's name, and changes nothing", async (t) => {
  const url = await new Watch(t, "--serve 0").url();
  const { hostname, port } = new URL(url);
  assert.equal(hostname, "127.0.0.1");
  for (const path of ["/", "/news"]) {
    assert.equal((await ask(url, { path, headers: { host: `localhost:${port}` } })).status, 200);
    assert.equal((await ask(url, { path, headers: { host: `a.example:${port}` } })).status, 403);
    assert.equal((await ask(url, { path, setHost: false })).status, 403);
    for (const method of ["POST", "PUT", "DELETE"]) {
      assert.equal((await ask(url, { path, method })).status, 405);
    }
  }
  const second = run(`listen --from - --serve ${port}`);
  assert.equal(second.status, 2);
  assert.match(second.stderr, /another program has that port/);
});

test("it serves its own sounds, whole or in parts, and no other file", async (t) => {
  const watch = new Watch(t, "--serve 0 --record clips");
  const url = await watch.url();
  watch.play("radiotelephone --duration 30");
  const log = await until(async () => {
    const news = /** @type {WatchNews} */ (await (await fetch(`${url}news`)).json());
    return news.log?.excerpts.length && news.log.entries.some((it) => it.clip) ? news.log : null;
  });
  const path = `/autoalarm-excerpts/${log.excerpts[0]}.wav`;
  const whole = (await ask(url, { path })).body;
  for (const [range, from, to] of /** @type {const} */ ([["8-11", 8, 12], ["99-", 99], ["-5", -5]])) {
    const part = await ask(url, { path, headers: { range: `bytes=${range}` } });
    assert.deepEqual([part.status, part.body], [206, whole.subarray(from, to)]);
  }
  assert.equal((await ask(url, { path, headers: { range: `bytes=${whole.length}-` } })).status, 416);

  const clip = `/clips/${log.entries.find((it) => it.clip)?.key}.wav`;
  assert.equal(String((await ask(url, { path: clip, headers: { range: "bytes=8-11" } })).body), "WAVE");
  for (const name of ["clips/99.wav", "private.wav"]) writeFileSync(join(folder, name), "private");
  for (const path of ["/clips/99.wav", "/private.wav", "/clips/../private.wav", "/clips/%2e%2e%2fprivate.wav", "/clips/"]) {
    assert.equal((await ask(url, { path })).status, 404, path);
  }
});

test("clients past the limit are turned away, and none delays an alarm", async (t) => {
  const watch = new Watch(t, "--serve 0 --json");
  const url = await watch.url();
  const port = Number(new URL(url).port);
  let isCrowding = true;
  t.after(() => (isCrowding = false));
  const crowd = () => {
    const socket = connect(port, "127.0.0.1").resume();
    socket.on("error", () => {}).on("close", () => isCrowding && setTimeout(crowd, 200));
  };
  for (let n = 0; n < 40; n++) crowd();
  await until(() => ask(url, {}).then(() => false, () => true));

  watch.play("radiotelephone --duration 30");
  await until(() => watch.stdout.includes('"event":"begin"'));
  isCrowding = false;
  await until(() => ask(url, {}).catch(() => null));
});

test("a client that says nothing is dropped long before one that is being served", async (t) => {
  const { port } = new URL(await new Watch(t, "--serve 0").url());
  const socket = connect(Number(port), "127.0.0.1").resume();
  t.after(() => socket.destroy());
  await once(socket, "close", { signal: AbortSignal.timeout(40_000) });
});
