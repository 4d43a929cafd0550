// Answers the engine's calls, and keeps the replicas, ops and values that it names by number.

import { Draws, SKIP } from "./choices.js";
import { Misuse, Refused } from "./errors.js";
import { canonical, label } from "./text.js";

/** @typedef {import("./engine.js").Engine} Engine */

export const OPTIONAL_METHODS = ["applyBatch", "undo", "redo", "invariant", "specification", "reload", "merge", "join", "compact", "replies"];

export class Session {
  /** @type {Map<number, any>} */
  #kept = new Map();
  #draws = new Draws((question) => this.ask(question));
  /**
   * Of the present batch, so far.
   * @type {unknown[]}
   */
  #results = [];
  /**
   * The handles to forget once the present batch is over.
   * @type {number[]}
   */
  #spent = [];
  #make;
  #first;
  #engine;
  #ignore;
  /**
   * The last error that the subject threw with each message.
   * @type {Map<string, unknown>}
   */
  thrown = new Map();
  /** When the last call into the subject began. */
  callBegan = 0;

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
   * @returns {number | null}
   */
  ask(question) {
    const answer = this.#engine.exchange(question);
    if (answer.number === undefined) throw new Misuse("one edit made more than 10,000 draws; look for a loop around `choices` that never ends");
    return answer.number;
  }

  /** @param {{ calls: any[][], forget: number[] }} request */
  answer({ calls, forget }) {
    for (const handle of this.#spent) this.#kept.delete(handle);
    this.#spent = forget;
    this.#results = [];
    for (const call of calls) {
      let result = null;
      this.callBegan = performance.now();
      try {
        result = this.#perform(call) ?? null;
      } catch (error) {
        if (error !== SKIP) return this.endWith(this.#blame(call[0], error));
      }
      this.#results.push(result);
      if (isSurprise(call[0], result)) break;
    }
    return this.endWith({});
  }

  /** @param {{ refused?: string, threw?: string }} ending */
  endWith(ending) {
    return { results: this.#results, drew: this.#draws.tell(), ...ending };
  }

  /**
   * @param {string} method
   * @param {unknown} error
   */
  #blame(method, error) {
    if (error instanceof Misuse || method === "ignore") throw error;
    const isObjection = method === "invariant" || method === "specification";
    const message = error instanceof Error ? error.message : String(error);
    if (error instanceof Refused && !isObjection) return { refused: message };
    const text = isObjection ? message : String(error);
    if (this.thrown.size > 1000) this.thrown.clear();
    this.thrown.set(text, error);
    return isObjection ? { refused: text } : { threw: text };
  }

  /**
   * @param {number} handle
   * @param {unknown} op
   */
  #made(handle, op) {
    this.#kept.set(handle, op);
    return label(op);
  }

  /** @param {any[]} call */
  #perform([method, subject, first, second, third]) {
    const kept = this.#kept;
    const replica = kept.get(subject);
    switch (method) {
      case "make":
        return void kept.set(subject, settled("the function that makes a replica", this.#make(first)));
      case "edit": {
        this.#draws.begin(second, third);
        const op = settled(method, replica.edit(this.#draws.choices));
        return op == null ? null : this.#made(first, op);
      }
      case "value": {
        const value = settled(method, replica.value());
        const text = canonical(value);
        if (first !== undefined) kept.set(first, structuredClone(value));
        return text;
      }
      case "apply":
        return void settled(method, replica.apply(kept.get(first)));
      case "merge":
        return settled(method, replica.merge(kept.get(first))) === false ? false : null;
      case "applyBatch":
      case "compact":
        return void settled(method, replica[method](first.map((/** @type {number} */ op) => kept.get(op))));
      case "undo":
      case "redo":
      case "replies": {
        const ops = settled(method, method === "replies" ? replica.replies() : replica[method](kept.get(second)));
        if (ops != null && !Array.isArray(ops)) throw new Misuse(`${method} must return an array of ops, or null`);
        if (method === "replies" && ops?.length === 0) return null;
        return ops?.map((/** @type {unknown} */ op, /** @type {number} */ place) => this.#made(first + place, op));
      }
      case "reload":
      case "join": {
        const other = settled(method, method === "join" ? replica.join(second) : replica.reload());
        return other == null ? false : void kept.set(first, other);
      }
      case "invariant":
        return demandNotFalse(method, settled(method, replica.invariant()));
      case "specification":
        return demandNotFalse(method, settled(method, this.#first.specification(this.#seen(first, second), kept.get(subject))));
      case "ignore":
        return Boolean(settled(method, this.#ignore?.(subject)));
      default:
        throw new Misuse(`the engine asked for ${method}, which this client does not know; check CRDTCHECK_BIN`);
    }
  }

  /**
   * @param {any[]} seen
   * @param {boolean} hasGaps
   */
  #seen(seen, hasGaps) {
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
 * The calls after such a result were sent on a guess that it would be another.
 * @param {string} method
 * @param {any} result
 */
function isSurprise(method, result) {
  if (method === "edit") return result === null;
  if (method === "undo" || method === "redo") return result?.length !== 1;
  return result === false || Array.isArray(result);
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
