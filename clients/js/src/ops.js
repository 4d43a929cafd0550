// The ops that replicas have made. A real network copies them. Here one object goes to every replica, which
// is faster and lets them know it by identity, until some op is seen to change. From then on they are copied.

import { types } from "node:util";

import { StartOver } from "./errors.js";
import { deepCopy } from "./objects.js";

/** An op may refer to its whole replica, so only this many of its parts are watched. */
const MOST_PARTS = 10_000;

export class Ops {
  /** @type {Map<number, { op: unknown, parts: unknown[] | null, time: number }>} */
  #kept = new Map();
  #copies;

  /** @param {boolean} copies */
  constructor(copies) {
    this.#copies = copies;
  }

  /**
   * @param {number} handle
   * @param {unknown} op
   * @param {number} time When it was made.
   */
  keep(handle, op, time) {
    this.#kept.set(handle, this.#copies ? { op: deepCopy(op), parts: null, time } : { op, parts: partsOf(op), time });
  }

  /** @param {number} handle */
  timeOf(handle) {
    return this.#kept.get(handle)?.time ?? 0;
  }

  /** @param {number} handle */
  get(handle) {
    const op = this.#kept.get(handle)?.op;
    return this.#copies ? deepCopy(op) : op;
  }

  /** @param {number} handle */
  forget(handle) {
    const kept = this.#kept.get(handle);
    if (kept === undefined) return;
    this.#kept.delete(handle);
    if (kept.parts === null) return;
    const now = partsOf(kept.op);
    if (now.length !== kept.parts.length || kept.parts.some((part, place) => !Object.is(part, now[place]))) throw new StartOver("copiesOps");
  }

  /** Forgets all. */
  demandUnchanged() {
    for (const handle of this.#kept.keys()) this.forget(handle);
  }
}

/**
 * The op and all that can be reached from it, in a list that changes if any of that does.
 * @param {unknown} op
 */
function partsOf(op) {
  const [parts, seen] = [[op], new Set()];
  for (let place = 0; place < parts.length && place < MOST_PARTS; place++) {
    const part = parts[place];
    if (typeof part !== "object" || part === null || seen.has(part)) continue;
    seen.add(part);
    if (ArrayBuffer.isView(part)) {
      parts.push(checksum(part));
      continue;
    }
    if (types.isSet(part) || types.isMap(part)) part.forEach((item, key) => parts.push(key, item));
    else if (types.isDate(part)) parts.push(part.getTime());
    for (const key of Object.keys(part)) parts.push(key, Reflect.get(part, key));
  }
  return parts;
}

/** @param {ArrayBufferView} view */
function checksum(view) {
  const bytes = types.isUint8Array(view) ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  let sum = bytes.length;
  for (let place = 0; place < bytes.length; place++) sum = (Math.imul(sum, 31) + bytes[place]) | 0;
  return sum;
}
