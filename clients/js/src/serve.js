// Answers the engine until it has its outcome, and stops any call that hangs. Node can stop running code only under a
// watch, which costs a thread, so batches are answered in slices of time, with one watch for each slice.

import { access } from "node:fs/promises";

import { Misuse, StartOver } from "./errors.js";
import { endsWithin, realTime, settlesWithin } from "./hangs.js";
import { Watchdog } from "./watchdog.js";

/** In milliseconds. */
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
 * @typedef {object} Manner
 * @property {number} limit The hang limit, in milliseconds.
 * @property {number} enginesLimit How long the engine waits for an answer.
 * @property {boolean} watchesEachBatch Keeps the engine's own time out of the watch.
 * @property {boolean} pauses The event loop gets a turn between slices.
 */

/**
 * Answers `request`, the engine's first line, and all that follow. Gives the engine's last line.
 * @param {import("./engine.js").Engine} engine
 * @param {import("./session.js").Session} session
 * @param {any} request
 * @param {Manner} manner
 */
export async function serve(engine, session, request, manner) {
  const server = new Server(engine, session, request, manner);
  try {
    while (server.hasCalls) await server.takeTurn();
    return server.request;
  } finally {
    await server.stop();
  }
}

class Server {
  #engine;
  #session;
  #manner;
  #lastPause = realTime();
  #hasHung = false;
  /** Tells whose fault it is when a slice is stopped. */
  #isInSubject = false;
  /**
   * An answer that a slice has left for the caller to send.
   * @type {object | null}
   */
  #unsent = null;
  /**
   * Once the subject has returned a promise, a watch for each await would cost far more than the call, so this
   * thread takes over. It can only end the process.
   * @type {Watchdog | undefined}
   */
  #watchdog;

  /**
   * @param {import("./engine.js").Engine} engine
   * @param {import("./session.js").Session} session
   * @param {any} request
   * @param {Manner} manner
   */
  constructor(engine, session, request, manner) {
    this.#engine = engine;
    this.#session = session;
    this.#manner = manner;
    /** The engine's latest line. */
    this.request = request;
  }

  get hasCalls() {
    return this.request?.calls !== undefined;
  }

  /** Runs one slice, and deals with whatever ended it. */
  async takeTurn() {
    if (this.#manner.pauses || realTime() - this.#lastPause > LONGEST_STANDSTILL) await this.#pause();
    const limit = this.#presentLimit();
    if (!this.#runSlice(limit)) this.#blameStoppedSlice(limit);
    else if (this.#session.awaited !== null) await this.#waitFor(this.#session.awaited, limit);
    else if (this.#unsent !== null) this.request = this.#engine.exchange(this.#unsent);
  }

  async stop() {
    await this.#watchdog?.stop();
  }

  /** Lets the event loop turn. Any real input or output will do, which no fake timer holds up. */
  async #pause() {
    await access(process.execPath).catch(() => {});
    this.#lastPause = realTime();
  }

  #presentLimit() {
    const shortLimit = Math.max(SHORT_LIMIT, TIMES_THE_LONGEST * this.#session.longestCall);
    return this.#hasHung && !this.request.patient ? Math.min(this.#manner.limit, shortLimit) : this.#manner.limit;
  }

  /**
   * Says whether the slice ended by itself.
   * @param {number} limit
   */
  #runSlice(limit) {
    if (this.#watchdog === undefined) return endsWithin(() => this.#answerBatches(), limit + SLICE);
    this.#watchdog.beat();
    this.#answerBatches();
    return true;
  }

  /** Goes on until the slice's time is up, a call returns a promise, or the engine asks for another limit. */
  #answerBatches() {
    const [end, hasFullLimit] = [realTime() + SLICE, this.request.patient];
    do {
      this.#isInSubject = true;
      this.#unsent = this.#session.answer(this.request);
      this.#isInSubject = false;
      if (this.#manner.watchesEachBatch || this.#unsent === null) return;
      this.request = this.#engine.exchange(this.#unsent);
      this.#unsent = null;
    } while (this.hasCalls && this.request.patient === hasFullLimit && realTime() < end);
  }

  /** @param {number} limit */
  #blameStoppedSlice(limit) {
    // The process was paused, or the engine took its time. Neither is the subject's doing.
    if (!this.#isInSubject || this.#engine.isExchanging) throw new StartOver("watchesEachBatch");
    // A batch of slow calls may outlast the limit too. The engine then sends them one by one.
    this.#hasHung ||= realTime() - this.#session.callBegan > limit / 2;
    this.#tellOfHang(`a call did not return within the hang limit of ${this.#manner.limit} ms`);
  }

  /**
   * Once the promise has settled, the next slice goes on with its batch.
   * @param {{ method: string, promise: unknown }} awaited
   * @param {number} limit
   */
  async #waitFor({ method, promise }, limit) {
    this.#watchdog ??= new Watchdog(this.#manner.enginesLimit);
    if (await settlesWithin(promise, limit)) return;
    this.#hasHung = true;
    this.#tellOfHang(`${method} returned a promise that did not settle within the hang limit of ${this.#manner.limit} ms. If it waits for another replica or a fake timer, use checkNetwork`);
  }

  /** @param {string} what */
  #tellOfHang(what) {
    try {
      this.request = this.#engine.exchange(this.#session.endWith({ threw: `it hangs: ${what}`, hung: true }));
    } catch (error) {
      // After a long pause the engine has given up on this process.
      throw error instanceof Misuse ? new StartOver("watchesEachBatch") : error;
    }
  }
}
