// `fetch` at one end of a link, and the server's handler at the other: https://fetch.spec.whatwg.org/
//
// Each request has a connection of its own. So its frames may overtake others, and are numbered to be put in order again.

import { Misuse } from "../errors.js";
import { CONNECT_TIME } from "../network/websocket.js";
import { callNodeHandler, isNodeHandler } from "./node-handler.js";

/** @typedef {{ transport: "http", exchange: string, label: string, [detail: string]: any }} Frame */
/** @typedef {(to: number, frame: Frame) => void} Send */

export const ORIGIN = "http://server";
const SERVER = 0;
const WITHOUT_BODY = [101, 103, 204, 205, 304];
/** The most letters of a body that a label has. */
const LONGEST_BODY = 160;

const failure = () => new TypeError("fetch failed");

/** @param {Uint8Array} bytes */
function bodyOf(bytes) {
  const text = Buffer.from(bytes).toString();
  const isText = !/[\uFFFD\p{Cc}]/u.test(text.replace(/\s/g, ""));
  return { body: isText ? text : bytes, words: isText ? ` ${text.length > LONGEST_BODY ? `${text.slice(0, LONGEST_BODY)}…` : text}`.trimEnd() : ` <${bytes.length} bytes>` };
}

export class Client {
  /**
   * The requests that have no whole answer yet. One that waits for its link has a `request`.
   * @type {Map<string, { request?: Frame, take: (frame: Frame) => void, fail: (error: unknown) => void }>}
   */
  #open = new Map();
  #made = 0;
  #isLinked;
  #life;
  #send;

  /**
   * @param {import("../network/life.js").Life} life
   * @param {Send} send
   */
  constructor(life, send) {
    this.#life = life;
    this.#send = send;
    this.#isLinked = life.id === SERVER;
  }

