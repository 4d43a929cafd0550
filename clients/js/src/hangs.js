// Stops a call into the subject that does not return.

import timers from "node:timers";
import { Script, createContext, runInContext } from "node:vm";

import { isPromise } from "./context.js";
import { Misuse } from "./errors.js";

const script = new Script("work()");
const context = createContext({});

/**
 * The time in milliseconds. It comes from a context of its own, which no fake timers reach.
 * @type {() => number}
 */
export const realTime = runInContext("Date.now", context);

/** Taken now, since fake timers may replace them later. */
export const { setTimeout: realTimeout, clearTimeout: clearRealTimeout, setImmediate: realImmediate } = timers;

/** @type {Record<string, number>} */
const UNITS = { ms: 1, s: 1000, "": 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };
/** The longest that Node can watch for. */
const LONGEST = 2 ** 31 - 1;

/**
 * In milliseconds.
 * @param {{ hangLimit?: string }} options
 */
export function hangLimitOf({ hangLimit = "10s" }) {
  const text = process.env.CRDTCHECK_HANG_LIMIT || hangLimit;
  const [, amount, unit] = /^\s*([\d.]+)\s*([a-z]*)\s*$/.exec(String(text).toLowerCase()) ?? [];
  const time = Math.ceil(Number(amount) * UNITS[unit]);
  if (!(time > 0)) throw new Misuse(`the hang limit is ${JSON.stringify(text)}; write it like 500ms, 10s or 2m`);
  return Math.min(time, LONGEST);
}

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
