// WebSockets that go over the links of a node. A socket has the browser's interface, and also that of the package `ws`.

import { EventEmitter } from "node:events";

import { Life } from "./life.js";

/** @typedef {import("../network.js").Node} Node */

/** @typedef {{ kind: "open" | "accept" | "data" | "ping" | "pong" | "close", socket: number, [detail: string]: any }} Frame */

const STATES = { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 };
const { CONNECTING, OPEN, CLOSING, CLOSED } = STATES;
/** The codes of a close that gave none, and of a connection that was lost. */
const [NO_CODE, LOST] = [1005, 1006];
/** For so many virtual milliseconds a new socket waits for its link to come up. */
const CONNECT_TIME = 5_000;
/** A server's socket that is half open outlasts up to so many frames of the next connection, and at most so many milliseconds. */
const [LINGERING_FRAMES, LINGERING_TIME] = [4, 1_000];

/** One end of a connection. */
class Socket extends EventEmitter {
  readyState = CONNECTING;
  binaryType = "nodebuffer";
  bufferedAmount = 0;
  protocol = "";
  /** @type {Map<string, Set<any>>} */
  #listeners = new Map();
  #post;
  #forget;

  /**
   * @param {(frame: Omit<Frame, "socket">) => void} post
   * @param {() => void} forget
   */
  constructor(post, forget) {
    super();
    this.#post = post;
    this.#forget = forget;
  }

  /**
   * @param {string} type
   * @param {any} listener
   * @param {{ once?: boolean }} [options]
   */
  addEventListener(type, listener, options) {
    this.#listeners.set(type, (this.#listeners.get(type) ?? new Set()).add(listener));
    if (options?.once) this.once(type, () => this.removeEventListener(type, listener));
  }

  /**
   * @param {string} type
   * @param {any} listener
   */
  removeEventListener(type, listener) {
    this.#listeners.get(type)?.delete(listener);
  }

