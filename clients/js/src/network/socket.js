// One end of a WebSocket connection. It has the interface of the standard, and also that of the package `ws`.
// Where the two differ, a server's socket follows `ws`. A client's follows the standard, unless it is listened to with `on`.

import { EventEmitter } from "node:events";

/** @typedef {{ kind: "open" | "accept" | "data" | "ping" | "pong" | "close", socket: number, [detail: string]: any }} Frame */
/** @typedef {(frame: Omit<Frame, "socket">) => void} Post */

const STATES = { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 };
const { CONNECTING, OPEN, CLOSING, CLOSED } = STATES;
/** The codes of a close that gave none, and of a connection that was lost. */
const [NO_CODE, LOST] = [1005, 1006];
/** In bytes. */
const [LONGEST_REASON, LONGEST_PING] = [123, 125];
/** For so many virtual milliseconds a socket waits for the answer to its close. */
const CLOSE_TIME = 30_000;

const isApplicationCode = (/** @type {number} */ code) => code === 1000 || (code >= 3000 && code <= 4999);
const isProtocolCode = (/** @type {number} */ code) => code > 1000 && code <= 1014 && ![1004, NO_CODE, LOST].includes(code);

/**
 * A copy, with a buffer of its own.
 * @param {any} data
 */
function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  return new Uint8Array(Buffer.from(data ?? ""));
}

const isBinary = (/** @type {unknown} */ data) => ArrayBuffer.isView(data) || Object.prototype.toString.call(data) === "[object ArrayBuffer]";
const isBlob = (/** @type {any} */ data) => data?.[Symbol.toStringTag] === "Blob" || data?.[Symbol.toStringTag] === "File";

export class Socket extends EventEmitter {
  readyState = CONNECTING;
  binaryType = "blob";
  bufferedAmount = 0;
  extensions = "";
  protocol = "";
  isPaused = false;
  /** @type {Map<string, Map<any, { once?: boolean }>>} */
  #listeners = new Map();
  /**
   * What has arrived while it was paused.
   * @type {Frame[]}
   */
  #unread = [];
  /**
   * While a Blob is being read: the sending of the last frame behind it.
   * @type {Promise<void> | null}
   */
  #queue = null;
  /** @type {any} */
  #closeTimer;
  #isOfServer = false;
  #post;
  #forget;

  /**
   * @param {Post} post
   * @param {() => void} forget
   */
  constructor(post, forget) {
    super();
    this.#post = post;
    this.#forget = forget;
  }

  /**
   * The server's end, which is open from the start.
   * @param {Post} post
   * @param {() => void} forget
   * @param {string} protocol
   */
  static accepted(post, forget, protocol) {
    const socket = Object.assign(new Socket(post, forget), { readyState: OPEN, binaryType: "nodebuffer", protocol });
    socket.#isOfServer = true;
    return socket;
  }

