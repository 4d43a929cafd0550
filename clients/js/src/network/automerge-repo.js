// A network adapter and a storage adapter for automerge-repo, on the links and the disk of a node.

import { EventEmitter } from "node:events";

/** @typedef {import("../network.js").Node} Node */

/** A greeting that got no answer is sent again after so many virtual milliseconds, since a link may be lossy. */
const GREETING_RETRY = 1_000;
/** As the adapter for WebSockets, it is ready once it has met a repo, or after so many virtual milliseconds. */
const READY_TIME = 1_000;

class NetworkAdapter extends EventEmitter {
  /** @type {string | undefined} */
  peerId;
  /** @type {object | undefined} */
  peerMetadata;
  /**
   * For each link that is up: the repo at its other end, once that has greeted, and the timer of our own greeting.
   * @type {Map<number, { peerId?: string, retry?: any }>}
   */
  #links = new Map();
  #isConnected = false;
  #isReady = false;
  #becomeReady = () => {};
  /** @type {Promise<void>} */
  #ready = new Promise((resolve) => (this.#becomeReady = () => ((this.#isReady = true), resolve())));
  #node;

  /** @param {Node} node */
  constructor(node) {
    super();
    this.#node = node;
  }

  isReady() {
    return this.#isReady;
  }

  whenReady() {
    return this.#ready;
  }

  /**
   * @param {string} peerId
   * @param {object} [peerMetadata]
   */
  connect(peerId, peerMetadata = this.peerMetadata) {
    [this.peerId, this.peerMetadata, this.#isConnected] = [peerId, peerMetadata, true];
    this.#links.forEach((_, to) => this.#greet(to));
    setTimeout(this.#becomeReady, READY_TIME);
  }

  disconnect() {
    this.#links.forEach((_, to) => (this.#post(to, "leave"), this.#part(to)));
    this.#isConnected = false;
  }

  /** @param {{ type: string, targetId: string, data?: Uint8Array }} message */
  send(message) {
    const [to] = [...this.#links].find(([, link]) => link.peerId === message.targetId) ?? [];
    if (to !== undefined) this.#post(to, message.type, message);
  }

  /**
   * Each envelope names its sender, so any that arrives does for a greeting.
   * @param {number} to
   * @param {string} kind
   * @param {{ data?: Uint8Array }} [message]
   */
  #post(to, kind, message) {
    const label = message?.data ? `<${kind}, ${message.data.length} bytes>` : `<${kind}>`;
    this.#node.send(to, { label, kind, peerId: this.peerId, peerMetadata: this.peerMetadata, message });
  }

  /** @param {number} to */
  #greet(to) {
    const link = this.#links.get(to);
    if (!this.#isConnected || link === undefined || link.peerId !== undefined) return;
    this.#post(to, "arrive");
    clearTimeout(link.retry);
    link.retry = setTimeout(() => this.#greet(to), GREETING_RETRY);
  }

  /** @param {number} to */
  #part(to) {
    const { peerId, retry } = this.#links.get(to) ?? {};
    clearTimeout(retry);
    this.#links.set(to, {});
    if (peerId !== undefined) this.emit("peer-disconnected", { peerId });
  }

  /** @type {import("../network.js").Link} */
  link = {
    connected: (to) => (this.#links.set(to, {}), this.#greet(to)),
    disconnected: (to) => (this.#part(to), this.#links.delete(to)),
    receive: (from, { kind, peerId, peerMetadata, message }) => {
      const link = this.#links.get(from);
      if (!this.#isConnected || link === undefined) return;
      if (kind === "leave") return this.#part(from);
      if (kind === "arrive") this.#post(from, "welcome");
      if (link.peerId === undefined) {
        link.peerId = peerId;
        clearTimeout(link.retry);
        this.#becomeReady();
        this.emit("peer-candidate", { peerId, peerMetadata: peerMetadata ?? {} });
      }
      if (message !== undefined) this.emit("message", message);
    },
  };
}

/** @param {import("../network.js").Disk} disk */
function storageAdapter(disk) {
  const nameOf = (/** @type {string[]} */ key) => key.map(encodeURIComponent).join("/");
  const namesUnder = async (/** @type {string[]} */ prefix) => {
    const start = prefix.length === 0 ? "" : `${nameOf(prefix)}/`;
    return (await disk.keys()).filter((name) => `${name}/`.startsWith(start));
  };
  const chunk = async (/** @type {string} */ name) => ({ key: name.split("/").map(decodeURIComponent), data: await disk.get(name) });
  return {
    load: (/** @type {string[]} */ key) => disk.get(nameOf(key)),
    save: (/** @type {string[]} */ key, /** @type {Uint8Array} */ data) => disk.put(nameOf(key), data),
    remove: (/** @type {string[]} */ key) => disk.remove(nameOf(key)),
    loadRange: async (/** @type {string[]} */ prefix) => Promise.all((await namesUnder(prefix)).map(chunk)),
    removeRange: async (/** @type {string[]} */ prefix) => void (await Promise.all((await namesUnder(prefix)).map(disk.remove))),
  };
}

/** @param {Node} node */
export function automergeRepoAdapters(node) {
  const network = new NetworkAdapter(node);
  return { network, storage: storageAdapter(node.disk), link: network.link };
}
