// The root of the user's project, under which counterexamples and pages are kept.

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/**
 * @param {string} folder
 * @returns {string[]}
 */
function andAbove(folder) {
  return dirname(folder) === folder ? [folder] : [folder, ...andAbove(dirname(folder))];
}

/**
 * The nearest folder with a package.json, from the test's file upwards. A script that has none keeps the folder that it began with.
 * @param {string | undefined} file
 */
export function rootOf(file) {
  if (file === undefined) return process.cwd();
  const folders = andAbove(dirname(file));
  const having = (/** @type {string} */ name) => folders.find((folder) => existsSync(join(folder, name)));
  return having("package.json") ?? having("counterexamples") ?? (folders.includes(process.cwd()) ? process.cwd() : folders[0]);
}
