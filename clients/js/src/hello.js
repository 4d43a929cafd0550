// What every check tells the engine first, and makes of its last line.

import { basename, dirname, relative } from "node:path";

import { Engine } from "./engine.js";
import { CheckError, Misuse, isError } from "./errors.js";
import { NO_LIMIT, isDebugged } from "./hangs.js";
import { rootOf } from "./project.js";
import { prepareRunner, runningTest, timeLeft } from "./runners.js";
import { print } from "./transcript.js";

export const CLIENT = { protocol: 5, language: "javascript" };

/** In milliseconds. */
const DEFAULT_HANG_LIMIT = 10_000;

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
 * @param {string} root
 */
function idOf(test, subject, root) {
  const earlier = checked.get(test.identity) ?? [];
  checked.set(test.identity, [...earlier, subject]);
  return JSON.stringify([relative(root, dirname(test.file ?? ".")), stem(test.file), test.names, subject, earlier.filter((name) => name === subject).length]);
}

/**
 * In milliseconds. The engine reads the text, so that a time is written alike in every language.
 * @param {{ hangLimit?: string }} options
 * @returns {Promise<number>}
 */
export async function hangLimitOf({ hangLimit }) {
  if (isDebugged()) return NO_LIMIT;
  const text = process.env.CRDTCHECK_HANG_LIMIT || hangLimit;
  if (text === undefined) return DEFAULT_HANG_LIMIT;
  const engine = Engine.start();
  try {
    return Math.min(engine.exchange({ hangLimit: String(text) }).number, NO_LIMIT);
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
    const testFile = test?.file ?? process.argv[1];
    const [root, testName] = [rootOf(testFile), [stem(testFile), ...(test?.names ?? [])].join(".")];
    const own = test ? { saveUnder: `${testName}.${name}`, testId: idOf(test, name, root) } : { saveUnder: shared };
    const folders = { ...own, replayUnder: shared, testName, testFile };
    const left = timeLeft(test);
    return {
      finishWithin: left && `${left}ms`,
      ...rest,
      ...(rest.saveIn === undefined ? folders : {}),
      root,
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
  print(outcome?.print);
  // Every runner shows what goes through the console, beside the name of its test.
  const warnings = outcome?.warnings ?? [];
  warnings.forEach((/** @type {string} */ warning) => console.warn(`crdtcheck: ${warning}`));
  if (typeof outcome?.passed === "string") return void (warnings.includes(outcome.passed) || process.stderr.write(`crdtcheck: ${outcome.passed}\n`));
  if (typeof outcome?.failed !== "string") throw new Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN");
  const cause = thrown.causeOf(outcome.counterexample);
  const stack = isError(cause) ? `\n${cause.stack}\n` : "";
  // The line that replays the failure stays the last.
  throw new CheckError(`\n${outcome.failed.replace(/(\n.*CRDTCHECK_REPLAY=.*\n)?$/, (/** @type {string} */ last) => stack + last)}`, outcome, cause);
}
