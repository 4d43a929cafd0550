// Answers the engine's calls, and keeps the replicas, ops and values that it names by number.

import { Draws, SKIP } from "./choices.js";
import { isPromise, tellExcused } from "./context.js";
import { Deferred } from "./deferred.js";
import { Misuse, Refused, Thrown, isError, originOf } from "./errors.js";
import { realTime } from "./hangs.js";
import { Labels } from "./labels.js";
import { demandNoObjection } from "./objections.js";
import { deepCopy } from "./objects.js";
import { Ops } from "./ops.js";
import { Author, Call } from "./surroundings.js";
import { label, valueText } from "./text.js";
import { Transcript } from "./transcript.js";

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
   * @type {Map<number, Author>}
   */
  #authors = new Map();
  /**
   * How many handles each replica has. It has two if its `reload` returned itself.
   * @type {Map<unknown, number>}
   */
  #holders = new Map();
  #draws;
  /**
   * The replica whose method is running, or that is being made.
   * @type {Author | undefined}
   */
  #author;
  /** @type {Call | undefined} */
  surroundings;
  /** @type {Deferred | undefined} */
  deferred;
  /** @type {((error: unknown) => void) | undefined} */
  fail;
  #isApp;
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
  transcript = new Transcript();
  labels = new Labels();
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
    this.#isApp = ADAPTER in make;
    if (this.#isApp) this.fail = (error) => this.deferred?.errors.push(error);
  }

  now() {
    return this.isOver ? null : this.#engine.exchange({ now: true }).number;
  }

  /**
   * @param {"log"} kind
   * @param {() => string} text
   */
  transcribe(kind, text) {
    if (this.transcript.isOn) this.transcript.add(kind, text());
  }

  /**
   * `null`: a call has returned a promise. Once that has settled, call this again with the same request.
   * @param {{ calls: any[][], forget: number[], counted?: boolean, transcribed?: boolean, print?: string[] }} request
   */
  answer({ calls, forget, counted = false, transcribed, print }) {
    if (this.awaited === null) {
      for (const handle of this.#spent) this.#forget(handle);
      this.transcript.follow({ transcribed, print });
      this.excused.clear();
      this.#draws.choices.areTokensCounted = counted;
      this.#spent = forget;
      this.#results = [];
      this.callBegan = realTime();
    }
    while (this.#results.length < calls.length) {
      const call = calls[(this.labels.call = this.#results.length)];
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
    this.surroundings = this.deferred = undefined;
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
   */
  #keepReplica(handle, replica) {
    this.#holders.set(replica, (this.#holders.get(replica) ?? 0) + 1);
    if (this.#authors.has(handle)) this.#forget(handle);
    this.#kept.set(handle, replica);
    this.#authors.set(handle, /** @type {Author} */ (this.#author));
  }

  /**
   * Two who edit at once read the same time, which a CRDT has to cope with. An app's library does that for it.
   * @param {number} id
   * @param {number} time
   */
  #newAuthor(id, time) {
    return new Author(id, this.#isApp ? id : 0, time);
  }

  /**
   * Sets the clock and the random numbers for a call. No replica's clock is behind an op that it has.
   * @param {any[]} call
   */
  #surround([method, subject, first, second]) {
    let author = this.#authors.get(subject);
    if (method === "make") author = this.#newAuthor(first, 0);
    if (method === "join") author = this.#newAuthor(second, author?.time ?? 0);
    this.#author = author;
    if (author === undefined) return;
    if (method === "apply") author.time = Math.max(author.time, this.ops.timeOf(first));
    if (method === "applyBatch") author.time = Math.max(author.time, ...first.map((/** @type {number} */ op) => this.ops.timeOf(op)));
    if (method === "merge") author.time = Math.max(author.time, this.#authors.get(first)?.time ?? 0);
    this.surroundings = new Call(author, method);
    if (this.#isApp) this.deferred = new Deferred();
  }

  /** @param {{ refused?: string, threw?: string, at?: string, hung?: boolean }} ending */
  endWith(ending) {
    this.awaited = null;
    return { results: this.#results, ...this.#draws.tell(), ...this.labels.tell(), ...tellExcused(this.excused), ...this.transcript.tell(), ...ending };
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
   * @param {string} method
   * @param {number} handle That of the first.
   * @param {unknown[]} ops
   */
  #made(method, handle, ops) {
    const author = /** @type {Author} */ (this.#author);
    if (ops.length > 0) author.time = author.timeOf(method);
    return ops.map((op, place) => (this.ops.keep(handle + place, op, author.time), label(op)));
  }

  /**
   * Calls the subject.
   * @param {any[]} call
   */
  #invoke(call) {
    this.#surround(call);
    const [method, subject, first, second, third] = call;
    const kept = this.#kept;
    const replica = kept.get(subject);
    switch (method) {
      case "make":
        return this.#make(first);
      case "edit":
        this.#draws.begin(/** @type {Author} */ (this.#author), second, third);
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
  #digest([method, subject, first], returned) {
    switch (method) {
      case "make":
        return this.#keepReplica(subject, returned);
      case "edit":
        return returned == null ? null : this.#made(method, first, [returned])[0];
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
        return returned && this.#made(method, first, returned);
      case "reload":
      case "join":
        if (returned === null) return false;
        if (typeof returned?.value !== "function" || (method === "join" && returned === this.#kept.get(subject))) {
          throw new Misuse(`${method} must return a new replica, and leave this one as it is; leave the method out if there is no such thing`);
        }
        return this.#keepReplica(first, returned);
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
