// An edit's draws. The engine says ahead how the first few are made, and is asked for the rest.

import { Misuse } from "./errors.js";

/** Ends an edit without an op. */
export const SKIP = Symbol("an impossible draw");

/** A draw with more alternatives than this was not foreseen. */
const WIDEST_FORESEEN = 64;
const NO_ECHO = [1, 0, 0];
/** What stands among an edit's draws where it took a token, said that it discards, or was seen by an adapter to remove. */
const [TOKEN, DISCARDS, REMOVES] = [[0, 0], [1, 0], [2, 0]];

/** @typedef {{ id: number, tokens: number }} Author A replica, and how many tokens it has taken. */

export class Draws {
  /** @type {number[]} */
  #biases = [];
  #echo = NO_ECHO;
  /**
   * The values of the present edit's draws, and then those of the three edits before it.
   * @type {number[][]}
   */
  #values = [[], [], [], []];
  /**
   * For each edit of the batch, the value and the bound of each draw that the engine has not been told.
   * @type {number[][]}
   */
  #untold = [];
  /** @type {Author} */
  #author = { id: 0, tokens: 0 };
  /**
   * All the tokens of each replica, by its id.
   * @type {string[]}
   */
  #alphabets = [];
  #engine;

  /** @param {{ exchange(question: object): any }} engine */
  constructor(engine) {
    this.#engine = engine;
  }

  /** @type {import("./index.js").Choices & { areTokensCounted: boolean, noteRemoval(): void }} */
  choices = {
    below: (bound) => this.#below(bound),
    pick: (items) => items[this.#below(items.length)],
    flip: () => this.#below(2) === 1,
    token: () => this.#token(),
    discards: () => void this.#untold.at(-1)?.push(...DISCARDS),
    noteRemoval: () => void this.#untold.at(-1)?.push(...REMOVES),
    areTokensCounted: false,
  };

  /**
   * @param {Author} author
   * @param {number[]} biases
   * @param {number[]} echo
   */
  begin(author, biases, echo = NO_ECHO) {
    this.#author = author;
    this.#biases = biases;
    this.#echo = echo;
    this.#values = [[], this.#values[0], this.#values[1], this.#values[2]];
    this.#untold.push([]);
  }

  /** Ends a batch, and gives its draws. */
  tell() {
    const untold = this.#untold;
    this.#untold = [];
    this.#biases = [];
    return untold;
  }

  #token() {
    const alphabet = (this.#alphabets[this.#author.id] ??= this.#engine.exchange({ tokens: this.#author.id }).alphabet);
    this.#untold.at(-1)?.push(...TOKEN);
    return alphabet[this.#author.tokens++ % alphabet.length];
  }

  /** @param {number} bound */
  #below(bound) {
    if (!Number.isSafeInteger(bound)) throw new TypeError(`choices.below needs a whole number, not ${bound}`);
    if (bound <= 0) throw SKIP;
    const position = this.#values[0].length;
    const isForeseen = position < this.#biases.length && bound <= WIDEST_FORESEEN;
    const value = isForeseen ? this.#foreseen(position, bound) : this.#asked(bound);
    this.#values[0].push(value);
    return value;
  }

  /**
   * @param {number} position
   * @param {number} bound
   */
  #foreseen(position, bound) {
    const [back, fresh, positions] = this.#echo;
    const earlier = this.#values[back];
    const isEcho = (positions >> position) & 1 && position + fresh < earlier.length;
    const bias = isEcho ? earlier[position] : this.#biases[position];
    const value = bias >= 0 ? Math.min(bias, bound - 1) : ((-1 - bias) * bound) >> 16;
    this.#untold.at(-1)?.push(value, bound);
    return value;
  }

  /** @param {number} bound */
  #asked(bound) {
    this.#biases = [];
    const { number: value } = this.#engine.exchange({ below: bound, drew: [this.#untold.at(-1)?.splice(0) ?? []] });
    if (value === undefined) throw new Misuse("one edit made more than 10,000 draws; look for a loop around `choices` that never ends");
    if (value === null) throw SKIP;
    return value;
  }
}
