// Work that a node's code hands to other threads: for files, for cryptography, or in a native addon. A step waits for it.

import asyncHooks from "node:async_hooks";

import { Misuse } from "../errors.js";
import { realImmediate, realTime } from "../hangs.js";

/** In real milliseconds: how long the work of one step may take. */
const LONGEST_WORK = 5_000;
/** After so many, a resource of an addon that has never called back is taken for a listener, and not for work. */
const LONGEST_OF_AN_ADDON = 500;

const OF_FILES = /^(FSREQ|FILEHANDLECLOSEREQ)/;
const OF_CRYPTOGRAPHY = /^(HASH|CIPHER|DERIVEBITS|KEYEXPORT|KEYGEN|KEYPAIRGEN|PBKDF2|SCRYPT|SIGN)REQUEST$/;
/** Node names its own kinds of resource in capitals, but for these. */
const OF_NODE = /^([A-Z0-9_]+|TickObject|Microtask|Timeout|Immediate)$/;

/** @type {Map<number, { type: string, resource: any }>} */
const pending = new Map();
/**
 * For each kind of an addon's resource that has been waited for, whether it is work.
 * @type {Map<string, boolean>}
 */
const isWork = new Map();

/**
 * @param {number} id
 * @param {string} type
 * @param {object} resource
 */
export function noteWork(id, type, resource) {
  const isOfAnAddon = !OF_NODE.test(type) && !(resource instanceof asyncHooks.AsyncResource) && isWork.get(type) !== false;
  if (isOfAnAddon || OF_FILES.test(type) || OF_CRYPTOGRAPHY.test(type)) pending.set(id, { type, resource });
}

/** @param {number} id */
export function noteCallback(id) {
  const work = pending.get(id);
  if (work) isWork.set(work.type, pending.delete(id));
}

export const isWorkPending = () => pending.size > 0;

/** Resolves once all such work has called back, and all that its callbacks have begun has too. */
export async function workFinished() {
  for (const began = realTime(); pending.size > 0; await new Promise((resolve) => realImmediate(resolve))) {
    for (const [id, { type, resource }] of pending) {
      const isListener = !OF_NODE.test(type) && !isWork.get(type) && realTime() - began > LONGEST_OF_AN_ADDON;
      if (isListener) isWork.set(type, false);
      // The synchronous form of such a function makes a resource too.
      if (isListener || (OF_CRYPTOGRAPHY.test(type) && !resource.ondone)) pending.delete(id);
    }
    if (realTime() - began > LONGEST_WORK) {
      const [{ type }] = pending.values();
      pending.clear();
      throw new Misuse(`a node has work on another thread that does not finish, of the kind ${type}. Each step waits for such work, so it must not be a loop`);
    }
  }
}
