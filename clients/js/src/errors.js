import { types } from "node:util";

/**
 * Under jest, Node's own errors come from another realm, and are no instances of this one's `Error`.
 * @param {unknown} thing
 * @returns {thing is Error}
 */
export function isError(thing) {
  return thing instanceof Error || types.isNativeError(thing);
}

/** Thrown by `apply` for an op that comes too early. */
export class Refused extends Error {}

/** A law fails, or nothing could be tested. */
export class CheckError extends Error {
  name = "CheckError";

  /**
   * @param {string} message
   * @param {{ law: string | null, ops: number | null, counterexample?: import("./index.js").Counterexample | null, others?: import("./index.js").Counterexample[] }} outcome
   * @param {unknown} cause
   */
  constructor(message, { law, ops, counterexample, others }, cause) {
    super(message, cause === undefined ? {} : { cause });
    this.law = law;
    this.ops = ops;
    // Test runners print an error's enumerable fields, and the message says all this already.
    Object.defineProperty(this, "counterexample", { value: counterexample ?? null });
    Object.defineProperty(this, "others", { value: others ?? [] });
  }
}

/** The check cannot go on. It is no counterexample. */
export class Misuse extends Error {
  /** @param {string} cause */
  constructor(cause) {
    super(`crdtcheck: ${cause}`);
  }
}

/** What the check has assumed is wrong, and it has to begin again. */
export class StartOver extends Error {
  /** @param {"copiesOps" | "watchesEachBatch"} precaution */
  constructor(precaution) {
    super("crdtcheck: the check was interrupted again and again; raise hangLimit");
    this.precaution = precaution;
  }
}

/** How many errors are kept, of which one may be the cause of the counterexample. */
const MOST_ERRORS = 1000;

/** The last error that the subject threw with each message, from each place. */
export class Thrown {
  /** @type {Map<string, unknown>} */
  #errors = new Map();

  /**
   * @param {unknown} error
   * @param {string} text
   * @param {string} at
   */
  keep(error, text, at) {
    if (this.#errors.size > MOST_ERRORS) this.#errors.clear();
    this.#errors.set(`${at} ${text}`, error);
  }

  /** @param {import("./index.js").Counterexample | null | undefined} found */
  causeOf(found) {
    return this.#errors.get(`${found?.origin ?? ""} ${found?.message}`);
  }
}

const OWN_FOLDER = new URL(".", import.meta.url).pathname;

/**
 * The file and the line at which an error was made, by which two failures are told apart.
 * @param {unknown} error
 */
export function originOf(error) {
  const { stack, message } = Object(error);
  // A stack overflows at any of the places that it goes through.
  if (typeof stack !== "string" || /call stack size/.test(message)) return "";
  const frames = stack.split("\n").filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line));
  const frame = frames.find((line) => !/[ (]node:/.test(line) && !line.includes(OWN_FOLDER));
  return /([^/\\( ]+:\d+):\d+\)?$/.exec(frame ?? "")?.[1] ?? "";
}
