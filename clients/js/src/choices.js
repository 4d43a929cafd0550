// An edit's draws. The engine says ahead how the first few are made, and is asked for the rest.

/** Ends an edit without an op. */
export const SKIP = Symbol("an impossible draw");

/** A draw with more alternatives than this was not foreseen. */
const WIDEST_FORESEEN = 64;
const NO_ECHO = [1, 0, 0];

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
  #ask;

  /** @param {(question: object) => number | null} ask */
  constructor(ask) {
    this.#ask = ask;
  }

  /** @type {import("./index.js").Choices} */
  choices = {
    below: (bound) => this.#below(bound),
    pick: (items) => items[this.#below(items.length)],
    flip: () => this.#below(2) === 1,
  };

  /**
   * @param {number[]} biases
   * @param {number[]} echo
   */
  begin(biases, echo = NO_ECHO) {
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
    const value = this.#ask({ below: bound, drew: [this.#untold.at(-1)?.splice(0) ?? []] });
    if (value === null) throw SKIP;
    return value;
  }
}
