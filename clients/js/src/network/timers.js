// The timers of one life, on the virtual clock.

import { AsyncResource } from "node:async_hooks";

import { originOf } from "../errors.js";

/** @typedef {{ due: number, length: number, repeats: boolean, fire: () => void }} Timer */

const LONGEST_DELAY = 2 ** 31 - 1;

export class Timers {
  /**
   * Those that have not been cleared, and have yet to fire. Each is under the handle that its code has.
   * @type {Map<any, Timer>}
   */
  #waiting = new Map();
  /** @type {WeakSet<object>} */
  #cleared = new WeakSet();
  #life;

  /** @param {import("./life.js").Life} life */
  constructor(life) {
    this.#life = life;
  }

  /**
   * @param {"setTimeout" | "setInterval"} kind
   * @param {Function} callback
   * @param {unknown} delay
   * @param {unknown[]} rest
   * @param {() => string} [words] What a transcript says when it fires.
   */
  start(kind, callback, delay, rest, words) {
    const { world } = this.#life;
    // As in Node. With no delay at all, timers could go on for ever while no time passes.
    const length = Number(delay) >= 1 && Number(delay) <= LONGEST_DELAY ? Number(delay) : 1;
    // It keeps the caller's own AsyncLocalStorage.
    const resource = new AsyncResource("VirtualTimer");
    const origin = world.transcript.isOn ? originOf(new Error()) : "";
    const fire = () => {
      if (this.#cleared.has(handle)) return;
      this.#life.transcribe("timer", words ?? (() => `runs its ${kind} of ${length} ms${origin && ` from ${origin}`}`));
      if (kind === "setTimeout") this.#waiting.delete(handle);
      timer.due += length;
      resource.runInAsyncScope(() => this.#life.run(() => callback.apply(handle, rest)));
    };
    const timer = { due: world.clock.now + length, length, repeats: kind === "setInterval", fire };
    /** @type {any} */
    const handle = world.clock[kind](() => (world.overdue ? world.overdue.push(timer) : fire()), length);
    const refresh = handle.refresh;
    handle.refresh = () => {
      if (this.#cleared.has(handle)) return handle;
      this.#waiting.set(handle, Object.assign(timer, { due: world.clock.now + length }));
      if (!this.#life.isDead) refresh.call(handle);
      return handle;
    };
    this.#waiting.set(handle, timer);
    if (this.#life.isDead) world.clock.clearTimeout(handle);
    return handle;
  }

  /** @param {any} handle */
  clear(handle) {
    if (!handle) return;
    if (typeof handle === "object") this.#cleared.add(handle);
    this.#waiting.delete(handle);
    this.#life.world.clock.clearTimeout(handle);
  }

  /** Fires the earliest at once, whatever the clock says. `false`: there is none. */
  fireNext() {
    const [next] = [...this.#waiting.values()].sort((a, b) => a.due - b.due);
    next?.fire();
    return next !== undefined;
  }

  /**
   * Fires the earliest that does not repeat, if it is due within so many milliseconds. `false`: there is none.
   * @param {number} within
   */
  fireEarly(within) {
    const { clock } = this.#life.world;
    const [next] = [...this.#waiting].filter(([, timer]) => !timer.repeats && timer.due <= clock.now + within).sort((a, b) => a[1].due - b[1].due);
    if (next) clock.clearTimeout(next[0]);
    next?.[1].fire();
    return next !== undefined;
  }

  /** The length of the longest that is waiting, or 0. */
  longest() {
    return [...this.#waiting.values()].reduce((most, { length }) => Math.max(most, Math.ceil(length)), 0);
  }

  /** Takes all off the clock. */
  detach() {
    this.#waiting.forEach((_timer, handle) => this.#life.world.clock.clearTimeout(handle));
  }
}
