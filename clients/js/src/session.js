// Answers the engine's calls, and keeps the replicas, ops and values that it names by number.

import { Draws, SKIP } from "./choices.js";
import { Misuse, Refused, originOf } from "./errors.js";
import { realTime } from "./hangs.js";
import { deepCopy } from "./objects.js";
import { Ops } from "./ops.js";
import { canonical, label } from "./text.js";

/** @typedef {import("./engine.js").Engine} Engine */

export const OPTIONAL_METHODS = ["applyBatch", "undo", "redo", "invariant", "specification", "reload", "merge", "join", "compact", "replies"];

/** The key under which an adapter tells `check` of its library. */
export const ADAPTER = Symbol("adapter");
/** The method by which an adapter's replica is told that it is no longer needed. */
export const CLOSE = Symbol("close");

/** How many errors are kept, of which one may be the cause of the counterexample. */
const MOST_ERRORS = 1000;

export class Session {
  /**
   * The replicas and the values.
   * @type {Map<number, any>}
   */
  #kept = new Map();
  /**
   * By the handle of each replica.
   * @type {Map<number, import("./choices.js").Author>}
   */
  #authors = new Map();
  #draws = new Draws((question) => this.ask(question), (id) => this.#engine.exchange({ tokens: id }).alphabet);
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
   * The last error that the subject threw with each message, from each place.
   * @type {Map<string, unknown>}
   */
  #thrown = new Map();
  /** When the last call into the subject began. */
  callBegan = 0;
  /** How long the slowest call took that has returned. */
  longestCall = 0;

