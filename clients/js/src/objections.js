// What an invariant, a specification or a view may return.

import { Misuse, isError } from "./errors.js";
import { label } from "./text.js";

/**
 * One that returned its objection in place of throwing it would otherwise pass for ever.
 * @param {string} method
 * @param {any} result
 */
export function demandNoObjection(method, result) {
  if (result == null || result === true || result.length === 0) return;
  if (isError(result)) throw result;
  if (result === false) throw new Error(`${method} returned false`);
  if (typeof result === "string" || Array.isArray(result)) throw new Error([result].flat().join("; "));
  // An assertion library returns objects of its own classes, so that assertions can be chained.
  const isData = typeof result !== "function" && ["Object", "Number", "BigInt", "Set", "Map"].includes(result.constructor?.name);
  if (isData) throw new Misuse(`${method} returned ${label(result)}, which is no verdict; throw to fail, and return nothing to pass`);
}
