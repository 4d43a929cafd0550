// Values and ops as text. Two values have one text exactly if they are equal in structure.

import { inspect, types } from "node:util";

import { Misuse } from "./errors.js";

/** @param {string} what */
function incomparable(what) {
  return new Misuse(`a value holds ${what}, which cannot be compared; let value() return plain data`);
}

/**
 * @param {unknown} value
 * @param {object[]} within The objects that hold it.
 * @returns {string}
 */
export function canonical(value, within = []) {
  switch (typeof value) {
    case "string":
      return JSON.stringify(value);
    case "bigint":
      return `${value}n`;
    case "function":
    case "symbol":
      throw incomparable(`a ${typeof value}`);
    case "object":
      return value === null ? "null" : canonicalObject(value, within);
    default:
      return String(value);
  }
}

/**
 * @param {object} value
 * @param {object[]} within
 */
function canonicalObject(value, within) {
  if (within.includes(value)) throw incomparable("itself");
  const inner = [...within, value];
  const text = (/** @type {unknown} */ part) => canonical(part, inner);
  const kind = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  if (Array.isArray(value)) return `[${Array.from(value, text).join(", ")}]`;
  if (types.isSet(value)) return `Set {${Array.from(value, text).sort().join(", ")}}`;
  if (types.isMap(value)) return `Map {${Array.from(value, ([key, item]) => `${text(key)} => ${text(item)}`).sort().join(", ")}}`;
  if (types.isTypedArray(value)) return `${types.isUint8Array(value) ? "Uint8Array" : kind} [${value.join(", ")}]`;
  if (types.isAnyArrayBuffer(value)) return `ArrayBuffer [${new Uint8Array(value).join(", ")}]`;
  if (types.isDate(value)) return `Date(${value.getTime()})`;
  if (types.isRegExp(value)) return String(value);
  const name = (/** @type {string} */ key) => (/^\w+$/.test(key) ? key : JSON.stringify(key));
  const fields = Object.entries(value).map(([key, item]) => `${name(key)}: ${text(item)}`);
  if (kind === "Object") return `{${fields.sort().join(", ")}}`;
  // Whatever it holds is hidden, so all its like would be equal.
  if (fields.length === 0) throw incomparable(`a ${kind} with no fields to be seen`);
  return `${kind} {${fields.sort().join(", ")}}`;
}

/** @param {any} op */
export function label(op) {
  if (typeof op?.label === "string") return op.label;
  return inspect(op, { depth: 6, breakLength: Infinity, compact: true, sorted: true });
}
