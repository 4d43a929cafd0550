// Answers the engine's calls, and keeps the replicas, ops and values that it names by number.

import { Misuse, Refused } from "./errors.js";
import { canonical, label } from "./text.js";

/** @typedef {import("./engine.js").Engine} Engine */

export const OPTIONAL_METHODS = ["applyBatch", "undo", "redo", "invariant", "specification", "reload", "merge", "join", "compact", "replies"];

/** Ends an edit that asked for an impossible draw. */
const SKIP = Symbol("an impossible draw");

export class Session {
  /** @type {Map<number, any>} */
  #kept = new Map();
  #nextHandle = 0;
  #make;
  #first;
  #engine;
  #ignore;
  /**
   * The last error that the subject threw with each message.
   * @type {Map<string, unknown>}
   */
  thrown = new Map();

  #choices = {
    below: (/** @type {number} */ bound) => {
      if (!Number.isSafeInteger(bound)) throw new TypeError(`choices.below needs a whole number, not ${bound}`);
      if (bound <= 0) throw SKIP;
      return this.ask({ below: bound });
    },
    pick: (/** @type {unknown[]} */ items) => items[this.#choices.below(items.length)],
    flip: () => this.#choices.below(2) === 1,
  };

  /**
   * @param {Engine} engine
   * @param {(id: number) => any} make
   * @param {any} first A replica, for its `specification`.
   * @param {((found: any) => boolean) | undefined} ignore
   */
  constructor(engine, make, first, ignore) {
    this.#engine = engine;
    this.#make = make;
    this.#first = first;
    this.#ignore = ignore;
  }

  /**
   * @param {object} question
   * @returns {number}
   */
  ask(question) {
    const answer = this.#engine.exchange(question);
    if (typeof answer.number !== "number") throw new Misuse("one edit made more than 10,000 draws; look for a loop around `choices` that never ends");
    return answer.number;
  }

  /** @param {any} request */
  answer(request) {
    for (const handle of request.forget ?? []) this.#kept.delete(handle);
    try {
      return { ok: this.#perform(request) ?? null };
    } catch (error) {
      if (error === SKIP) return { ok: null };
      if (error instanceof Misuse || request.call === "ignore") throw error;
      const isObjection = request.call === "invariant" || request.call === "specification";
      const message = error instanceof Error ? error.message : String(error);
      if (error instanceof Refused && !isObjection) return { refused: message };
      const text = isObjection ? message : String(error);
      if (this.thrown.size > 1000) this.thrown.clear();
      this.thrown.set(text, error);
      return isObjection ? { refused: text } : { threw: text };
    }
  }

  /** @param {unknown} thing */
  #keep(thing) {
    this.#kept.set(this.#nextHandle, thing);
    return this.#nextHandle++;
  }

  /** @param {unknown} op */
  #made(op) {
    return [this.#keep(op), label(op)];
  }

  /** @param {any} request */
  #perform(request) {
    const { call, with: given } = request;
    const replica = this.#kept.get(request.replica);
    const invoke = (/** @type {unknown[]} */ ...args) => settled(call, replica[call](...args));
    switch (call) {
      case "make":
        return this.#keep(settled("the function that makes a replica", this.#make(request.id)));
      case "edit": {
        const op = invoke(this.#choices);
        return op == null ? null : this.#made(op);
      }
      case "value": {
        const value = invoke();
        const text = canonical(value);
        return [this.#first.specification ? this.#keep(structuredClone(value)) : null, text];
      }
      case "apply":
        return void invoke(this.#kept.get(given));
      case "merge":
        return invoke(this.#kept.get(given)) !== false;
      case "applyBatch":
      case "compact":
        return void invoke(given.map((/** @type {number} */ op) => this.#kept.get(op)));
      case "undo":
      case "redo":
      case "replies": {
        const ops = call === "replies" ? invoke() : invoke(this.#kept.get(given));
        if (ops != null && !Array.isArray(ops)) throw new Misuse(`${call} must return an array of ops, or null`);
        return ops?.map((/** @type {unknown} */ op) => this.#made(op));
      }
      case "reload":
      case "join": {
        const other = call === "join" ? invoke(given) : invoke();
        return other == null ? null : this.#keep(other);
      }
      case "invariant":
        return demandNotFalse(call, invoke());
      case "specification":
        return demandNotFalse(call, settled(call, this.#first.specification(this.#seen(request), this.#kept.get(request.value))));
      case "ignore":
        return Boolean(settled(call, this.#ignore?.({ law: request.law, ops: request.ops, text: request.text })));
      default:
        throw new Misuse(`the engine asked for ${call}, which this client does not know; check CRDTCHECK_BIN`);
    }
  }

  /** @param {{ seen: any[], hasGaps: boolean }} request */
  #seen({ seen, hasGaps }) {
    for (const one of seen) {
      one.op = this.#kept.get(one.op);
      one.readBefore = this.#kept.get(one.readBefore);
      one.saw = one.saw.map((/** @type {number} */ place) => seen[place]);
      one.undoes = seen[one.undoes] ?? null;
      one.redoes = seen[one.redoes] ?? null;
    }
    return Object.assign(seen, { hasGaps });
  }
}

/**
 * @param {string} method
 * @param {any} result
 */
export function settled(method, result) {
  if (typeof result?.then !== "function") return result;
  result.then(undefined, () => {});
  throw new Misuse(`${method} returned a promise; make it synchronous, and await what it needs before the check`);
}

/**
 * One that returned `false` in place of throwing would otherwise pass for ever.
 * @param {string} method
 * @param {unknown} result
 */
function demandNotFalse(method, result) {
  if (result === false) throw new Error(`${method} returned false`);
}