  /**
   * @param {Engine} engine
   * @param {object} subject
   * @param {any} subject.make Makes the replica with an id.
   * @param {any} subject.first A replica, for its `specification`.
   * @param {((found: any) => boolean) | undefined} subject.ignore
   * @param {boolean} subject.copiesOps
   */
  constructor(engine, { make, first, ignore, copiesOps }) {
    this.ops = new Ops(copiesOps);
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

  /** @param {{ calls: any[][], forget: number[], counted?: boolean }} request */
  answer({ calls, forget, counted = false }) {
    for (const handle of this.#spent) this.#forget(handle);
    this.#draws.choices.areTokensCounted = counted;
    this.#spent = forget;
    this.#results = [];
    this.callBegan = realTime();
    for (const call of calls) {
      let result = null;
      try {
        result = this.#perform(call) ?? null;
      } catch (error) {
        if (error !== SKIP) return this.endWith(this.#blame(call[0], error));
      } finally {
        const ended = realTime();
        [this.longestCall, this.callBegan] = [Math.max(this.longestCall, ended - this.callBegan), ended];
      }
      this.#results.push(result);
      if (isSurprise(call[0], result)) break;
    }
    return this.endWith({});
  }

  /** @param {number} handle */
  #forget(handle) {
    if (this.#authors.delete(handle)) this.#kept.get(handle)?.[CLOSE]?.();
    if (!this.#kept.delete(handle)) this.ops.forget(handle);
  }

  /**
   * @param {number} handle
   * @param {unknown} replica
   * @param {import("./choices.js").Author} author
   */
  #keepReplica(handle, replica, author) {
    if (this.#authors.has(handle)) this.#forget(handle);
    this.#kept.set(handle, replica);
    this.#authors.set(handle, author);
  }

  /** @param {number} handle */
  #author(handle) {
    return this.#authors.get(handle) ?? { id: 0, tokens: 0 };
  }

  /** @param {{ refused?: string, threw?: string, at?: string, hung?: boolean }} ending */
  endWith(ending) {
    return { results: this.#results, drew: this.#draws.tell(), ...ending };
  }

  /**
   * @param {string} method
   * @param {unknown} error
   */
  #blame(method, error) {
    if (error instanceof Misuse || method === "ignore" || method === "knownBug") throw error;
    const isObjection = method === "invariant" || method === "specification";
    const message = error instanceof Error ? error.message : String(error);
    if (error instanceof Refused && (method === "apply" || method === "applyBatch")) return { refused: message };
    const misplaced = error instanceof Refused ? `${method} threw Refused, which only apply may: ${message}` : String(error);
    const [text, at] = isObjection ? [message, ""] : [misplaced, originOf(error)];
    if (this.#thrown.size > MOST_ERRORS) this.#thrown.clear();
    this.#thrown.set(`${at} ${text}`, error);
    return isObjection ? { refused: text } : { threw: text, at };
  }

  /** @param {import("./index.js").Counterexample | null | undefined} found */
  causeOf(found) {
    return this.#thrown.get(`${found?.origin ?? ""} ${found?.message}`);
  }

  /**
   * @param {number} handle
   * @param {unknown} op
   */
  #made(handle, op) {
    this.ops.keep(handle, op);
    return label(op);
  }

  /** @param {any[]} call */
  #perform([method, subject, first, second, third]) {
    const kept = this.#kept;
    const replica = kept.get(subject);
    switch (method) {
      case "make":
        return this.#keepReplica(subject, settled("the function that makes a replica", this.#make(first)), { id: first, tokens: 0 });
      case "edit": {
        this.#draws.begin(this.#author(subject), second, third);
        const op = settled(method, replica.edit(this.#draws.choices));
        return op == null ? null : this.#made(first, op);
      }
      case "value": {
        const value = settled(method, replica.value());
        const text = canonical(value);
        if (first !== undefined) kept.set(first, deepCopy(value));
        return text;
      }
      case "apply":
        return void settled(method, replica.apply(this.ops.get(first)));
      case "merge":
        // Whatever it returns, such as whether anything changed, it has merged.
        return void settled(method, replica.merge(kept.get(first)));
      case "applyBatch":
      case "compact":
        return void settled(method, replica[method](first.map((/** @type {number} */ op) => this.ops.get(op))));
      case "undo":
      case "redo":
      case "replies": {
        const ops = settled(method, method === "replies" ? replica.replies() : replica[method](this.ops.get(second)));
        if (ops != null && !Array.isArray(ops)) throw new Misuse(`${method} must return an array of ops, or null`);
        if (method === "replies" && ops?.length === 0) return null;
        return ops?.map((/** @type {unknown} */ op, /** @type {number} */ place) => this.#made(first + place, op));
      }
      case "reload":
      case "join": {
        const other = settled(method, method === "join" ? replica.join(second) : replica.reload());
        if (other === null) return false;
        if (typeof other?.value !== "function" || (method === "join" && other === replica)) {
          throw new Misuse(`${method} must return a new replica, and leave this one as it is; leave the method out if there is no such thing`);
        }
        return this.#keepReplica(first, other, method === "join" ? { id: second, tokens: 0 } : { ...this.#author(subject) });
      }
      case "invariant":
        return demandNoObjection(method, settled(method, replica.invariant()));
      case "specification":
        return demandNoObjection(method, settled(method, this.#first.specification(this.#seen(first, second), kept.get(subject))));
      case "ignore":
        return Boolean(settled(method, this.#ignore?.(subject)));
      case "knownBug":
        return this.#make[ADAPTER].knownBug(subject);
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
      one.op = this.ops.get(one.op);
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
 * One that returned its objection in place of throwing it would otherwise pass for ever.
 * @param {string} method
 * @param {any} result
 */
export function demandNoObjection(method, result) {
  if (result == null || result === true || result.length === 0) return;
  if (result instanceof Error) throw result;
  if (result === false) throw new Error(`${method} returned false`);
  if (typeof result === "string" || Array.isArray(result)) throw new Error([result].flat().join("; "));
  // An assertion library returns objects of its own classes, so that assertions can be chained.
  const isData = typeof result !== "function" && ["Object", "Number", "BigInt", "Set", "Map"].includes(result.constructor?.name);
  if (isData) throw new Misuse(`${method} returned ${label(result)}, which is no verdict; throw to fail, and return nothing to pass`);
}
