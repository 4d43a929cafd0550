// The time and the random numbers that one call of a replica gets.
//
// Both follow from that replica's own calls alone, as the exhaustive search assumes. Nor do they change with a reload, or
// with whether ops came one by one or in a merge, so a history and its twin make the same edits.

import { context } from "./context.js";
import { EPOCH, virtualizeForACheck } from "./globals.js";
import { realTime } from "./hangs.js";
import { Random } from "./random.js";

/** In milliseconds: how much later an edit is than the latest op that its replica has. */
const TICK = 1_000;
/** A call that reads the clock more often than this is waiting for it, so from then on it runs. */
const MOST_READINGS = 10_000;
/** Each has streams of random numbers of its own. */
const METHODS = ["start", "make", "edit", "undo", "redo", "replies", "apply", "applyBatch", "merge", "join", "reload", "compact", "value", "invariant"];

/** A replica, as its calls have left it. */
export class Author {
  /** How many tokens it has taken. */
  tokens = 0;
  /** For each method, how many of its calls have drawn random numbers. */
  drawn = METHODS.map(() => 0);

  /**
   * @param {number} id
   * @param {number} lead Its edits are so many milliseconds after a whole tick.
   * @param {number} time That of its latest op, from the start of the history.
   */
  constructor(id, lead = 0, time = 0) {
    this.id = id;
    this.lead = lead;
    this.time = time;
  }

  /** @param {string} method */
  timeOf(method) {
    const isEditing = method === "edit" || method === "undo" || method === "redo";
    return isEditing ? this.time - (this.time % TICK) + TICK + this.lead : this.time;
  }
}

export class Call {
  #author;
  #method;
  #readings = 0;
  #runsSince = 0;
  /** @type {Random | undefined} */
  #random;

  /**
   * @param {Author} author
   * @param {string} method
   */
  constructor(author, method) {
    this.#author = author;
    this.#method = method;
  }

  get random() {
    const place = METHODS.indexOf(this.#method);
    return (this.#random ??= new Random(this.#author.id, place + METHODS.length * this.#author.drawn[place]++));
  }

  now() {
    if (++this.#readings === MOST_READINGS) this.#runsSince = realTime();
    return EPOCH + this.#author.timeOf(this.#method) + (this.#runsSince && realTime() - this.#runsSince);
  }

  /**
   * @param {Function} callback
   * @param {unknown[]} rest
   */
  startImmediate(callback, rest) {
    queueMicrotask(() => callback(...rest));
  }
}

/**
 * Runs an app's `start`, which is outside any history, so that its ids are the same in every run.
 * @template Result
 * @param {number} founder
 * @param {() => Result} start
 */
export function asFounder(founder, start) {
  const undo = virtualizeForACheck();
  try {
    return context.run({ surroundings: new Call(new Author(founder), "start") }, start);
  } finally {
    undo();
  }
}