  /**
   * @param {string} type
   * @param {object} details For the browser's listeners.
   * @param {unknown[]} parts For those of `ws`.
   */
  #dispatch(type, details, ...parts) {
    const event = { type, target: this, ...details };
    Object(this)[`on${type}`]?.call(this, event);
    for (const listener of [...(this.#listeners.get(type) ?? [])]) listener.handleEvent ? listener.handleEvent(event) : listener.call(this, event);
    if (this.listenerCount(type) > 0) this.emit(type, ...parts);
  }

  /**
   * @param {string | ArrayBufferView | ArrayBuffer} data
   * @param {any[]} rest Options, and a callback.
   */
  send(data, ...rest) {
    if (this.readyState === CONNECTING) throw new Error("the WebSocket is not open yet");
    const isOpen = this.readyState === OPEN;
    if (isOpen) {
      const copy = typeof data === "string" ? data : ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice() : new Uint8Array(data);
      this.#post({ kind: "data", data: copy, label: typeof copy === "string" ? JSON.stringify(copy) : `<${copy.length} bytes>` });
    }
    const callback = rest.find((part) => typeof part === "function");
    if (callback) queueMicrotask(() => callback(isOpen ? undefined : new Error("the WebSocket is not open")));
  }

  ping() {
    if (this.readyState === OPEN) this.#post({ kind: "ping" });
  }

  close(code = NO_CODE, reason = "") {
    if (this.readyState === CONNECTING) return this.terminate();
    if (this.readyState !== OPEN) return;
    this.readyState = CLOSING;
    this.#post({ kind: "close", code, reason: String(reason) });
  }

  terminate() {
    if (this.readyState === CLOSED) return;
    this.#post({ kind: "close", code: LOST, reason: "" });
    const hasFailed = this.readyState === CONNECTING;
    this.readyState = CLOSING;
    queueMicrotask(() => this.end(LOST, "", hasFailed));
  }

  /** Nothing that it sends arrives any more. */
  mute() {
    this.#post = () => {};
  }

  /** The connection is over. */
  end(code = LOST, reason = "", hasFailed = this.readyState === CONNECTING) {
    if (this.readyState === CLOSED) return;
    this.readyState = CLOSED;
    this.#forget();
    const error = hasFailed && new Error("the connection could not be made");
    if (error) this.#dispatch("error", { error, message: error.message }, error);
    this.#dispatch("close", { code, reason, wasClean: code !== LOST }, code, Buffer.from(reason));
  }

  /** @param {Frame} frame */
  take(frame) {
    if (frame.kind === "close") {
      if (this.readyState === OPEN) this.#post({ kind: "close", code: frame.code, reason: frame.reason });
      this.end(frame.code, frame.reason);
    } else if (frame.kind === "accept" && this.readyState === CONNECTING) {
      this.readyState = OPEN;
      this.#dispatch("open", {});
    } else if (this.readyState === OPEN) {
      if (frame.kind === "ping") this.#post({ kind: "pong" });
      if (frame.kind === "data") this.#dispatchData(frame.data);
      else this.emit(frame.kind, Buffer.alloc(0));
    }
  }

  /** @param {string | Uint8Array<ArrayBuffer>} data */
  #dispatchData(data) {
    if (typeof data === "string") return this.#dispatch("message", { data }, Buffer.from(data), false);
    const binary = this.binaryType === "arraybuffer" ? data.buffer : Buffer.from(data.buffer);
    this.#dispatch("message", { data: binary }, binary, true);
  }
}
Object.assign(Socket, STATES);
Object.assign(Socket.prototype, STATES);

/**
 * @param {Node} node
 * @param {number} to
 * @param {number} socket
 * @returns {(frame: Omit<Frame, "socket">) => void}
 */
function poster(node, to, socket) {
  return (frame) => node.send(to, { label: `<${frame.kind}>`, ...frame, socket });
}

/**
 * @param {Node} node
 * @param {number} server
 */
export function webSocketClient(node, server = 0) {
  /** @type {Map<number, WebSocket>} */
  const sockets = new Map();
  let [isLinked, made] = [false, 0];

  class WebSocket extends Socket {
    #number;
    #timer;

    /**
     * @param {string | URL} url
     * @param {string | string[]} protocols
     */
    constructor(url, protocols = []) {
      const number = made++;
      super(poster(node, server, number), () => sockets.delete(number));
      this.url = String(url);
      this.protocol = [protocols].flat()[0] ?? "";
      this.#number = number;
      sockets.set(number, this);
      if (isLinked) this.dial();
      else this.#timer = setTimeout(() => this.end(), CONNECT_TIME);
    }

    dial() {
      clearTimeout(this.#timer);
      poster(node, server, this.#number)({ kind: "open", url: this.url, protocol: this.protocol });
    }
  }

  /** @type {import("../network.js").Link} */
  const link = {
    connected(to) {
      if (to !== server) return;
      isLinked = true;
      sockets.forEach((socket) => socket.dial());
    },
    disconnected(to) {
      if (to !== server) return;
      isLinked = false;
      [...sockets.values()].forEach((socket) => socket.end());
    },
    receive: (from, frame) => from === server && sockets.get(frame.socket)?.take(frame),
  };
  return { WebSocket, link };
}

/**
 * @param {Node} node
 * @param {(socket: any, request: { url: string, headers: Record<string, string> }) => unknown} onConnection
 */
export function webSocketServer(node, onConnection) {
  /** @type {Map<number, Map<number, Socket>>} */
  const socketsOf = new Map();

  /** @type {Map<number, { frames: number, end: () => void }>} */
  const lingering = new Map();

  /** @type {import("../network.js").Link} */
  const link = {
    connected: (to) => socketsOf.set(to, new Map()),
    disconnected(to) {
      lingering.get(to)?.end();
      const sockets = [...(socketsOf.get(to)?.values() ?? [])];
      const end = () => sockets.forEach((socket) => socket.end());
      if (!Life.current()?.isSuperseded) return end();
      sockets.forEach((socket) => socket.mute());
      lingering.set(to, { frames: 1 + Math.floor(Math.random() * LINGERING_FRAMES), end });
      setTimeout(end, LINGERING_TIME);
    },
    receive(from, frame) {
      const old = lingering.get(from);
      if (old && --old.frames === 0) setImmediate(old.end);
      const sockets = socketsOf.get(from);
      if (frame.kind !== "open") return sockets?.get(frame.socket)?.take(frame);
      const post = poster(node, from, frame.socket);
      const socket = Object.assign(new Socket(post, () => sockets?.delete(frame.socket)), { readyState: OPEN, protocol: frame.protocol });
      sockets?.set(frame.socket, socket);
      post({ kind: "accept" });
      const { host, pathname, search } = new URL(frame.url, "ws://server");
      return onConnection(socket, { url: pathname + search, headers: { host } });
    },
  };
  return { link };
}
