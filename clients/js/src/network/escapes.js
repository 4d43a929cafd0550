// Notices where the code of a node leaves the simulation: real I/O, real timers or randomness, and errors that nobody catches.

import asyncHooks from "node:async_hooks";
import { runInThisContext } from "node:vm";

import { Misuse, originOf } from "../errors.js";
import { patch } from "../globals.js";
import { listenToConsole } from "../transcript.js";
import { Life } from "./life.js";

/** A test runner may give its tests a copy of `process`, on which no event ever comes. */
const realProcess = runInThisContext("process");

const TOO_EARLY = 'A library that is imported before "crdtcheck/network" keeps the real one, so import that first';

/**
 * Node's kinds of asynchronous resource that a node may not use, with what happened and the cure.
 * @type {[RegExp, string, string][]}
 */
const ESCAPES = [
  [/^(Timeout|Immediate)$/, "started a real timer", `${TOO_EARLY}. Use the global timers, and not node:timers or AbortSignal.timeout`],
  [/^RANDOMBYTESREQUEST$/, "drew real random bytes", TOO_EARLY],
  [/^(FSREQ|FILEHANDLE|FSEVENT|STATWATCHER)/, "used the real file system", "Store through node.disk, and import modules before the check"],
  [/^(TCP|UDP|TLS|HTTP|GETADDRINFO|QUERY|PIPECONNECT|PIPESERVER)/, "opened a real connection", "Send through node.send, or use webSocketClient and webSocketServer"],
  [/^(MESSAGEPORT|WORKER|PROCESSWRAP)$/, "used a real channel, worker or process", "Send through node.send. For y-websocket, set disableBc: true"],
  [/^(HASH|CIPHER|DERIVEBITS|KEYEXPORT|KEYGEN|KEYPAIRGEN|PBKDF2|SCRYPT|SIGN)REQUEST$/, "called a function of node:crypto that finishes on another thread", "Use its synchronous form, or crypto.subtle"],
];

/** @type {Map<string, (typeof ESCAPES)[number] | undefined>} */
const escapeOfType = new Map();

/**
 * @param {number} _id
 * @param {string} type
 */
function noteResource(_id, type) {
  if (type === "PROMISE") return;
  if (!escapeOfType.has(type)) escapeOfType.set(type, ESCAPES.find(([pattern]) => pattern.test(type)));
  const [escape, life] = [escapeOfType.get(type), Life.current()];
  if (escape === undefined || life === undefined || life.isDead) return;
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const here = new Error();
  Error.stackTraceLimit = limit;
  // Node itself starts a timer after an uncaught error.
  if (here.stack?.includes("process._fatalException")) return;
  const origin = originOf(here);
  life.fail(new Misuse(`node ${life.id} ${escape[1]}${origin && ` at ${origin}`}, so its histories cannot be replayed. ${escape[2]}`));
}

/**
 * A node's uncaught errors are its history's. The test runner must not see them.
 * @param {Function} emit
 */
function catchingErrors(emit) {
  return (/** @type {string} */ event, /** @type {any[]} */ ...parts) => {
    const life = Life.current();
    if (life === undefined) return emit.call(realProcess, event, ...parts);
    // Such a listener would keep the node in memory.
    if (event === "newListener") life.cleanups.push(() => realProcess.off(parts[0], parts[1]));
    if (event !== "unhandledRejection" && event !== "uncaughtException") return emit.call(realProcess, event, ...parts);
    life.fail(parts[0]);
    return true;
  };
}

/** Gives the function that ends the watch. */
export function watchForEscapes() {
  const hook = asyncHooks.createHook({ init: noteResource }).enable();
  const patches = [patch(realProcess, "emit", catchingErrors), listenToConsole()];
  return () => {
    hook.disable();
    patches.forEach((restore) => restore());
  };
}
