// Stops a call into the subject that does not return.

import { Script, createContext } from "node:vm";

import { Misuse } from "./errors.js";

const script = new Script("work()");
const context = createContext({});

/** @type {Record<string, number>} */
const UNITS = { ms: 1, s: 1000, "": 1000, m: 60_000, h: 3_600_000 };

/** @param {string} text */
export function milliseconds(text) {
  const [, amount, unit] = /^\s*([\d.]+)\s*(ms|s|m|h|)\s*$/.exec(text) ?? [];
  const time = Math.ceil(Number(amount) * UNITS[unit]);
  if (!(time > 0)) throw new Misuse(`the hang limit is ${JSON.stringify(text)}; write it like 500ms, 10s or 2m`);
  return time;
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
