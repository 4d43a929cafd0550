// The globals that are one life's own, and the links over which its requests and sockets go.

import { Life } from "../network/life.js";
import { webSocketClient, webSocketServer } from "../network/websocket.js";
import { channelsOf } from "./channels.js";
import { Client, ORIGIN, Server } from "./http.js";
import { CLASSES, abandon, factoryOf, library } from "./indexeddb.js";
import { Modules } from "./modules.js";
import { storageOf } from "./storage.js";

/** In milliseconds. */
const FRAME = 16;

/**
 * Each is made when a life first asks for it.
 * @type {Record<string, (browser: Browser) => unknown>}
 */
const GLOBALS = {
  fetch: ({ client }) => client.fetch.bind(client),
  WebSocket: (browser) => browser.openSockets(),
  indexedDB: factoryOf,
  ...Object.fromEntries(CLASSES.map((name) => [name, () => library()?.[name]])),
  localStorage: storageOf,
  BroadcastChannel: ({ life, device }) => channelsOf(life, device.channels),
  navigator: (browser) => ({
    userAgent: "crdtcheck",
    locks: browser.device.locks.managerFor(browser.life),
    get onLine() {
      return browser.isOnline;
    },
  }),
  location: () => new URL(ORIGIN),
  addEventListener: (browser) => browser.events.addEventListener.bind(browser.events),
  removeEventListener: (browser) => browser.events.removeEventListener.bind(browser.events),
  dispatchEvent: (browser) => browser.dispatch.bind(browser),
  requestAnimationFrame: ({ life }) => (/** @type {(time: number) => void} */ draw) => setTimeout(() => draw(life.elapsed()), FRAME - (life.elapsed() % FRAME)),
  cancelAnimationFrame: () => clearTimeout,
};

export class Browser {
  /** @type {Map<string, unknown>} */
  globals = new Map();
  /** @type {EventTarget | undefined} */
  #events;
  /** @type {import("../network.js").Link | undefined} */
  #sockets;
  /** @type {import("../network.js").Link | undefined} */
  #socketServer;
  /** The nodes to which its links are up. */
  #linked = new Set();
  #node;
  #server;

  /**
   * @param {Life} life
   * @param {object} parts
   * @param {import("../network/disk.js").Disk} parts.disk
   * @param {import("./device.js").Device} parts.device
   * @param {(to: number, message: unknown) => void} parts.send
   * @param {boolean} parts.hasWindow
   */
  constructor(life, { disk, device, send, hasWindow }) {
    this.life = life;
    this.disk = disk;
    this.device = device;
    /** @type {typeof send} */
    const sendOrLoop = (to, frame) => (to === life.id ? void setImmediate(() => this.take(to, frame)) : send(to, frame));
    this.#node = { id: life.id, life: life.number, send };
    this.#server = new Server(life, sendOrLoop);
    this.client = new Client(life, sendOrLoop);
    this.modules = new Modules(life, hasWindow);
    device.tabs.add(this);
  }

  get isOnline() {
    return this.life.id === 0 || this.#linked.has(0);
  }

  get events() {
    return (this.#events ??= new EventTarget());
  }

  get hasListeners() {
    return this.#events !== undefined;
  }

  /** @param {Event} event */
  dispatch(event) {
    return this.#events?.dispatchEvent(event) ?? true;
  }

  /** @param {string} name */
  global(name) {
    if (!this.globals.has(name)) this.globals.set(name, GLOBALS[name](this));
    return this.globals.get(name);
  }

  openSockets() {
    const { WebSocket, link } = webSocketClient(this.#node);
    this.#sockets = link;
    this.#linked.forEach((to) => link.connected?.(to));
    return WebSocket;
  }

  /** @param {number} to */
  connected(to) {
    if (typeof this.life.peer.websocket === "function") {
      this.#socketServer ??= webSocketServer(this.#node, (socket, request) => this.life.peer.websocket(socket, request)).link;
    }
    this.#linked.add(to);
    [this.#sockets, this.#socketServer, this.client].forEach((end) => end?.connected?.(to));
    if (to === 0 && this.hasListeners) this.dispatch(new Event("online"));
  }

  /** @param {number} to */
  disconnected(to) {
    this.#linked.delete(to);
    [this.#sockets, this.#socketServer, this.client, this.#server].forEach((end) => end?.disconnected?.(to));
    if (to === 0 && this.hasListeners) this.dispatch(new Event("offline"));
  }

  /**
   * Whether the message is for a request or a socket of the browser's, and not for the peer's `receive`.
   * @param {any} message
   */
  takes(message) {
    return isHttp(message) || (message?.transport === "websocket" && (this.#sockets ?? this.#socketServer) !== undefined);
  }

  /**
   * @param {number} from
   * @param {any} frame
   */
  take(from, frame) {
    if (!isHttp(frame)) return (this.#socketServer ?? this.#sockets)?.receive(from, frame);
    return frame.part === undefined ? this.#server.take(from, frame) : this.client.take(frame);
  }

  /** @param {import("./http.js").Frame} frame It was lost. */
  reset(frame) {
    [this.client, this.#server].forEach((end) => end.reset(frame));
  }

  /** Its life has ended, so it leaves its device to the other tabs. */
  close() {
    const { tabs, channels, locks } = this.device;
    tabs.delete(this);
    [...channels].forEach((channel) => channel.life === this.life && channels.delete(channel));
    locks.releaseAllOf(this.life);
    abandon(this);
  }
}

/** @param {any} message */
export const isHttp = (message) => message?.transport === "http" && typeof message.exchange === "string";

/** Makes the globals each node's own, and leaves them as they are for all other code. Gives the function that undoes it. */
export function installGlobals() {
  // Where the global object is jsdom's window, as in jest, `location` cannot be replaced.
  const replaceable = Object.keys(GLOBALS).filter((name) => Object.getOwnPropertyDescriptor(globalThis, name)?.configurable !== false);
  const undos = replaceable.map((name) => {
    let outer = Object.getOwnPropertyDescriptor(globalThis, name);
    const get = () => (Life.current()?.browser ? Life.current()?.browser?.global(name) : (outer?.get?.call(globalThis) ?? outer?.value));
    const set = (/** @type {unknown} */ value) => void (Life.current()?.browser?.globals.set(name, value) ?? (outer = { value, writable: true, configurable: true }));
    Object.defineProperty(globalThis, name, { get, set, configurable: true, enumerable: outer?.enumerable ?? false });
    return () => void (outer ? Object.defineProperty(globalThis, name, outer) : Reflect.deleteProperty(globalThis, name));
  });
  return () => undos.forEach((undo) => undo());
}
