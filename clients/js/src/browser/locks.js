// The Web Locks of one device: https://w3c.github.io/web-locks/

/** @typedef {import("../network/life.js").Life} Life */
/** @typedef {{ life: Life, name: string, mode: string, grant: () => void, reject: (error: unknown) => void }} Request */

export class Locks {
  /** @type {Request[]} */
  #held = [];
  /** @type {Request[]} */
  #waiting = [];

  /**
   * What `navigator.locks` is for one life.
   * @param {Life} life
   */
  managerFor(life) {
    const described = (/** @type {Request} */ { life, name, mode }) => ({ name, mode, clientId: `r${life.id}.${life.number}` });
    return {
      request: (/** @type {string} */ name, /** @type {any[]} */ ...rest) => this.#request(life, String(name), rest.length > 1 ? rest[0] : {}, rest.at(-1)),
      query: async () => ({ held: this.#held.map(described), pending: this.#waiting.map(described) }),
    };
  }

  /**
   * @param {Life} life
   * @param {string} name
   * @param {{ mode?: string, ifAvailable?: boolean, steal?: boolean, signal?: AbortSignal }} options
   * @param {(lock: object | null) => unknown} callback
   */
  #request(life, name, { mode = "exclusive", ifAvailable, steal, signal }, callback) {
    return new Promise((resolve, reject) => {
      if (name.startsWith("-") || (steal && (ifAvailable || mode !== "exclusive")) || (signal && (steal || ifAvailable))) {
        throw new DOMException("a lock cannot have this name, or these options together", "NotSupportedError");
      }
      signal?.throwIfAborted();
      if (life.isDead) return;
      const call = (/** @type {object | null} */ lock) => new Promise((settle) => life.wake(() => settle((async () => callback(lock))())));
      const release = () => this.#drop((other) => other === request);
      /** @type {Request} */
      const request = { life, name, mode, reject, grant: () => void call({ name, mode }).finally(release).then(resolve, reject) };
      if (ifAvailable && !this.#isGrantable(request)) return void call(null).then(resolve, reject);
      signal?.addEventListener("abort", () => this.#waiting.includes(request) && (release(), reject(signal.reason)));
      const robbed = this.#held.filter((other) => steal && other.name === name);
      robbed.forEach((other) => other.life.wake(() => other.reject(new DOMException("the lock was stolen", "AbortError"))));
      this.#waiting.splice(steal ? 0 : Infinity, 0, request);
      this.#drop((other) => robbed.includes(other));
    });
  }

  /** @param {Request} request */
  #isGrantable(request) {
    const first = this.#waiting.find((other) => other.name === request.name) ?? request;
    return first === request && this.#held.every((other) => other.name !== request.name || (other.mode === "shared" && request.mode === "shared"));
  }

  /**
   * Forgets these requests, and grants those that they kept waiting.
   * @param {(request: Request) => boolean} isOver
   */
  #drop(isOver) {
    [this.#held, this.#waiting] = [this.#held, this.#waiting].map((requests) => requests.filter((request) => !isOver(request)));
    for (const request of [...this.#waiting]) {
      if (!this.#isGrantable(request)) continue;
      this.#held.push(...this.#waiting.splice(this.#waiting.indexOf(request), 1));
      request.grant();
    }
  }

  /** @param {Life} life */
  releaseAllOf(life) {
    this.#drop((request) => request.life === life);
  }
}
