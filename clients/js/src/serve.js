// Answers the engine until it has its outcome, and stops any call that hangs.

import { access } from "node:fs/promises";

import { Misuse, StartOver } from "./errors.js";
import { endsWithin, realTime, settlesWithin } from "./hangs.js";
import { Watchdog } from "./watchdog.js";

/** A watch for hangs costs a thread, so one serves all the calls of this many milliseconds. */
const SLICE = 50;
/**
 * Once a call has hung, the shrinker's tries get this many milliseconds, or this many times the longest call that
 * has returned. That proves nothing, so the engine asks for the whole limit before it reports a hang.
 */
const SHORT_LIMIT = 150;
const TIMES_THE_LONGEST = 5;
/** A test runner takes a worker for dead whose event loop stands still, so it turns after this many milliseconds. */
const LONGEST_STANDSTILL = 10_000;

/**
 * @param {import("./engine.js").Engine} engine
 * @param {import("./session.js").Session} session
 * @param {any} request The engine's first line.
 * @param {object} manner
 * @param {number} manner.limit
 * @param {number} manner.enginesLimit
 * @param {boolean} manner.watchesEachBatch Keeps the engine's own time out of the watch.
 * @param {boolean} manner.pauses The event loop gets a turn now and then.
 */
export async function serve(engine, session, request, { limit, enginesLimit, watchesEachBatch, pauses }) {
  let [hasHung, isInSubject, lastPause] = [false, false, realTime()];
  /** @type {object | null} */
  let unsent = null;
  /** @type {Watchdog | undefined} */
  let watchdog;
  const answerForAWhile = () => {
    const [end, isPatient] = [realTime() + SLICE, request.patient];
    do {
      isInSubject = true;
      unsent = session.answer(request);
      isInSubject = false;
      if (watchesEachBatch || unsent === null) return;
      request = engine.exchange(unsent);
      unsent = null;
    } while (request?.calls !== undefined && request.patient === isPatient && realTime() < end);
  };
  /** @param {string} threw */
  const tellOfHang = (threw) => {
    try {
      request = engine.exchange(session.endWith({ threw, hung: true }));
    } catch (error) {
      // After a long pause the engine has given up on this process.
      throw error instanceof Misuse ? new StartOver("watchesEachBatch") : error;
    }
  };
  try {
    while (request?.calls !== undefined) {
      // Any real input or output will do, which no fake timer holds up.
      if (pauses || realTime() - lastPause > LONGEST_STANDSTILL) {
        await access(process.execPath).catch(() => {});
        lastPause = realTime();
      }
      watchdog?.beat();
      const shortLimit = Math.max(SHORT_LIMIT, TIMES_THE_LONGEST * session.longestCall);
      const patience = hasHung && !request.patient ? Math.min(limit, shortLimit) : limit;
      // A watch for each await would cost far more than the call, so the watchdog takes over.
      if (watchdog !== undefined) answerForAWhile();
      if (watchdog === undefined && !endsWithin(answerForAWhile, patience + SLICE)) {
        // The process was paused, or the engine took its time. Neither is the subject's doing.
        if (!isInSubject || engine.isExchanging) throw new StartOver("watchesEachBatch");
        // A batch of slow calls may outlast the limit too. The engine then sends them one by one.
        hasHung ||= realTime() - session.callBegan > patience / 2;
        tellOfHang(`it hangs: a call did not return within the hang limit of ${limit} ms`);
      } else if (session.awaited !== null) {
        const { method, promise } = session.awaited;
        watchdog ??= new Watchdog(enginesLimit);
        if (await settlesWithin(promise, patience)) continue;
        hasHung = true;
        tellOfHang(`it hangs: ${method} returned a promise that did not settle within the hang limit of ${limit} ms. If it waits for another replica or a fake timer, use checkNetwork`);
      } else if (unsent !== null) {
        request = engine.exchange(unsent);
      }
    }
    return request;
  } finally {
    await watchdog?.stop();
  }
}
