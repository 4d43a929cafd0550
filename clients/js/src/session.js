// Answers the engine's calls, and keeps the replicas, ops and values that it names by number.

import { Draws, SKIP } from "./choices.js";
import { isPromise, tellExcused } from "./context.js";
import { Misuse, Refused, Thrown, isError, originOf } from "./errors.js";
import { realTime } from "./hangs.js";
import { demandNoObjection } from "./objections.js";
import { deepCopy } from "./objects.js";
import { Ops } from "./ops.js";
import { label, valueText } from "./text.js";

/** @typedef {import("./engine.js").Engine} Engine */

export const OPTIONAL_METHODS = ["applyBatch", "undo", "redo", "invariant", "specification", "reload", "merge", "join", "compact", "replies"];

/** The key under which an adapter tells `check` of its library. */
export const ADAPTER = Symbol.for("crdtcheck.adapter");

/** @param {any} replica */
export function dispose(replica) {
  try {
    if (typeof replica?.dispose === "function") replica.dispose();
  } catch (error) {
    throw new Misuse(`dispose threw ${error}. It is called once on each replica that is no longer needed, also on one that was reloaded`);
  }
}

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
  /**
   * How many handles each replica has. It has two if its `reload` returned itself.
   * @type {Map<unknown, number>}
   */
  #holders = new Map();
  #draws;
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
  thrown = new Thrown();
  /** @type {Set<string>} */
  excused = new Set();
  /**
   * The promise of the call at which the present batch has paused, and how that has settled.
   * @type {{ method: string, promise: PromiseLike<unknown>, outcome?: () => unknown } | null}
   */
  awaited = null;
  isOver = false;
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
    this.#draws = new Draws(engine);
    this.#make = make;
    this.#first = first;
    this.#ignore = ignore;
  }

  now() {
    return this.isOver ? null : this.#engine.exchange({ now: true }).number;
  }

  /**
   * `null`: a call has returned a promise. Once that has settled, call this again with the same request.
   * @param {{ calls: any[][], forget: number[], counted?: boolean }} request
   */
  answer({ calls, forget, counted = false }) {
    if (this.awaited === null) {
      for (const handle of this.#spent) this.#forget(handle);
      this.excused.clear();
      this.#draws.choices.areTokensCounted = counted;
      this.#spent = forget;
      this.#results = [];
      this.callBegan = realTime();
    }
    while (this.#results.length < calls.length) {
      const call = calls[this.#results.length];
      let result = null;
      try {
        const returned = this.awaited === null ? this.#invoke(call) : this.#takeOutcome();
        if (isPromise(returned)) return this.#pause(call[0], returned);
        result = this.#digest(call, returned) ?? null;
      } catch (error) {
        if (error !== SKIP) return this.endWith(this.#blame(call[0], error));
      } finally {
        if (this.awaited === null) this.#endCall();
      }
      this.#results.push(result);
      if (isSurprise(call[0], result)) break;
    }
    return this.endWith({});
  }

  #endCall() {
    const ended = realTime();
    this.longestCall = Math.max(this.longestCall, ended - this.callBegan);
    this.callBegan = ended;
  }

  /**
   * @param {string} method
   * @param {PromiseLike<unknown>} promise
   */
  #pause(method, promise) {
    /** @type {NonNullable<Session["awaited"]>} */
    const awaited = { method, promise };
    const rethrow = (/** @type {unknown} */ error) => {
      throw error;
    };
    promise.then((result) => (awaited.outcome = () => result), (error) => (awaited.outcome = () => rethrow(error)));
    this.awaited = awaited;
    return null;
  }

  #takeOutcome() {
    const outcome = this.awaited?.outcome;
    this.awaited = null;
    return outcome?.();
  }

  /** @param {number} handle */
  #forget(handle) {
    if (this.#authors.delete(handle)) this.#release(this.#kept.get(handle));
    if (!this.#kept.delete(handle)) this.ops.forget(handle);
  }

  /** @param {unknown} replica */
  #release(replica) {
    const holders = (this.#holders.get(replica) ?? 1) - 1;
    if (holders > 0) return void this.#holders.set(replica, holders);
    this.#holders.delete(replica);
    dispose(replica);
  }

  disposeOfAll() {
    for (const handle of this.#authors.keys()) this.#forget(handle);
  }

  /**
   * @param {number} handle
   * @param {unknown} replica
   * @param {import("./choices.js").Author} author
   */
  #keepReplica(handle, replica, author) {
    this.#holders.set(replica, (this.#holders.get(replica) ?? 0) + 1);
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
    this.awaited = null;
    return { results: this.#results, drew: this.#draws.tell(), ...tellExcused(this.excused), ...ending };
  }

  /**
   * @param {string} method
   * @param {unknown} error
   */
  #blame(method, error) {
    if (error instanceof Misuse || method === "ignore") throw error;
    const isObjection = method === "invariant" || method === "specification";
    const message = isError(error) ? error.message : String(error);
    if (error instanceof Refused && (method === "apply" || method === "applyBatch")) return { refused: message };
    const misplaced = error instanceof Refused ? `${method} threw Refused, which only apply may: ${message}` : String(error);
    const [text, at] = isObjection ? [message, ""] : [misplaced, originOf(error)];
    this.thrown.keep(error, text, at);
    return isObjection ? { refused: text } : { threw: text, at };
  }

  /**
   * @param {number} handle
   * @param {unknown} op
   */
  #made(handle, op) {
    this.ops.keep(handle, op);
    return label(op);
  }

  /**
   * Calls the subject.
   * @param {any[]} call
   */
  #invoke([method, subject, first, second, third]) {
    const kept = this.#kept;
    const replica = kept.get(subject);
    switch (method) {
      case "make":
        return this.#make(first);
      case "edit":
        this.#draws.begin(this.#author(subject), second, third);
        return replica.edit(this.#draws.choices);
      case "value":
      case "replies":
      case "reload":
      case "invariant":
        return replica[method]();
      case "apply":
        return replica.apply(this.ops.get(first));
      case "merge":
        return replica.merge(kept.get(first));
      case "applyBatch":
      case "compact":
        return replica[method](first.map((/** @type {number} */ op) => this.ops.get(op)));
      case "undo":
      case "redo":
        return replica[method](this.ops.get(second));
      case "join":
        return replica.join(second);
      case "specification":
        return this.#first.specification(this.#seen(first, second), kept.get(subject));
      case "ignore":
        return this.#ignore?.(subject);
      default:
        throw new Misuse(`the engine asked for ${method}, which this client does not know; check CRDTCHECK_BIN`);
    }
  }

  /**
   * Keeps what a call has returned, and gives the result for the engine.
   * @param {any[]} call
   * @param {any} returned
   */
  #digest([method, subject, first, second], returned) {
    switch (method) {
      case "make":
        return this.#keepReplica(subject, returned, { id: first, tokens: 0 });
      case "edit":
        return returned == null ? null : this.#made(first, returned);
      case "value": {
        const text = valueText(returned);
        if (first !== undefined) this.#kept.set(first, deepCopy(returned));
        return text;
      }
      case "undo":
      case "redo":
      case "replies":
        if (returned != null && !Array.isArray(returned)) throw new Misuse(`${method} must return an array of ops, or null`);
        if (method === "replies" && returned?.length === 0) return null;
        return returned?.map((/** @type {unknown} */ op, /** @type {number} */ place) => this.#made(first + place, op));
      case "reload":
      case "join":
        if (returned === null) return false;
        if (typeof returned?.value !== "function" || (method === "join" && returned === this.#kept.get(subject))) {
          throw new Misuse(`${method} must return a new replica, and leave this one as it is; leave the method out if there is no such thing`);
        }
        return this.#keepReplica(first, returned, method === "join" ? { id: second, tokens: 0 } : { ...this.#author(subject) });
      case "invariant":
      case "specification":
        return demandNoObjection(method, returned);
      case "ignore":
        return Boolean(returned);
      default:
        // Whatever a merge returns, such as whether anything changed, it has merged.
        return null;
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
