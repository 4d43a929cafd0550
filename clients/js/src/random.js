// Seeded random numbers. Each replica or node has streams of its own, so that leaving a step out changes no other's ids.

export class Random {
  #state;

  /**
   * @param {number} id
   * @param {number} stream
   * @param {number} seed
   */
  constructor(id, stream, seed = 0) {
    this.#state = scatter(scatter(id + 1 + scatter(seed)) ^ stream);
  }

  /** 32 bits. */
  word() {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return scatter(this.#state);
  }

  /** From 0 up to 1, with 53 bits. */
  fraction() {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  /**
   * @template {ArrayBufferView} View
   * @param {View} view
   */
  fill(view) {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    bytes.forEach((_, place) => (bytes[place] = this.word()));
    return view;
  }

  /** Of version 4. */
  uuid() {
    const digit = (/** @type {string} */ kind) => (kind === "x" ? this.word() % 16 : 8 + (this.word() % 4)).toString(16);
    return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, digit);
  }
}

/**
 * The last step of MurmurHash3.
 * @param {number} word
 */
function scatter(word) {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}