  /**
   * @param {any} input
   * @param {RequestInit} [init]
   * @returns {Promise<Response>}
   */
  async fetch(input, init) {
    // Streams take most of a request's time, and a text needs none.
    const text = typeof init?.body === "string" && /^(POST|PUT|PATCH|DELETE)$/i.test(init.method ?? "") ? init.body : undefined;
    const request = new Request(input instanceof Request ? input : new URL(input, ORIGIN), text === undefined ? init : { ...init, body: undefined });
    if (text !== undefined && !request.headers.has("content-type")) request.headers.set("content-type", "text/plain;charset=UTF-8");
    const [exchange, { pathname, search }] = [`${this.#life.id}.${this.#life.number}.${this.#made++}`, new URL(request.url)];
    const { body, words } = bodyOf(text === undefined ? new Uint8Array(await request.arrayBuffer()) : Buffer.from(text));
    // Node holds the signal of a request only weakly.
    const signal = init?.signal ?? request.signal;
    signal.throwIfAborted();
    const name = `${request.method} ${pathname}${search}`;
    /** @type {Frame} */
    const frame = { transport: "http", exchange, label: name + words, method: request.method, url: request.url, headers: [...request.headers], body };
    return new Promise((resolve, reject) => {
      const abort = (/** @type {unknown} */ reason) => {
        if (this.#open.has(exchange) && !entry.request) this.#send(SERVER, { transport: "http", exchange, label: `the abort of ${name}`, isAbort: true });
        entry.fail(reason);
      };
      const entry = { request: /** @type {Frame | undefined} */ (frame), ...this.#receiver(exchange, request.url, { resolve, reject, abort }) };
      this.#open.set(exchange, entry);
      signal.addEventListener("abort", () => abort(signal.reason));
      if (this.#isLinked) this.connected(SERVER);
      else setTimeout(() => entry.request && entry.fail(failure()), CONNECT_TIME);
    });
  }

  /**
   * @param {string} exchange
   * @param {string} url
   * @param {{ resolve: (response: Response) => void, reject: (error: unknown) => void, abort: (reason: unknown) => void }} ends
   */
  #receiver(exchange, url, { resolve, reject, abort }) {
    /** @type {ReadableStreamDefaultController | undefined} */
    let stream;
    let next = 0;
    /** @type {Map<number, Frame>} */
    const early = new Map();
    const takeInOrder = (/** @type {Frame} */ { part, status, statusText, headers, isHead, body, isLast }) => {
      if (part === 0) {
        const source = isHead || WITHOUT_BODY.includes(status) ? null : new ReadableStream({ start: (controller) => void (stream = controller), cancel: abort });
        resolve(Object.defineProperties(new Response(source, { status, statusText, headers }), { url: { value: url }, type: { value: "basic" } }));
      }
      if (body.length > 0) stream?.enqueue(new Uint8Array(Buffer.from(body)));
      if (isLast && this.#open.delete(exchange)) stream?.close();
    };
    return {
      take(/** @type {Frame} */ frame) {
        for (early.set(frame.part, frame); early.has(next); next++) takeInOrder(/** @type {Frame} */ (early.get(next)));
      },
      fail: (/** @type {unknown} */ error) => void (this.#open.delete(exchange) && (reject(error), stream?.error(error))),
    };
  }

  /** @param {number} to */
  connected(to) {
    if (to !== SERVER) return;
    this.#isLinked = true;
    for (const entry of this.#open.values()) {
      if (entry.request) this.#send(SERVER, entry.request);
      entry.request = undefined;
    }
  }

  /** @param {number} to */
  disconnected(to) {
    if (to !== SERVER) return;
    this.#isLinked = false;
    [...this.#open.values()].forEach((entry) => entry.fail(failure()));
  }

  /** @param {Frame} frame */
  take(frame) {
    this.#open.get(frame.exchange)?.take(frame);
  }

  /** @param {Frame} frame It was lost. */
  reset(frame) {
    this.#open.get(frame.exchange)?.fail(failure());
  }
}

export class Server {
  /** @type {Map<string, { from: number, controller: AbortController }>} */
  #open = new Map();
  #life;
  #send;

  /**
   * @param {import("../network/life.js").Life} life
   * @param {Send} send
   */
  constructor(life, send) {
    this.#life = life;
    this.#send = send;
  }

  /**
   * @param {number} from
   * @param {Frame} frame
   */
  async take(from, frame) {
    if (frame.isAbort) return this.reset(frame);
    const [{ exchange, method, url, headers, body }, controller, { peer }] = [frame, new AbortController(), this.#life];
    const name = `${method} ${new URL(url).pathname}`;
    if (typeof peer?.fetch !== "function") throw new Misuse(`node ${from} sent ${name}, and every URL leads to node 0; give its peer the method fetch(request)`);
    this.#open.set(exchange, { from, controller });
    const request = new Request(url, { method, headers, body: body.length > 0 ? Buffer.from(body) : undefined });
    Object.defineProperty(request, "signal", { value: controller.signal });
    const response = await (isNodeHandler(peer.fetch) ? callNodeHandler(peer.fetch, request) : peer.fetch(request));
    if (typeof response?.status !== "number") throw new Misuse(`the fetch of node 0 must give a Response, and gave none for ${name}`);
    const head = { status: response.status, statusText: response.statusText, headers: [...response.headers], isHead: method === "HEAD" };
    let part = 0;
    for await (const [bytes, isLast] of partsOf(method === "HEAD" ? null : response.body, controller.signal)) {
      const { body, words } = bodyOf(bytes);
      const label = `${part === 0 ? `the response ${head.status}` : "more of the response"} to ${name}${words && `:${words}`}`;
      if (!controller.signal.aborted) this.#send(from, { transport: "http", exchange, label, part, ...(part++ === 0 && head), body, isLast });
    }
    this.#open.delete(exchange);
  }

  /** @param {number} to */
  disconnected(to) {
    [...this.#open].forEach(([exchange, { from }]) => from === to && this.reset({ exchange }));
  }

  /**
   * Its client has gone. The handler is told by its request's signal, and goes on.
   * @param {{ exchange: string }} frame
   */
  reset({ exchange }) {
    this.#open.get(exchange)?.controller.abort();
    this.#open.delete(exchange);
  }
}

/**
 * As `Promise.race`, which Dexie replaces during its transactions.
 * @template Result
 * @param {Promise<Result>} one
 * @param {Promise<void>} other
 * @returns {Promise<Result | void>}
 */
const firstOf = (one, other) => new Promise((resolve, reject) => [one, other].forEach((promise) => promise.then(resolve, reject)));

/**
 * A body in as few parts as it takes not to wait for any, each with whether it is the last. The first may be empty.
 * @param {ReadableStream<Uint8Array> | null} body
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<[Uint8Array, boolean]>}
 */
async function* partsOf(body, signal) {
  const reader = body?.getReader();
  if (reader === undefined) return yield [new Uint8Array(), true];
  const cancel = () => void reader.cancel().catch(() => {});
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  for (let read = reader.read(); ; await read) {
    const [chunks, pause] = [/** @type {Uint8Array[]} */ ([]), /** @type {Promise<void>} */ (new Promise((resolve) => setImmediate(resolve)))];
    for (let result; (result = await firstOf(read, pause)); read = reader.read()) {
      if (result.done) return yield [Buffer.concat(chunks), true];
      chunks.push(result.value);
    }
    yield [Buffer.concat(chunks), false];
  }
}
