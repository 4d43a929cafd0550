// BroadcastChannel, among the tabs of one device: https://html.spec.whatwg.org/multipage/web-messaging.html#broadcasting-to-other-browsing-contexts

import { copyOf } from "../objects.js";
import { inFull } from "../network/messages.js";

/** @typedef {import("../network/life.js").Life} Life */
/** @typedef {{ life: Life, name: string, channel: EventTarget }} Listener */

/**
 * The class that one life sees.
 * @param {Life} life
 * @param {Set<Listener>} open The channels of its device.
 */
export function channelsOf(life, open) {
  return class BroadcastChannel extends EventTarget {
    /** @type {((event: Event) => unknown) | null} */
    onmessage = null;
    onmessageerror = null;
    /** @type {Listener} */
    #listener;

    /** @param {string} name */
    constructor(name) {
      super();
      this.name = String(name);
      this.#listener = { life, name: this.name, channel: this };
      this.addEventListener("message", (event) => this.onmessage?.(event));
      if (!life.isDead) open.add(this.#listener);
    }

    /** @param {unknown} message */
    postMessage(message) {
      if (life.isDead || life.hasStopped) return;
      if (!open.has(this.#listener)) throw new DOMException("the channel is closed", "InvalidStateError");
      const sent = copyOf(message);
      for (const other of [...open].filter((other) => other.name === this.name && other !== this.#listener)) {
        const deliver = () => open.has(other) && other.channel.dispatchEvent(Object.assign(new Event("message"), { data: copyOf(sent) }));
        other.life.soon(() => `gets from r${life.id}, on the channel ${JSON.stringify(this.name)}: ${inFull(sent)}`, deliver);
      }
    }

    close() {
      open.delete(this.#listener);
    }

    // Node's own has these.
    ref() {
      return this;
    }

    unref() {
      return this;
    }
  };
}
