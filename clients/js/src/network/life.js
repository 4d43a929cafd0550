// One life of a node, from its start to its crash, and the code that runs in it.

import { context, isPromise } from "../context.js";
import { Misuse, mapStack, originOf } from "../errors.js";
import { EPOCH } from "../globals.js";
import { Random } from "../random.js";
import { Timers } from "./timers.js";

/**
 * What the lives of one history share.
 * @typedef {object} World
 * @property {import("@sinonjs/fake-timers").Clock} clock
 * @property {import("./timers.js").Timer[] | null} overdue While time jumps, the timers that are to fire afterwards.
 * @property {number} seed
 * @property {number} downtime By how many milliseconds restarts have moved all wall clocks on.
 * @property {(life: Life) => void} noteWoken Tells the engine that this life's code runs in a call of another.
 * @property {(() => unknown)[]} immediates
 * @property {Set<string>} excused
 * @property {import("../labels.js").Labels} labels
 * @property {import("../transcript.js").Transcript} transcript
 * @property {(life: Life) => void} noteFailed Tells the engine that an error has ended this life.
 * @property {(error: unknown) => void} fail Ends the history as a counterexample, or the check if it is a `Misuse`.
 */

/** A `dispose` gets so many of its timers and disk calls. */
const MOST_TURNS_TO_DISPOSE = 200;

export class Life {
  isDead = false;
  /** It is dead, and its `dispose` has yet to finish. */
  isDisposing = false;
  /** A call of its disk has failed, so it may rightly end on an error. */
  hasHadDiskError = false;
  /** It has ended on such an error, or has shut down. It can still be read, but nothing that it does counts. */
  hasStopped = false;
  /** It has asked for `node.dir`, so it may use real files. */
  hasFolder = false;
  /** Its `value` or its `invariant` is being asked, for which the disk answers at once. */
  isObserved = false;
  /** The text of the last value that it has given. */
  shown = "nothing yet";
  /** The cut of which it was told last is one that it learns of only as that link comes up again. */
  isSuperseded = false;
  /**
   * What the function that starts it has given.
   * @type {any}
   */
  peer = null;
  /**
   * What has to be undone when it ends.
   * @type {(() => void)[]}
   */
  cleanups = [];
  timers = new Timers(this);
  /** @type {import("../browser/browser.js").Browser | undefined} */
  browser;

  /**
   * @param {World} world
   * @param {number} id
   * @param {number} number
   */
  constructor(world, id, number) {
    this.world = world;
    this.id = id;
    this.number = number;
    this.random = new Random(id, number, world.seed);
  }

  /** The life whose code is running, if any is. */
  static current() {
    const store = context.getStore();
    return store instanceof Life ? store : undefined;
  }

  now() {
    return this.world.clock.now + this.world.downtime + (this.browser?.device.skew ?? 0);
  }

  /** Milliseconds since the start of the history, on a clock that is never set. */
  elapsed() {
    return this.world.clock.now - EPOCH;
  }

  get surroundings() {
    return this;
  }

  get labels() {
    return this.isDead ? undefined : this.world.labels;
  }

  get excused() {
    return this.isDead ? undefined : this.world.excused;
  }

  /**
   * @param {Parameters<World["transcript"]["add"]>[0]} kind
   * @param {() => string} text It is called only if there is a transcript.
   */
  transcribe(kind, text) {
    if (this.world.transcript.isOn && !this.isDead) this.world.transcript.add(kind, text(), { node: this.id, time: this.elapsed() });
  }

  /** @param {unknown} error */
  fail(error) {
    if (this.isDead) return;
    mapStack(error);
    if (error instanceof Misuse || !(this.hasHadDiskError || this.hasStopped)) return this.world.fail(error);
    this.transcribe("panic", () => `does not catch ${error} (${originOf(error)})`);
    if (!this.hasStopped) this.world.noteFailed(this);
    this.hasStopped = true;
  }

  /**
   * Fails, and gives the error to throw. Code that catches it cannot hide it then.
   * @param {unknown} error
   */
  failWith(error) {
    this.fail(error);
    return error;
  }

