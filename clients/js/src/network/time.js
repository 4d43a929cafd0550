// The two ways in which virtual time passes. Each is given the millisecond of the history to go to, and a function that lets
// all code run that can.

import { EPOCH } from "../globals.js";

/** @typedef {import("./life.js").World} World */

/** One wait fires no more timers than this, so that the engine can bound the cost of a long one. */
const MOST_TIMERS = 50;

/**
 * Fires timers, one at a time, until one does something that the engine has to know.
 * @param {World} world
 * @param {number} until
 * @param {() => Promise<void>} drain
 * @param {() => boolean} hasNews
 */
export async function fireTimers({ clock }, until, drain, hasNews) {
  let isThere = false;
  const alarm = clock.setTimeout(() => (isThere = true), EPOCH + until - clock.now);
  for (let fired = 0; fired < MOST_TIMERS && !isThere && !hasNews(); fired++) {
    clock.next();
    if (!isThere) await drain();
  }
  clock.clearTimeout(alarm);
}

/**
 * Jumps, and then fires each timer that is due once, in order.
 * @param {World} world
 * @param {number} until
 * @param {() => Promise<void>} drain
 */
export async function suspend(world, until, drain) {
  const overdue = (world.overdue = /** @type {import("./timers.js").Timer[]} */ ([]));
  world.clock.jump(EPOCH + until - world.clock.now);
  world.overdue = null;
  for (const timer of overdue.sort((a, b) => a.due - b.due)) {
    timer.fire();
    await drain();
  }
}
