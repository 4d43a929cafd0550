// Timers that are virtual in the code of a node, and real everywhere else.

import { webcrypto } from "node:crypto";

import { virtualize } from "../globals.js";
import { Life } from "./life.js";

/** Dexie replaces the functions of `Promise` during its transactions, so none is looked up later. */
const RESOLVED = Promise.resolve();
const SECOND = 1_000_000_000n;
const SUBTLE = ["decrypt", "deriveBits", "deriveKey", "digest", "encrypt", "exportKey", "generateKey", "importKey", "sign", "unwrapKey", "verify", "wrapKey"];

const nanoseconds = (/** @type {Life} */ life) => BigInt(life.elapsed()) * 1_000_000n;

/**
 * @param {Life} life
 * @param {number[]} earlier
 */
function hrtime(life, [seconds, rest] = [0, 0]) {
  const span = nanoseconds(life) - BigInt(seconds) * SECOND - BigInt(rest);
  return [Number(span / SECOND), Number(span % SECOND)];
}

/**
 * The real function, whose work on another thread is a part of the step that has asked for it.
 * @param {string} name
 * @returns {(life: Life, ...parts: unknown[]) => Promise<unknown>}
 */
function waitedFor(name) {
  return (life, ...parts) => life.waitFor(life.outside(() => Reflect.get(webcrypto.subtle, name).apply(webcrypto.subtle, parts)));
}

/**
 * @param {Life} life
 * @param {number} delay
 */
function timeout(life, delay) {
  const controller = new AbortController();
  life.timers.start("setTimeout", () => controller.abort(new DOMException("the operation has timed out", "TimeoutError")), delay, []);
  return controller.signal;
}

/** Gives the function that undoes it. */
export function virtualizeTimers() {
  return virtualize(Life.current, [
    [
      globalThis,
      {
        setTimeout: (life, callback, delay, ...rest) => life.timers.start("setTimeout", callback, delay, rest),
        setInterval: (life, callback, delay, ...rest) => life.timers.start("setInterval", callback, delay, rest),
        setImmediate: (life, callback, ...rest) => life.startImmediate(callback, rest),
        // Else a throw would come with no sign of whose it is.
        queueMicrotask: (life, callback) => void RESOLVED.then(() => void callback()).catch((error) => life.fail(error)),
        // For a library that has kept it since it was imported.
        fetch: (life, input, init) => life.browser?.client.fetch(input, init),
        clearTimeout: (life, timer) => life.timers.clear(timer),
        clearInterval: (life, timer) => life.timers.clear(timer),
        clearImmediate: (_life, immediate) => void (immediate && (immediate.isCleared = true)),
      },
    ],
    [AbortSignal, { timeout }],
    [performance, { now: (life) => life.elapsed() }],
    [process.hrtime, { bigint: nanoseconds }],
    [process, { hrtime, uptime: (life) => life.elapsed() / 1_000 }],
    [webcrypto.subtle, Object.fromEntries(SUBTLE.map((name) => [name, waitedFor(name)]))],
  ]);
}
