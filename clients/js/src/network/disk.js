// A node's disk. Each call finishes when the engine says so, and a write is durable from then on.

import { Misuse } from "../errors.js";
import { copyOf } from "../objects.js";
import { inFull } from "./messages.js";

/** @typedef {import("./life.js").Life} Life */
/** @typedef {Map<string, unknown>} Files */
/** @typedef {[key: string, value: unknown][]} Changes */
/**
 * @typedef {object} Call
 * @property {string} words
 * @property {(files: Files) => any} [read]
 * @property {() => () => void} [write] Gives the function that takes it back.
 * @property {() => string} [told] A write in full, for a transcript.
 * @property {Changes} [changes] What it does to the files.
 */

const NEVER = () => new Promise(() => {});

export class Disk {
  /** @type {Files} */
  #files = new Map();
  /**
   * Every write that has finished, with what takes it back.
   * @type {{ words: string, undo: () => void }[]}
   */
  #writes = [];
  /** @type {(Call & { resolve: (result: unknown) => void, reject: (error: Error) => void })[]} */
  #pending = [];
  /** @type {Life | undefined} */
  #owner;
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
    this.#owner = life;
    const read = (/** @type {string} */ words, /** @type {(files: Files) => any} */ read) =>
      life.isObserved ? Promise.resolve(read(this.#latest())) : this.call(life, { words, read });
    const write = (/** @type {string} */ words, /** @type {Changes} */ given) => {
      const changes = copyOf(given);
      return this.call(life, { words, changes, write: () => this.#change(changes), told: () => changes.map(wordsOfChange).join(", and ") });
    };
    return {
      get: (key) => read(`get ${quoted(key)}`, (files) => copyOf(files.get(key))),
      keys: () => read("keys", (files) => [...files.keys()].sort()),
      put: (key, value) => write(`put ${quoted(key)}`, [[key, value]]),
      remove: (key) => write(`remove ${quoted(key)}`, [[key, undefined]]),
      write(entries) {
        const changes = [...entries];
        if (!changes.every(Array.isArray)) throw new Misuse('disk.write needs a list of pairs, such as [["key", value]]');
        return write(`write ${changes.map(([key]) => quoted(key)).join(" + ")}`, changes);
      },
    };
  }

  /** The files as they will be if every pending call finishes, in order. */
  #latest() {
    const changes = this.#pending.flatMap((call) => call.changes ?? []);
    if (changes.length === 0) return this.#files;
    const files = new Map(this.#files);
    changes.forEach(([key, value]) => set(files, key, value));
    return files;
  }

  /**
   * @param {Life} life
   * @param {Call} call
   * @returns {Promise<any>}
   */
  call(life, call) {
    if (life.isDead) life.usedAfterItsEnd("disk");
    if (life.isDead ? this.#owner !== life : life.hasStopped) return NEVER();
    if (!life.isDead) this.#effect("disk", call.words);
    life.transcribe(call.write ? "write" : "read", call.told ?? (() => call.words));
    return new Promise((resolve, reject) => this.#pending.push({ ...call, resolve, reject }));
  }

  /**
   * Gives the function that takes them back.
   * @param {Changes} changes
   */
  #change(changes) {
    const before = changes.map(([key]) => /** @type {Changes[number]} */ ([key, this.#files.get(key)]));
    changes.forEach(([key, value]) => set(this.#files, key, value));
    return () => before.forEach(([key, value]) => set(this.#files, key, value));
  }

  /**
   * Counts a write that is durable from now on.
   * @param {string} words
   * @param {() => void} undo For a backup from before it.
   */
  noteWrite(words, undo) {
    this.#effect("wrote", this.#writes.push({ words, undo }));
  }

  /** @param {number} place Among the calls that are pending. */
  finishCall(place) {
    const [{ words, write, read, resolve }] = this.#pending.splice(place, 1);
    if (write) this.noteWrite(words, write());
    const result = read?.(this.#files);
    if (read) this.#owner?.transcribe("read", () => `${words} gives ${result === undefined ? "nothing" : inFull(result)}`);
    resolve(result);
  }

  /** For the `dispose` of a life that is over: the oldest call resolves, and writes nothing. `false`: there is none. */
  feignCall() {
    const call = this.#pending.shift();
    call?.resolve(call.read?.(this.#files));
    return call !== undefined;
  }

  /** @param {number} place */
  failCall(place) {
    const [{ words, reject }] = this.#pending.splice(place, 1);
    reject(Object.assign(new Error(`EIO: the disk has failed to ${words}`), { code: "EIO" }));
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

/** @param {Changes[number]} change */
function wordsOfChange([key, value]) {
  return value === undefined ? `remove ${JSON.stringify(key)}` : `put ${JSON.stringify(key)} = ${inFull(value)}`;
}

/** The most letters of a key that a report shows. */
const LONGEST_KEY = 32;

/** @param {unknown} key */
function quoted(key) {
  if (typeof key !== "string") throw new Misuse(`a key of node.disk must be a string, and one is ${typeof key}`);
  return JSON.stringify(key.length > LONGEST_KEY ? `…${key.slice(-LONGEST_KEY)}` : key);
}
