import { fileURLToPath } from "node:url";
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
 * For each bundle, by its name, where a place in it comes from.
 * @type {Map<string, (line: number, column: number) => string | undefined>}
 */
const sources = new Map();
export const mapStacksOf = sources.set.bind(sources);

/**
 * Makes an error's stack name the user's files, and not the bundle that holds them.
 * @param {unknown} error
 */
export function mapStack(error) {
  if (sources.size === 0 || typeof Object(error).stack !== "string") return;
  const mapped = (/** @type {string} */ place, /** @type {string} */ name, /** @type {string} */ line, /** @type {string} */ column) => sources.get(name)?.(+line, +column) ?? place;
  Reflect.set(Object(error), "stack", Object(error).stack.replace(/([\w-]+):(\d+):(\d+)/g, mapped));
}

/**
 * The first line of its stack that is in the user's code.
 * @param {unknown} error
 */
function frameOf(error) {
  mapStack(error);
  const { stack, message } = Object(error);
  // A stack overflows at any of the places that it goes through.
  if (typeof stack !== "string" || /call stack size/.test(message)) return "";
  const frames = stack.split("\n").filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line));
  return frames.find((line) => !/[ (]node:/.test(line) && !line.includes(OWN_FOLDER)) ?? "";
}

/**
 * The file and the line at which an error was made, by which two failures are told apart.
 * @param {unknown} error
 */
export function originOf(error) {
  return /([^/\\( ]+:\d+):\d+\)?$/.exec(frameOf(error))?.[1] ?? "";
}

/**
 * The path of that file.
 * @param {unknown} error
 */
export function callerOf(error) {
  const place = /((?:file:\/\/)?\/.*):\d+:\d+\)?$/.exec(frameOf(error))?.[1];
  return place?.startsWith("file:") ? fileURLToPath(place) : place;
}
