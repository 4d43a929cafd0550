// Stops a call into the subject that does not return.

import { url as debuggerUrl } from "node:inspector";
import timers from "node:timers";
import { Script, createContext, runInContext } from "node:vm";

import { isPromise } from "./context.js";
import { isReplaying } from "./transcript.js";

const script = new Script("work()");
const context = createContext({});

/**
 * The time in milliseconds. It comes from a context of its own, which no fake timers reach.
 * @type {() => number}
 */
export const realTime = runInContext("Date.now", context);

/** Taken now, since fake timers may replace them later. */
export const { setTimeout: realTimeout, clearTimeout: clearRealTimeout, setImmediate: realImmediate } = timers;

/** In milliseconds: the longest that Node can watch for, which is over three weeks. */
export const NO_LIMIT = 2 ** 31 - 1;

/** A call that stands at a breakpoint is no hang. */
export const isDebugged = () => isReplaying() || debuggerUrl() !== undefined;

/**
 * Whether `result` is no promise, or one that settles within `limit` milliseconds.
 * @param {unknown} result
 * @param {number} limit
 * @returns {Promise<boolean>}
 */
export function settlesWithin(result, limit) {
  if (!isPromise(result)) return Promise.resolve(true);
  return new Promise((resolve) => {
    const timer = realTimeout(resolve, limit, false);
    const end = () => (clearRealTimeout(timer), resolve(true));
    result.then(end, end);
  });
}

/**
 * Runs `work`, and says whether it ended within `limit` milliseconds.
 * @param {() => void} work
 * @param {number} limit
 */
export function endsWithin(work, limit) {
  if (limit >= NO_LIMIT) return work(), true;
  context.work = work;
  try {
    script.runInContext(context, { timeout: limit, displayErrors: false });
    return true;
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  } finally {
    context.work = undefined;
  }
}
