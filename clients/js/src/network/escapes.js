// Notices where the code of a node leaves the simulation: real I/O, real timers or randomness, and errors that nobody catches.

import asyncHooks from "node:async_hooks";

import { Misuse, originOf } from "../errors.js";
import { listenToConsole } from "../transcript.js";
import { catchUncaught } from "../uncaught.js";
import { Life } from "./life.js";
import { noteCallback, noteWork } from "./threads.js";

const TOO_EARLY = 'A library that is imported before "crdtcheck/network" keeps the real one, so import that first';

const OF_FILES = /^(FSREQ|FILEHANDLE)/;

/**
 * Node's kinds of asynchronous resource that a node may not use, with what happened and the cure.
 * @type {[RegExp, string, string][]}
 */
const ESCAPES = [
  [/^(Timeout|Immediate)$/, "started a real timer", `${TOO_EARLY}. Use the global timers, and not node:timers`],
  [/^RANDOMBYTESREQUEST$/, "drew real random bytes", TOO_EARLY],
  [OF_FILES, "used the real file system", "Store under node.dir, or through node.disk or indexedDB, and import modules with node.import or before the check"],
  [/^(FSEVENT|STATWATCHER)/, "watched real files", "Read them on a timer instead"],
  [/^(TCP|UDP|TLS|HTTP|GETADDRINFO|QUERY|PIPECONNECT|PIPESERVER)/, "opened a real connection", "Use the global fetch and WebSocket, and give the server's peer `fetch` or `websocket` in place of listening on a port"],
  [/^(MESSAGEPORT|WORKER|PROCESSWRAP)$/, "used a real channel, worker or process", "Load a library that keeps BroadcastChannel with node.import"],
];

/** @type {Map<string, (typeof ESCAPES)[number] | undefined>} */
const escapeOfType = new Map();

/**
 * @param {number} id
 * @param {string} type
 * @param {number} _trigger
 * @param {object} resource
 */
function noteResource(id, type, _trigger, resource) {
  if (type === "PROMISE") return;
  if (!escapeOfType.has(type)) escapeOfType.set(type, ESCAPES.find(([pattern]) => pattern.test(type)));
  const [escape, life] = [escapeOfType.get(type), Life.current()];
  if (life === undefined) return;
  noteWork(id, type, resource);
  if (escape === undefined || life.isDead || (escape[0] === OF_FILES && life.hasFolder)) return;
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
  const hook = asyncHooks.createHook({ init: noteResource, after: noteCallback }).enable();
  const patches = [catchUncaught(), listenToConsole()];
  return () => {
    hook.disable();
    patches.forEach((restore) => restore());
  };
}
