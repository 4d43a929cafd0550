// The cases that a subject wants the search to meet.

import { context } from "./context.js";
import { Misuse } from "./errors.js";

/**
 * @param {string} label
 * @param {unknown} condition
 */
export function sometimes(label, condition) {
  if (typeof label !== "string") throw new Misuse(`sometimes needs a label and then a condition, and got a ${typeof label} first`);
  context.getStore()?.labels?.note(label, Boolean(condition));
}

/** The labels of which the engine has yet to be told. */
export class Labels {
  /** The place of the present call in its batch. */
  call = 0;
  /** @type {[call: number, label: string, condition: boolean][]} */
  #untold = [];

  /**
   * @param {string} label
   * @param {boolean} condition
   */
  note(label, condition) {
    for (let place = this.#untold.length - 1; this.#untold[place]?.[0] === this.call; place--) {
      if (this.#untold[place][1] === label) return void (this.#untold[place][2] ||= condition);
    }
    this.#untold.push([this.call, label, condition]);
  }

  /** Ends a batch, and gives what its answer says of them. */
  tell() {
    this.call = 0;
    return this.#untold.length === 0 ? {} : { labels: this.#untold.splice(0) };
  }
}
