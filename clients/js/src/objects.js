// What can be seen of an object, and copies of it.

import { types } from "node:util";
import { runInThisContext } from "node:vm";

import { Misuse } from "./errors.js";

/**
 * Under jest with jsdom, only the process's own context has it.
 * @type {<T>(value: T) => T}
 */
export const copyOf = globalThis.structuredClone ?? runInThisContext("structuredClone");

/** A use of a private member, as it is written and as compilers rewrite it. */
const PRIVATE_MEMBER = /\.#[\p{ID_Start}$_]|__privateGet|[cC]lassPrivateFieldGet/u;
const sliceOfTypedArray = Object.getPrototypeOf(Int8Array.prototype).slice;

/** @type {WeakMap<object, boolean>} */
const classesWithPrivateFields = new WeakMap();

/**
 * Whether its class, or one that this extends, has a private field or method.
 * @param {object} object
 * @returns {boolean}
 */
export function hasPrivateFields(object) {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === null) return false;
  let answer = classesWithPrivateFields.get(prototype);
  if (answer === undefined) {
    answer = PRIVATE_MEMBER.test(String(prototype.constructor)) || hasPrivateFields(prototype);
    classesWithPrivateFields.set(prototype, answer);
  }
  return answer;
}

/**
 * Its enumerable keys, symbols too, but for the indices of an array.
 * @param {object} object
 * @returns {(string | symbol)[]}
 */
export function fieldsOf(object) {
  const keys = Object.keys(object);
  const isIndexed = Array.isArray(object) || types.isTypedArray(object) || types.isStringObject(object);
  // Indices come first.
  const names = isIndexed ? keys.slice(keys.findLastIndex((key) => String(Number(key) >>> 0) === key) + 1) : keys;
  const symbols = Object.getOwnPropertySymbols(object).filter((key) => Object.prototype.propertyIsEnumerable.call(object, key));
  return symbols.length === 0 ? names : [...names, ...symbols];
}

/**
 * A copy that shares nothing with `value`. Unlike `structuredClone`, it keeps each object's class.
 * @param {any} value
 * @param {Map<object, object>} copies
 * @returns {any}
 */
export function deepCopy(value, copies = new Map()) {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  if (types.isTypedArray(value)) return sliceOfTypedArray.call(value);
  if (hasPrivateFields(value)) {
    throw new Misuse(`an op was changed after it was sent, and its ${value.constructor.name} has private fields and cannot be copied; send plain data, or a copy`);
  }
  const copy = Object.setPrototypeOf(emptyLike(value), Object.getPrototypeOf(value));
  copies.set(value, copy);
  if (Array.isArray(value)) value.forEach((item, index) => (copy[index] = deepCopy(item, copies)));
  if (types.isSet(value)) value.forEach((item) => Set.prototype.add.call(copy, deepCopy(item, copies)));
  if (types.isMap(value)) value.forEach((item, key) => Map.prototype.set.call(copy, deepCopy(key, copies), deepCopy(item, copies)));
  for (const key of fieldsOf(value)) {
    Object.defineProperty(copy, key, { value: deepCopy(Reflect.get(value, key), copies), enumerable: true, writable: true, configurable: true });
  }
  return copy;
}

/** @param {object} value */
function emptyLike(value) {
  if (Array.isArray(value)) return new Array(value.length);
  if (types.isSet(value)) return new Set();
  if (types.isMap(value)) return new Map();
  const isOpaque = types.isDate(value) || types.isRegExp(value) || types.isBoxedPrimitive(value) || types.isNativeError(value);
  return isOpaque || types.isAnyArrayBuffer(value) || types.isDataView(value) ? copyOf(value) : {};
}