  get #followsWs() {
    return this.#isOfServer || this.eventNames().length > 0;
  }

  /**
   * @param {string} type
   * @param {any} listener
   * @param {{ once?: boolean, signal?: AbortSignal }} [options]
   */
  addEventListener(type, listener, options) {
    const listeners = this.#listeners.get(type) ?? new Map();
    if (options?.signal?.aborted || listeners.has(listener)) return;
    this.#listeners.set(type, listeners.set(listener, { once: options?.once }));
    options?.signal?.addEventListener("abort", () => this.removeEventListener(type, listener));
  }

  /**
   * @param {string} type
   * @param {any} listener
   */
  removeEventListener(type, listener) {
    this.#listeners.get(type)?.delete(listener);
  }

  /** @param {{ type: string, [detail: string]: unknown }} event */
  dispatchEvent(event) {
    Object(this)[`on${event.type}`]?.call(this, event);
    const listeners = this.#listeners.get(event.type) ?? new Map();
    for (const [listener, { once }] of [...listeners]) {
      if (!listeners.has(listener)) continue;
      if (once) listeners.delete(listener);
      if (listener.handleEvent) listener.handleEvent(event);
      else listener.call(this, event);
    }
    return !event.defaultPrevented;
  }

  /**
   * @param {string} type
   * @param {object} details For the standard's listeners.
   * @param {unknown[]} parts For those of `ws`, which throws an error that nobody listens for.
   */
  #dispatch(type, details, ...parts) {
    const isHeard = Boolean(Object(this)[`on${type}`] || this.#listeners.get(type)?.size);
    this.dispatchEvent({ type, target: this, currentTarget: this, ...details });
    if (this.listenerCount(type) > 0 || (this.#followsWs && !isHeard)) this.emit(type, ...parts);
  }

  /**
   * Keeps the order of frames while a Blob is being read.
   * @param {Omit<Frame, "socket"> | Promise<Omit<Frame, "socket">>} frame
   */
  #enqueue(frame) {
    if (this.#queue === null && !(frame instanceof Promise)) return this.#post(frame);
    const queue = (this.#queue = Promise.all([frame, this.#queue]).then(([ready]) => {
      if (this.#queue === queue) this.#queue = null;
      this.#post(ready);
    }));
  }

  /**
   * @param {any[]} parts What the user has passed. A callback may be among it.
   * @param {() => Omit<Frame, "socket"> | Promise<Omit<Frame, "socket">>} frame
   */
  #send(parts, frame) {
    if (this.readyState === CONNECTING) {
      const message = "the WebSocket is not open yet";
      throw this.#followsWs ? new Error(message) : new DOMException(message, "InvalidStateError");
    }
    const isOpen = this.readyState === OPEN;
    if (isOpen) this.#enqueue(frame());
    const callback = parts.find((part) => typeof part === "function");
    if (callback) queueMicrotask(() => callback(isOpen ? null : new Error("the WebSocket is not open")));
  }

  /**
   * @param {any} data
   * @param {any[]} rest Options, and a callback.
   */
  send(data, ...rest) {
    const frame = (/** @type {any} */ content) => {
      const binary = rest[0]?.binary ?? isBinary(content);
      const copy = binary ? bytesOf(content) : String(isBinary(content) ? Buffer.from(bytesOf(content)) : content);
      return { kind: /** @type {const} */ ("data"), data: copy, label: binary ? `<${copy.length} bytes>` : String(copy) };
    };
    this.#send(rest, () => (isBlob(data) ? data.arrayBuffer().then(frame) : frame(data)));
  }

  /**
   * @param {"ping" | "pong"} kind
   * @param {any[]} parts
   */
  #sendControl(kind, parts) {
    this.#send(parts, () => {
      const data = bytesOf(typeof parts[0] === "function" ? "" : typeof parts[0] === "number" ? String(parts[0]) : parts[0]);
      if (data.length > LONGEST_PING) throw new RangeError(`a ${kind} has at most ${LONGEST_PING} bytes`);
      return { kind, data };
    });
  }

  /** @param {any[]} parts */
  ping(...parts) {
    this.#sendControl("ping", parts);
  }

  /** @param {any[]} parts */
  pong(...parts) {
    this.#sendControl("pong", parts);
  }

  pause() {
    this.isPaused ||= this.readyState === OPEN || this.readyState === CLOSING;
  }

  resume() {
    this.isPaused = false;
    queueMicrotask(() => this.#unread.splice(0).forEach((frame) => this.take(frame)));
  }

  /**
   * @param {number} [code]
   * @param {string | Buffer} reason
   */
  close(code, reason = "") {
    if (this.readyState === OPEN || !this.#followsWs) this.#validate(code, String(reason));
    if (this.readyState === CONNECTING) return this.terminate();
    if (this.readyState !== OPEN) return;
    this.readyState = CLOSING;
    // With a reason and no code, the standard sends 1000, and `ws` sends neither.
    const sent = code ?? (reason.length > 0 && !this.#followsWs ? 1000 : NO_CODE);
    this.#enqueue({ kind: "close", code: sent, reason: sent === NO_CODE ? "" : String(reason) });
    this.#closeTimer = setTimeout(() => this.terminate(), CLOSE_TIME);
  }

  /**
   * @param {number | undefined} code
   * @param {string} reason
   */
  #validate(code, reason) {
    if (code !== undefined && !isApplicationCode(code) && !(this.#followsWs && isProtocolCode(code))) {
      const message = `a WebSocket cannot be closed with the code ${code}`;
      throw this.#followsWs ? new TypeError(message) : new DOMException(message, "InvalidAccessError");
    }
    if (Buffer.byteLength(reason) > LONGEST_REASON) {
      const message = `the reason of a close has at most ${LONGEST_REASON} bytes`;
      throw this.#followsWs ? new RangeError(message) : new DOMException(message, "SyntaxError");
    }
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
    clearTimeout(this.#closeTimer);
    this.#forget();
    const error = hasFailed && new Error("the connection could not be made");
    if (error) this.#dispatch("error", { error, message: error.message }, error);
    this.#dispatch("close", { code, reason, wasClean: code !== LOST }, code, Buffer.from(reason));
  }

  /** @param {Frame} frame */
  take(frame) {
    if (this.isPaused || this.#unread.length > 0) return void this.#unread.push(frame);
    if (frame.kind === "close") {
      if (this.readyState === OPEN) this.#enqueue({ kind: "close", code: frame.code, reason: this.#followsWs ? frame.reason : "" });
      this.end(frame.code, frame.reason);
    } else if (frame.kind === "accept" && this.readyState === CONNECTING) {
      this.readyState = OPEN;
      this.#dispatch("open", {});
    } else if (this.readyState === OPEN || (this.readyState === CLOSING && this.#followsWs)) {
      if (frame.kind === "ping" && this.readyState === OPEN) this.pong(frame.data);
      if (frame.kind === "data") this.#dispatchData(frame.data);
      else if (frame.kind !== "accept") this.emit(frame.kind, Buffer.from(frame.data));
    }
  }

  /** @param {string | Uint8Array<ArrayBuffer>} data */
  #dispatchData(data) {
    if (typeof data === "string") return this.#dispatch("message", { data }, Buffer.from(data), false);
    const binary = this.binaryType === "arraybuffer" ? data.buffer : Buffer.from(data.buffer);
    this.#dispatch("message", { data: this.binaryType === "blob" && !this.#followsWs ? new Blob([data]) : binary }, binary, true);
  }
}
Object.assign(Socket, STATES);
Object.assign(Socket.prototype, STATES);
