// Keeps the heap flat over a long check.
//
// Node 20 frees a web stream, and the life that made it, only in the second full collection after its last use. V8 takes
// what survives the first for live data, and doubles the heap each time.

import v8 from "node:v8";
import { runInNewContext } from "node:vm";

/** In bytes: by how much the heap may grow between two collections. */
const MOST_GROWTH = 128 * 2 ** 20;

/** @type {(() => void) | undefined} */
let collect;
/** @type {number | undefined} */
let usedAfterLast;

const used = () => v8.getHeapStatistics().used_heap_size;

/** Call it between two histories. */
export function collectIfGrown() {
  if (used() < (usedAfterLast ??= used()) + MOST_GROWTH) return;
  collect ??= (v8.setFlagsFromString("--expose-gc"), runInNewContext("gc"));
  collect?.();
  collect?.();
  usedAfterLast = used();
}
