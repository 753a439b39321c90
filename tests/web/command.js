// Runs the real command, in a folder of its own.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";

const PROGRAM = resolve(process.env.AUTOALARM ?? "target/debug/autoalarm");
const RATE_HZ = 8000;
/** Long enough for a loaded machine. */
export const PATIENCE_MS = 90_000;

export const folder = mkdtempSync(join(tmpdir(), "autoalarm-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/**
 * @param {string} line Words with spaces between them.
 * @param {...string} more Further words, which may have spaces in them.
 */
export function run(line, ...more) {
  const words = [...line.split(" "), ...more];
  return spawnSync(PROGRAM, words, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 26 });
}

/**
 * @param {string} file
 * @param {string} line
 * @param {...string} more
 */
export function generate(file, line, ...more) {
  const { status, stderr } = run(`generate ${line} --rate ${RATE_HZ}`, ...more, "-o", file);
  assert.equal(status, 0, stderr);
}

/**
 * @template T
 * @param {() => T | Promise<T>} look
 * @returns {Promise<NonNullable<T>>} The first thing that it finds.
 */
export async function until(look) {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await setTimeout(50)) {
    const found = await look();
    if (found) return found;
  }
  assert.fail(`this never came true: ${look}`);
}

/** A watch on a pipe, which is fed with noise whenever there is nothing else to play. */
export class Watch {
  stdout = "";
  stderr = "";
  isFed = true;
  #waiting = Buffer.alloc(0);

  /**
   * @param {import("node:test").TestContext} test It ends with this test.
   * @param {string} options
   * @param {...string} more
   */
  constructor(test, options, ...more) {
    const words = `listen --from - --raw s16le --rate ${RATE_HZ} ${options}`.split(" ");
    this.process = spawn(PROGRAM, [...words, ...more], { cwd: folder });
    this.process.stdout.on("data", (text) => (this.stdout += text));
    this.process.stderr.on("data", (text) => (this.stderr += text));
    this.process.stdin.on("error", () => (this.isFed = false));
    this.exit = once(this.process, "exit");
    const feeder = setInterval(() => this.#feed(), 100);
    this.exit.then(() => clearInterval(feeder));
    test.after(() => this.stop());
  }

  /** Where it serves its page. */
  async url() {
    return (await until(() => this.stderr.match(/http:\S+/)))[0];
  }

  /**
   * Plays a signal, at four times its own pace.
   * @param {string} line What to generate.
   * @param {...string} more
   */
  play(line, ...more) {
    const words = [...`generate ${line} --rate ${RATE_HZ} -o -`.split(" "), ...more];
    const { status, stdout, stderr } = spawnSync(PROGRAM, words, { maxBuffer: 1 << 26 });
    assert.equal(status, 0, String(stderr));
    this.#waiting = Buffer.concat([this.#waiting, stdout.subarray(stdout.indexOf("data") + 8)]);
  }

  async stop() {
    this.process.kill("SIGKILL");
    await this.exit;
  }

  #feed() {
    if (!this.isFed) return;
    const signal = this.#waiting.subarray(0, 2 * 0.4 * RATE_HZ);
    this.#waiting = this.#waiting.subarray(signal.length);
    const noise = Int16Array.from({ length: 0.1 * RATE_HZ }, () => 4000 * (Math.random() - 0.5));
    this.process.stdin.write(signal.length > 0 ? signal : Buffer.from(noise.buffer));
  }
}
