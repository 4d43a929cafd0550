// An edit's draws. The engine says ahead how the first few are made, and is asked for the rest.

import { Misuse } from "./errors.js";
import { drawShape } from "./splice.js";

/** Ends an edit without an op. */
export const SKIP = Symbol("an impossible draw");

/** A draw with more alternatives than this was not foreseen. */
const WIDEST_FORESEEN = 64;
const NO_ECHO = [1, 0, 0];
/** Other items that are picked are content, such as tokens and ids, and are not counted. */
const NAME = /^[A-Za-z][A-Za-z _-]{0,39}$/;
/** The engine reads only whole characters. */
const LONE_SURROGATES = /\p{Surrogate}/gu;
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
  /**
   * The splices and the named picks of the batch, each after the place of its edit.
   * @type {{ spliced?: [number, string, string][], picked?: [number, string][] }}
   */
  #notes = {};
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
    pick: (items) => this.#pick(items),
    splice: (shown) => this.#splice(shown),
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

  /** Ends a batch, and gives what its answer says of its edits. */
  tell() {
    const told = { drew: this.#untold, ...this.#notes };
    [this.#untold, this.#notes, this.#biases] = [[], {}, []];
    return told;
  }

  /**
   * @template Item
   * @param {readonly Item[]} items
   */
  #pick(items) {
    const item = items[this.#below(items.length)];
    const name = typeof item === "function" ? item.name : Array.isArray(item) ? item[0] : item;
    const isNamed = typeof name === "string" && NAME.test(name) && this.#untold.length > 0;
    if (isNamed) (this.#notes.picked ??= []).push([this.#untold.length - 1, name]);
    return item;
  }

  /** @param {string} shown */
  #splice(shown) {
    if (typeof shown !== "string") throw new Misuse('choices.splice needs a string with one character for each item, such as list.join("")');
    const [items, { id, tokens }] = [[...shown], this.#author];
    const [at, remove, inserted] = drawShape(items.length, items.indexOf(this.#alphabets[id]?.[tokens - 1]), (bound) => this.#place(bound));
    const insert = Array.from({ length: inserted }, () => this.#token()).join("");
    items.splice(at, remove, insert);
    const [before, after] = [shown, items.join("")].map((text) => text.replace(LONE_SURROGATES, "?"));
    (this.#notes.spliced ??= []).push([this.#untold.length - 1, before, after]);
    return { at, remove, insert };
  }

  /**
   * A wide number takes two narrow draws, which every search can walk and which are foreseen.
   * @param {number} bound
   */
  #place(bound) {
    const stride = Math.ceil(bound / WIDEST_FORESEEN);
    const rough = this.#below(Math.ceil(bound / stride)) * stride;
    return Math.min(rough + (stride > 1 ? this.#below(stride) : 0), bound - 1);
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
