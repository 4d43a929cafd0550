// WebSocket clients and servers, whose sockets go over the links of a node.

import { EventEmitter } from "node:events";

import { Life } from "./life.js";
import { Socket } from "./socket.js";

/** @typedef {Pick<import("../network.js").Node, "id" | "life" | "send">} Node */

/** For so many virtual milliseconds a new socket or a request waits for its link to come up. */
export const CONNECT_TIME = 5_000;
/** A server's socket that is half open outlasts up to so many frames of the next connection, and at most so many milliseconds. */
const [LINGERING_FRAMES, LINGERING_TIME] = [4, 1_000];
/** The bytes of a handshake's key. */
const KEY_LENGTH = 16;
const FIRST_CLIENT_PORT = 49_152;

/**
 * @param {Node} node
 * @param {number} to
 * @param {number} socket
 * @returns {import("./socket.js").Post}
 */
function poster(node, to, socket) {
  return (frame) => node.send(to, { label: `<${frame.kind}>`, ...frame, socket, transport: "websocket" });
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
    #headers;
    #number;
    #timer;

    /**
     * @param {string | URL} url
     * @param {any[]} rest The protocols, and the options of `ws`.
     */
    constructor(url, ...rest) {
      const number = made++;
      super(poster(node, server, number), () => sockets.delete(number));
      this.url = String(url);
      const protocols = [rest[0]].flat().filter((protocol) => typeof protocol === "string");
      const key = Buffer.from(`${node.id}.${node.life}.${number}`.padEnd(KEY_LENGTH)).toString("base64");
      const own = Object.entries(rest.at(-1)?.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
      const offer = protocols.length > 0 ? { "sec-websocket-protocol": protocols.join(",") } : {};
      this.protocol = protocols[0] ?? "";
      this.#headers = { ...Object.fromEntries(own), ...offer, "sec-websocket-key": key };
      this.#number = number;
      sockets.set(number, this);
      if (isLinked) this.dial();
      else this.#timer = setTimeout(() => this.end(), CONNECT_TIME);
    }

    dial() {
      clearTimeout(this.#timer);
      poster(node, server, this.#number)({ kind: "open", url: this.url, protocol: this.protocol, headers: this.#headers });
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
 * The HTTP request with which a connection begins, as Node gives it.
 * @param {number} from
 * @param {import("./socket.js").Frame} frame
 * @param {Socket} socket
 */
function requestOf(from, frame, socket) {
  const { host, pathname, search } = new URL(frame.url, "ws://server");
  const headers = { host, connection: "Upgrade", upgrade: "websocket", "sec-websocket-version": "13", ...frame.headers };
  const address = { remoteAddress: `192.0.2.${from}`, remotePort: FIRST_CLIENT_PORT + frame.socket, remoteFamily: "IPv4" };
  const connection = Object.assign(new EventEmitter(), address, { destroy: () => socket.terminate() });
  return { method: "GET", url: pathname + search, httpVersion: "1.1", headers, socket: connection };
}

/**
 * @param {Node} node
 * @param {(socket: any, request: ReturnType<typeof requestOf>) => unknown} onConnection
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
      const socket = Socket.accepted(post, () => sockets?.delete(frame.socket), frame.protocol);
      sockets?.set(frame.socket, socket);
      post({ kind: "accept" });
      return onConnection(socket, requestOf(from, frame, socket));
    },
  };
  return { link };
}
