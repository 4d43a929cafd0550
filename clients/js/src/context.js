// Whose code is running, also after an await: that of a check's replicas, or of one life of a node.

import { AsyncLocalStorage } from "node:async_hooks";

import { Misuse } from "./errors.js";

/**
 * What the subject's code gets in place of the real clock and of real randomness.
 * @typedef {object} Surroundings
 * @property {() => number} now
 * @property {import("./random.js").Random} random
 * @property {(callback: Function, rest: unknown[]) => unknown} startImmediate
 */

/**
 * @typedef {object} Context
 * @property {Surroundings} [surroundings]
 * @property {() => number | null} [now]
 * @property {(kind: "log", text: () => string) => void} [transcribe]
 * @property {import("./deferred.js").Deferred} [deferred] What the present step of an app has left for later.
 * @property {(error: unknown) => void} [fail] Takes an error that nobody has caught.
 * @property {(() => void)[]} [cleanups]
 * @property {import("./labels.js").Labels} [labels]
 * @property {Set<string>} [excused] The tokens of which the engine has yet to be told.
 */

/** @type {AsyncLocalStorage<Context | undefined>} */
export const context = new AsyncLocalStorage();

/** @param {string} token */
export function excuse(token) {
  if (typeof token !== "string") throw new Misuse(`excuse needs a token, as choices.token() gave it, and got a ${typeof token}`);
  context.getStore()?.excused?.add(token);
}

/**
 * What an answer says of these tokens, which are then forgotten.
 * @param {Set<string>} excused
 */
export function tellExcused(excused) {
  const tokens = [...excused].join("");
  excused.clear();
  return tokens === "" ? {} : { excused: tokens };
}

/**
 * @param {any} result
 * @returns {result is PromiseLike<any>}
 */
export function isPromise(result) {
  return typeof result?.then === "function";
}
