// Stops a call into the subject that does not return.

import { Script, createContext, runInContext } from "node:vm";

import { Misuse } from "./errors.js";

const script = new Script("work()");
const context = createContext({});

/**
 * The time in milliseconds. It comes from a context of its own, which no fake timers reach.
 * @type {() => number}
 */
export const realTime = runInContext("Date.now", context);

/** @type {Record<string, number>} */
const UNITS = { ms: 1, s: 1000, "": 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };
/** The longest that Node can watch for. */
const LONGEST = 2 ** 31;

/** @param {string} text */
export function milliseconds(text) {
  const [, amount, unit] = /^\s*([\d.]+)\s*([a-z]*)\s*$/.exec(String(text).toLowerCase()) ?? [];
  const time = Math.ceil(Number(amount) * UNITS[unit]);
  if (!(time > 0)) throw new Misuse(`the hang limit is ${JSON.stringify(text)}; write it like 500ms, 10s or 2m`);
  return Math.min(time, LONGEST);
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
