// Values and ops as text. Two values have one text exactly if they are equal in structure.

import { inspect, types } from "node:util";

import { Misuse } from "./errors.js";
import { fieldsOf, hasPrivateFields } from "./objects.js";

/** @param {string} what */
function incomparable(what) {
  return new Misuse(`a value holds ${what}, which cannot be compared; let value() return plain data`);
}

/** The objects whose fields are the marks of a letter. */
export const marks = new WeakSet();

/** Stands before and after a mark that may hold a token. No string prints with it. */
const MARK = "\0";

/**
 * A mark that may hold a token is printed in full once, so that the token counts once however many letters it covers.
 * @param {unknown} value
 */
export function valueText(value) {
  const parts = canonical(value).split(MARK);
  const seen = new Map();
  const once = (/** @type {string} */ mark) => (seen.has(mark) ? `mark ${seen.get(mark)} again` : (seen.set(mark, seen.size + 1), mark));
  return parts.map((part, place) => (place % 2 === 0 ? part : once(part))).join("");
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
  if (hasPrivateFields(value)) throw incomparable(`a ${kind} with private fields`);
  const name = (/** @type {string | symbol} */ key) => (typeof key === "symbol" ? `[${String(key)}]` : /^\w+$/.test(key) ? key : JSON.stringify(key));
  let fields = fieldsOf(value).map((key) => `${name(key)}: ${text(Reflect.get(value, key))}`);
  if (marks.has(value)) fields = fields.map((mark) => (/\P{ASCII}/u.test(mark) ? MARK + mark + MARK : mark));
  const shown = `{${fields.sort().join(", ")}}`;
  const contents = contentsOf(value, kind, text);
  if (contents !== null) return fields.length === 0 ? contents : `${contents} ${shown}`;
  if (kind === "Object") return shown;
  // Whatever it holds is hidden, so all its like would be equal.
  if (fields.length === 0) throw incomparable(`a ${kind} with no fields to be seen`);
  return `${kind} ${shown}`;
}

/**
 * What one of the language's own kinds of object holds beside its fields.
 * @param {object} value
 * @param {string} kind
 * @param {(part: unknown) => string} text
 */
function contentsOf(value, kind, text) {
  if (Array.isArray(value)) return `[${Array.from(value, text).join(", ")}]`;
  if (kind === "Object") return null;
  if (types.isSet(value)) return `Set {${Array.from(value, text).sort().join(", ")}}`;
  if (types.isMap(value)) return `Map {${Array.from(value, ([key, item]) => `${text(key)} => ${text(item)}`).sort().join(", ")}}`;
  if (types.isTypedArray(value)) return `${types.isUint8Array(value) ? "Uint8Array" : kind} [${value.join(", ")}]`;
  if (types.isAnyArrayBuffer(value)) return `ArrayBuffer [${new Uint8Array(value).join(", ")}]`;
  if (types.isDate(value)) return `Date(${value.getTime()})`;
  if (types.isBoxedPrimitive(value)) return `${kind}(${text(value.valueOf())})`;
  return types.isRegExp(value) || types.isNativeError(value) ? String(value) : null;
}

/** @param {any} op */
export function label(op) {
  if (typeof op?.label === "string") return op.label;
  return inspect(op, { depth: 6, breakLength: Infinity, compact: true, sorted: true });
}
