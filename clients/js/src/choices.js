// An edit's draws. The engine sends the first few ahead, and is asked for the rest.

/** Ends an edit that asked for an impossible draw. */
export const SKIP = Symbol("an impossible draw");

/** A draw with more alternatives than this was not foreseen. */
const WIDEST_FORESEEN = 64;

export class Draws {
  /** @type {number[]} */
  #ahead = [];
  /**
   * The bounds that the engine has not been told.
   * @type {number[]}
   */
  #untold = [];
  #ask;

  /** @param {(question: object) => number} ask */
  constructor(ask) {
    this.#ask = ask;
  }

  /** @type {import("./index.js").Choices} */
  choices = {
    below: (bound) => this.#below(bound),
    pick: (items) => items[this.#below(items.length)],
    flip: () => this.#below(2) === 1,
  };

  /** @param {number[]} ahead */
  begin(ahead) {
    this.#ahead = ahead;
  }

  /** Gives the bounds that the engine has yet to hear of. */
  tell() {
    const untold = this.#untold;
    this.#untold = [];
    this.#ahead = [];
    return untold;
  }

  /** @param {number} bound */
  #below(bound) {
    if (!Number.isSafeInteger(bound)) throw new TypeError(`choices.below needs a whole number, not ${bound}`);
    if (bound <= 0) throw SKIP;
    const leaning = this.#ahead[this.#untold.length];
    this.#untold.push(bound);
    if (leaning === undefined || bound > WIDEST_FORESEEN) return this.#ask({ below: this.tell() });
    return leaning >= 0 ? Math.min(leaning, bound - 1) : ((-1 - leaning) * bound) >> 16;
  }
}
