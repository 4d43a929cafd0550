// A node's disk. Its calls finish in order, each when the engine says so, and a write is durable from then on.

import { Misuse } from "../errors.js";

/** @typedef {import("./life.js").Life} Life */

const NEVER = () => new Promise(() => {});

export class Disk {
  /** @type {Map<string, unknown>} */
  #files = new Map();
  /**
   * Every write that has finished, with what takes it back.
   * @type {{ words: string, undo: () => void }[]}
   */
  #writes = [];
  /** @type {(() => void)[]} */
  #pending = [];
  /**
   * The files as they will be once every pending call has finished.
   * @type {Map<string, unknown>}
   */
  #latest = new Map();
  #effect;

  /** @param {(kind: string, ...details: unknown[]) => void} effect */
  constructor(effect) {
    this.#effect = effect;
  }

  /**
   * What one life sees of it.
   * @param {Life} life
   * @returns {import("../network.js").Disk}
   */
  handleFor(life) {
    // Calls finish in order, so what a read will give is known when it is made.
    const read = (/** @type {string} */ words, /** @type {any} */ result) => (life.isObserved ? Promise.resolve(result) : this.#call(life, words, () => result));
    const write = (/** @type {string} */ words, /** @type {string} */ key, /** @type {unknown} */ value) => {
      if (!life.isDead) set(this.#latest, key, value);
      return this.#call(life, words, () => this.#write(words, key, value));
    };
    return {
      get: (key) => read(`get ${quoted(key)}`, structuredClone(this.#latest.get(key))),
      keys: () => read("keys", [...this.#latest.keys()].sort()),
      put: (key, value) => write(`put ${quoted(key)}`, key, structuredClone(value)),
      remove: (key) => write(`remove ${quoted(key)}`, key, undefined),
    };
  }

  /**
   * @param {Life} life
   * @param {string} words
   * @param {() => any} work
   */
  #call(life, words, work) {
    if (life.isDead) {
      life.usedAfterItsEnd("disk");
      return NEVER();
    }
    this.#effect("disk", words);
    return new Promise((resolve) => this.#pending.push(() => resolve(work())));
  }

  /**
   * @param {string} words
   * @param {string} key
   * @param {unknown} value
   */
  #write(words, key, value) {
    const replaced = this.#files.get(key);
    set(this.#files, key, value);
    this.#effect("wrote", this.#writes.push({ words, undo: () => set(this.#files, key, replaced) }));
  }

  finishCall() {
    this.#pending.shift()?.();
  }

  /**
   * Drops the calls that are pending, and takes back all writes but the first `kept`.
   * @param {number} kept
   */
  crash(kept) {
    const lost = this.#writes.splice(kept);
    this.#effect("lost", lost.map((write) => write.words));
    lost.reverse().forEach((write) => write.undo());
    this.#pending = [];
    this.#latest = new Map(this.#files);
  }
}

/**
 * @param {Map<string, unknown>} files
 * @param {string} key
 * @param {unknown} content `undefined` removes the key.
 */
function set(files, key, content) {
  if (content === undefined) files.delete(key);
  else files.set(key, content);
}

/** The most letters of a key that a report shows. */
const LONGEST_KEY = 32;

/** @param {unknown} key */
function quoted(key) {
  if (typeof key !== "string") throw new Misuse(`a key of node.disk must be a string, and one is ${typeof key}`);
  return JSON.stringify(key.length > LONGEST_KEY ? `…${key.slice(-LONGEST_KEY)}` : key);
}
