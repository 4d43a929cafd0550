// What every check tells the engine first, and makes of its last line.

import { basename } from "node:path";

import { CheckError, Misuse } from "./errors.js";

/**
 * @param {import("./index.js").Options} options
 * @param {string} name
 * @param {number} hangLimit How many milliseconds the engine is to wait for an answer.
 */
export function settingsOf({ ignore, seed, ...rest }, name, hangLimit) {
  const folder = `${basename(process.argv[1] ?? "test").replace(/\.[cm]?[jt]s$/, "")}.${name}`.replace(/[^\w.]+/g, "-");
  const files = rest.saveIn === undefined ? { saveUnder: folder } : {};
  return { ...rest, ...files, name, seed: seed?.toString(), ignore: ignore !== undefined, hangLimit: `${hangLimit}ms` };
}

/**
 * @param {any} outcome The engine's last line.
 * @param {import("./errors.js").Thrown} thrown
 */
export function report(outcome, thrown) {
  if (typeof outcome?.passed === "string") return void process.stderr.write(`crdtcheck: ${outcome.passed}\n`);
  if (typeof outcome?.failed !== "string") throw new Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN");
  const cause = thrown.causeOf(outcome.counterexample);
  const stack = cause instanceof Error ? `\n${cause.stack}` : "";
  throw new CheckError(`\n${outcome.failed}${stack}`, outcome, cause);
}
