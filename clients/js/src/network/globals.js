// Timers that are virtual in the code of a node, and real everywhere else.

import { virtualize } from "../globals.js";
import { Life } from "./life.js";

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
        queueMicrotask: (life, callback) => void Promise.resolve().then(() => life.run(callback)),
        clearTimeout: (life, timer) => life.timers.clear(timer),
        clearInterval: (life, timer) => life.timers.clear(timer),
        clearImmediate: (_life, immediate) => void (immediate && (immediate.isCleared = true)),
      },
    ],
    [performance, { now: (life) => life.elapsed() }],
  ]);
}
