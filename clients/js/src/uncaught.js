// An error that the subject's code does not catch is its history's. The test runner must not see it.

import { runInThisContext } from "node:vm";

import { context } from "./context.js";
import { patch, shared } from "./globals.js";

/** A test runner may give its tests a copy of `process`, on which no event ever comes. */
const realProcess = runInThisContext("process");

/** @param {Function} emit */
function catching(emit) {
  return (/** @type {string} */ event, /** @type {any[]} */ ...parts) => {
    const subject = context.getStore();
    // Such a listener would keep a node in memory.
    if (event === "newListener") subject?.cleanups?.push(() => realProcess.off(parts[0], parts[1]));
    // Node would warn of each rejection that we have taken, and that the subject handles later.
    if (event === "rejectionHandled") return emit.call(realProcess, event, ...parts) || true;
    if (subject?.fail === undefined || (event !== "unhandledRejection" && event !== "uncaughtException")) return emit.call(realProcess, event, ...parts);
    subject.fail(parts[0]);
    return true;
  };
}

export const catchUncaught = shared(() => [patch(realProcess, "emit", catching)]);
