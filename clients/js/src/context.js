// Whose code is running, also after an await: that of a check's replicas, or of one life of a node.

import { AsyncLocalStorage } from "node:async_hooks";

/** @type {AsyncLocalStorage<{ now(): number | null } | undefined>} */
export const context = new AsyncLocalStorage();

/**
 * @param {any} result
 * @returns {result is PromiseLike<any>}
 */
export function isPromise(result) {
  return typeof result?.then === "function";
}
