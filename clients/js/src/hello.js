// What every check tells the engine first, and makes of its last line.

import { createHash } from "node:crypto";
import { basename, dirname, relative } from "node:path";

import { CheckError, Misuse, isError } from "./errors.js";
import { prepareRunner, runningTest, timeLeft } from "./runners.js";

export const LANGUAGE = "javascript";

/** The most characters of a folder's name, and the digits of the hash that tells two alike apart. */
const LONGEST_NAME = 120;
const HASH_DIGITS = 6;

prepareRunner();

/**
 * For each test, the names of the subjects that it has checked.
 * @type {WeakMap<object, string[]>}
 */
const checked = new WeakMap();

/** @param {string | undefined} file */
const stem = (file) => basename(file ?? "test").replace(/\.[cm]?[jt]sx?$/, "");
/** @param {string} text */
const plain = (text) => text.replace(/[^\w.]+/g, "-");

/**
 * The name of a check's own folder. It ends with a hash of what the name leaves out, such as the path of the test file.
 * @param {import("./runners.js").Test} test
 * @param {string} subject
 */
function folderOf(test, subject) {
  const earlier = checked.get(test.identity) ?? [];
  checked.set(test.identity, [...earlier, subject]);
  const whole = [relative(".", dirname(test.file ?? ".")), stem(test.file), test.names, subject, earlier.filter((name) => name === subject).length];
  const hash = createHash("sha256").update(JSON.stringify(whole)).digest("hex").slice(0, HASH_DIGITS);
  return `${plain([stem(test.file), ...test.names, subject].join(".")).slice(0, LONGEST_NAME)}.${hash}`;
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
    // Earlier releases kept the files of all tests of one process and subject here.
    const shared = plain(`${basename(process.argv[1] ?? "test").replace(/\.[cm]?[jt]s$/, "")}.${name}`);
    const folders = test ? { saveUnder: folderOf(test, name), replayUnder: shared } : { saveUnder: shared };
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