  /**
   * Its own last code may do that, and goes unheard. For any other life's code it is a mistake.
   * @param {string} part
   */
  usedAfterItsEnd(part) {
    const user = Life.current();
    if (user === undefined || user === this) return;
    user.fail(new Misuse(`node ${user.id} used the ${part} of a node that has crashed, or is of an earlier history. Something outlives its node, such as a module's variable; make or reset that in the function that starts a node`));
  }

  /**
   * Runs code as this life's, unless that is over. A throw fails the history.
   * @param {() => unknown} work
   */
  run(work) {
    try {
      return this.isDead && !this.isDisposing ? undefined : context.run(this, work);
    } catch (error) {
      return this.fail(error);
    }
  }

  /**
   * Runs code as this life's, from that of another tab or its own. A throw comes through.
   * @template Result
   * @param {() => Result} work
   */
  enter(work) {
    if (Life.current() === this) return work();
    if (!this.isDead) this.world.noteWoken(this);
    return context.run(this, work);
  }

  /**
   * The same in a task of its own, within the present step.
   * @param {() => unknown} work
   */
  wake(work) {
    this.enter(() => this.startImmediate(work, []));
  }

  /**
   * The same a moment later, so that the search can put other steps first.
   * @param {() => string} words
   * @param {() => unknown} work
   */
  soon(words, work) {
    context.run(this, () => this.timers.start("setTimeout", work, 1, [], words));
  }

  /**
   * Runs real work, such as that of another thread, as no part of any node.
   * @template Result
   * @param {() => Result} work
   */
  outside(work) {
    return context.run(undefined, work);
  }

  /**
   * The outcome of such work, as a part of the present step.
   * @template Result
   * @param {Promise<Result>} work
   * @returns {Promise<Result>}
   */
  waitFor(work) {
    const ended = work.catch(() => {});
    return new Promise((resolve) => this.world.immediates.push(() => ended.then(() => resolve(work))));
  }

  /**
   * @param {Function} callback
   * @param {unknown[]} rest
   */
  startImmediate(callback, rest) {
    const immediate = { isCleared: false, ref: () => immediate, unref: () => immediate, hasRef: () => true };
    this.world.immediates.push(() => void (immediate.isCleared || this.run(() => callback(...rest))));
    return immediate;
  }

  /** Gives whether the peer promises that what it showed will survive. To reject is the honest answer to a disk that has failed. */
  async save() {
    try {
      return (await this.peer.save()) !== false && !this.hasStopped;
    } catch (error) {
      if (this.hasHadDiskError && !(error instanceof Misuse)) return false;
      throw error;
    }
  }

  /** Gives whether the peer has stopped in good order. */
  async shutDown() {
    await this.peer.shutdown();
    const isInGoodOrder = !this.hasStopped;
    this.hasStopped = true;
    return isInGoodOrder;
  }

  /**
   * Its `dispose` runs only once nothing that it does can reach a disk, a link or the clock. For as long as that waits,
   * the life's own code goes on, with its timers firing at once.
   * @param {() => Promise<void>} drain Lets all code run that can.
   * @param {() => boolean} finishDiskCall Pretends that one call has finished, if one is pending.
   */
  async end(drain, finishDiskCall) {
    this.isDead = true;
    this.timers.detach();
    this.browser?.close();
    try {
      const disposal = context.run(this, () => this.peer?.dispose?.());
      this.isDisposing = isPromise(disposal);
      Promise.allSettled([disposal]).then(() => (this.isDisposing = false));
    } catch {
      // A real crash runs no such code.
    }
    for (let turns = 0; this.isDisposing && turns < MOST_TURNS_TO_DISPOSE; turns++) {
      await drain();
      if (this.isDisposing && !finishDiskCall() && !this.timers.fireNext()) break;
    }
    this.isDisposing = false;
    this.cleanups.splice(0).forEach((cleanup) => cleanup());
    // A promise that never settles keeps the life that waited for it in memory.
    this.peer = null;
  }
}
