// Packages that only some networks need.

import { createRequire } from "node:module";

import { context } from "../context.js";
import { Misuse } from "../errors.js";

/**
 * Gives `undefined` if it is not installed.
 * @param {string} name
 */
export function optional(name) {
  try {
    return context.run(undefined, () => createRequire(import.meta.url)(name));
  } catch (error) {
    if (Object(error).code !== "MODULE_NOT_FOUND") throw error;
  }
}

/**
 * @param {string} name
 * @param {string} user
 */
export const missing = (name, user) => new Misuse(`${user} needs the package ${name}; run npm install --save-dev ${name}`);
