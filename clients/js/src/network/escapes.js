// Notices where the code of a node leaves the simulation: real I/O, real timers or randomness, and errors that nobody catches.

import asyncHooks from "node:async_hooks";

import { Misuse, originOf } from "../errors.js";
import { listenToConsole } from "../transcript.js";
import { catchUncaught } from "../uncaught.js";
import { Life } from "./life.js";

const TOO_EARLY = 'A library that is imported before "crdtcheck/network" keeps the real one, so import that first';

/**
 * Node's kinds of asynchronous resource that a node may not use, with what happened and the cure.
 * @type {[RegExp, string, string][]}
 */
const ESCAPES = [
  [/^(Timeout|Immediate)$/, "started a real timer", `${TOO_EARLY}. Use the global timers, and not node:timers`],
  [/^RANDOMBYTESREQUEST$/, "drew real random bytes", TOO_EARLY],
  [/^(FSREQ|FILEHANDLE|FSEVENT|STATWATCHER)/, "used the real file system", "Store through node.disk or indexedDB, and import modules with node.import or before the check"],
  [/^(TCP|UDP|TLS|HTTP|GETADDRINFO|QUERY|PIPECONNECT|PIPESERVER)/, "opened a real connection", "Use the global fetch and WebSocket, and give the server's peer `fetch` or `websocket` in place of listening on a port"],
  [/^(MESSAGEPORT|WORKER|PROCESSWRAP)$/, "used a real channel, worker or process", "Load a library that keeps BroadcastChannel with node.import"],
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

/** Gives the function that ends the watch. */
export function watchForEscapes() {
  const hook = asyncHooks.createHook({ init: noteResource }).enable();
  const patches = [catchUncaught(), listenToConsole()];
  return () => {
    hook.disable();
    patches.forEach((restore) => restore());
  };
}
