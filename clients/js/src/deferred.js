// What an app leaves for later in a step: microtasks, and timers of 0 ms. Editor bindings do much of their work there.
// A step that leaves nothing stays synchronous.

import asyncHooks from "node:async_hooks";
import v8 from "node:v8";

import { context, isPromise } from "./context.js";
import { patch, shared, virtualize } from "./globals.js";
import { realImmediate } from "./hangs.js";
import { catchUncaught } from "./uncaught.js";

/** So many microtasks, or so many timers, in one step are taken for a loop. */
const [MOST_MICROTASKS, MOST_TIMERS] = [20_000, 1_000];

/** What one step has left. */
export class Deferred {
  /** @type {Map<object, () => unknown>} */
  timers = new Map();
  /** @type {unknown[]} */
  errors = [];
  microtasks = 0;
}

const present = () => context.getStore()?.deferred;

/** Goes up with each promise that is made or settled, and with each other callback that is queued. */
let activity = 0;
/** @type {(() => void)[]} */
const patchesOfALoop = [];

/** A loop of microtasks never lets the event loop turn. It ends once `then` does nothing, which `await` calls on a promise of another class. */
function countMicrotask() {
  const deferred = present();
  if (deferred === undefined || ++deferred.microtasks !== MOST_MICROTASKS) return;
  deferred.errors.push(new Error("the microtasks of this step never stop"));
  const silenced = (/** @type {Function} */ then) => /** @this {Promise<unknown>} */ function (/** @type {unknown[]} */ ...parts) {
    return present() === deferred ? new Promise(() => {}) : then.apply(this, parts);
  };
  patchesOfALoop.push(patch(Promise.prototype, "then", silenced), patch(Promise.prototype, "constructor", () => class {}));
}

/**
 * A longer timer never fires, since no time passes within a history.
 * @param {Deferred} deferred
 * @param {Function} callback
 * @param {unknown} delay
 * @param {unknown[]} rest
 */
function startTimer({ timers }, callback, delay, ...rest) {
  const timer = { ref: () => timer, unref: () => timer, hasRef: () => false, refresh: () => timer };
  if (!(Number(delay) > 1)) timers.set(timer, () => callback(...rest));
  return timer;
}

/** Gives the function that undoes it. */
export function virtualizeDeferred() {
  const clear = (/** @type {Deferred} */ { timers }, /** @type {object} */ timer) => void timers.delete(timer);
  const timers = {
    setTimeout: startTimer,
    setImmediate: (/** @type {Deferred} */ deferred, /** @type {Function} */ callback, /** @type {unknown[]} */ ...rest) => startTimer(deferred, callback, 0, ...rest),
    clearTimeout: clear,
    clearImmediate: clear,
    queueMicrotask: (/** @type {Deferred} */ _deferred, /** @type {() => void} */ callback) => void Promise.resolve().then(() => void callback()),
  };
  return virtualize(present, [[globalThis, timers]]);
}

export const watchDeferred = shared(() => {
  // It also sees `process.nextTick`, and the real `queueMicrotask` of a library that was imported first.
  const callbacks = asyncHooks.createHook({ init: () => activity++ }).enable();
  const promises = v8.promiseHooks.createHook({ settled: () => activity++, before: countMicrotask });
  return [() => callbacks.disable(), promises, virtualizeDeferred(), catchUncaught()];
});

/**
 * Does `work` and all that it leaves, then `always`, and gives what `then` makes of its result.
 * @template Result, Outcome
 * @param {() => Result} work
 * @param {(result: Awaited<Result>) => Outcome} then
 * @returns {Outcome | Promise<Outcome>}
 */
export function settled(work, then, always = () => {}) {
  const [before, deferred] = [activity, present()];
  let result;
  try {
    result = work();
  } catch (error) {
    always();
    throw error;
  }
  if (activity === before && !deferred?.timers.size && !isPromise(result)) return always(), then(/** @type {Awaited<Result>} */ (result));
  return drain(result, deferred ?? new Deferred(), always).then(then);
}

/**
 * @param {any} result
 * @param {Deferred} deferred
 * @param {() => void} always
 */
async function drain(result, deferred, always) {
  const { timers, errors } = deferred;
  if (isPromise(result)) result.then(undefined, (error) => errors.push(error));
  try {
    for (let fired = 0; ; fired++) {
      await new Promise((resolve) => realImmediate(resolve));
      if (errors.length > 0) throw errors[0];
      const [next] = timers;
      if (next === undefined) return await result;
      if (fired === MOST_TIMERS) throw new Error("the timers of this step never stop");
      timers.delete(next[0]);
      next[1]();
    }
  } finally {
    patchesOfALoop.splice(0).forEach((restore) => restore());
    always();
  }
}

/**
 * Gives what `then` makes of a result that may be a promise.
 * @template Result, Outcome
 * @param {Result | Promise<Result>} result
 * @param {(result: Result) => Outcome} then
 */
export function after(result, then) {
  return isPromise(result) ? result.then(then) : then(/** @type {Result} */ (result));
}
