// What every check tells the engine first, and makes of its last line.

import { basename, dirname, relative } from "node:path";

import { Engine } from "./engine.js";
import { CheckError, Misuse, isError } from "./errors.js";
import { prepareRunner, runningTest, timeLeft } from "./runners.js";

export const CLIENT = { protocol: 5, language: "javascript" };

/** In milliseconds: the usual hang limit, and the longest that Node can watch for. */
const DEFAULT_HANG_LIMIT = 10_000;
const LONGEST_HANG_LIMIT = 2 ** 31 - 1;

prepareRunner();

/**
 * For each test, the names of the subjects that it has checked.
 * @type {WeakMap<object, string[]>}
 */
const checked = new WeakMap();

/** @param {string | undefined} file */
const stem = (file) => basename(file ?? "test").replace(/\.[cm]?[jt]sx?$/, "");

/**
 * What tells a check from all others: its test, with the path of the test's file, and its place among that test's checks.
 * Saved folders are found by this text, so it must stay as it is.
 * @param {import("./runners.js").Test} test
 * @param {string} subject
 */
function idOf(test, subject) {
  const earlier = checked.get(test.identity) ?? [];
  checked.set(test.identity, [...earlier, subject]);
  return JSON.stringify([relative(".", dirname(test.file ?? ".")), stem(test.file), test.names, subject, earlier.filter((name) => name === subject).length]);
}

/**
 * In milliseconds. The engine reads the text, so that a time is written alike in every language.
 * @param {{ hangLimit?: string }} options
 * @returns {Promise<number>}
 */
export async function hangLimitOf({ hangLimit }) {
  const text = process.env.CRDTCHECK_HANG_LIMIT || hangLimit;
  if (text === undefined) return DEFAULT_HANG_LIMIT;
  const engine = Engine.start();
  try {
    return Math.min(engine.exchange({ hangLimit: String(text) }).number, LONGEST_HANG_LIMIT);
  } finally {
    await engine.stop();
  }
}

/**
 * Call this before the first await, while the runner can still tell which test it is. It gives the maker of the settings.
 * @param {import("./index.js").Options} options
 */
export function settingsOf({ ignore, seed, ...rest }) {
  const test = runningTest();
  /**
   * @param {string} name
   * @param {number} hangLimit How many milliseconds the engine is to wait for an answer.
   */
  return (name, hangLimit) => {
    // Where no runner tells of a test, all checks of one program and subject share a folder.
    const shared = `${basename(process.argv[1] ?? "test").replace(/\.[cm]?[jt]s$/, "")}.${name}`;
    const own = test ? { saveUnder: [stem(test.file), ...test.names, name].join("."), testId: idOf(test, name) } : { saveUnder: shared };
    const folders = { ...own, replayUnder: shared };
    const left = timeLeft(test);
    return {
      finishWithin: left && `${left}ms`,
      ...rest,
      ...(rest.saveIn === undefined ? folders : {}),
      name,
      seed: seed?.toString(),
      ignore: ignore !== undefined,
      hangLimit: `${hangLimit}ms`,
    };
  };
}

/**
 * @param {any} outcome The engine's last line.
 * @param {import("./errors.js").Thrown} thrown
 */
export function report(outcome, thrown) {
  if (typeof outcome?.passed === "string") return void process.stderr.write(`crdtcheck: ${outcome.passed}\n`);
  if (typeof outcome?.failed !== "string") throw new Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN");
  const cause = thrown.causeOf(outcome.counterexample);
  const stack = isError(cause) ? `\n${cause.stack}` : "";
  throw new CheckError(`\n${outcome.failed}${stack}`, outcome, cause);
}
