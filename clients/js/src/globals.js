// Clocks and random numbers that are virtual in the subject's code, and real everywhere else.

import nodeCrypto from "node:crypto";
import Module from "node:module";

import { context } from "./context.js";

// Said before this file replaces any global, which would fail less clearly there.
if (process.versions.bun || process.versions.deno) throw new Error("crdtcheck: this client runs only on Node; run the tests with node, vitest, jest or mocha");

/** What virtual `Date.now()` reads at the start of a history. */
export const EPOCH = Date.UTC(2024, 0, 1);

/** @typedef {import("./context.js").Surroundings} Surroundings */
/** @typedef {(surroundings: Surroundings, ...rest: any[]) => unknown} Virtual */

/**
 * For each replacement, what it is for, and what those beneath it are for.
 * @type {WeakMap<object, object[]>}
 */
const purposes = new WeakMap();

const present = () => context.getStore()?.surroundings;

/** @type {Virtual} */
function randomBytes(here, size, callback) {
  const bytes = here.random.fill(Buffer.alloc(size));
  return callback ? void here.startImmediate(callback, [null, bytes]) : bytes;
}

/** @type {Virtual} */
function randomFillSync(here, target, offset = 0, size = undefined) {
  const view = ArrayBuffer.isView(target) ? target : new Uint8Array(target);
  const unit = Reflect.get(view, "BYTES_PER_ELEMENT") ?? 1;
  here.random.fill(new Uint8Array(view.buffer, view.byteOffset + offset * unit, size === undefined ? view.byteLength - offset * unit : size * unit));
  return target;
}

/** @type {Virtual} */
function randomInt(here, ...parts) {
  const callback = parts.find((part) => typeof part === "function");
  const [low, high] = typeof parts[1] === "number" ? parts : [0, parts[0]];
  const number = low + Math.floor(here.random.fraction() * (high - low));
  return callback ? void here.startImmediate(callback, [null, number]) : number;
}

/**
 * A proxy keeps what else a function has, such as the marks by which `util.promisify` and fake timers know it.
 * @template Here
 * @param {Function} real
 * @param {() => Here | undefined} find Gives nothing where the real function is to be called.
 * @param {(here: Here, ...rest: any[]) => unknown} virtual
 */
function switching(real, find, virtual) {
  return new Proxy(real, {
    apply(_real, self, parts) {
      const here = find();
      return here ? virtual(here, ...parts) : Reflect.apply(real, self, parts);
    },
  });
}

/** @param {DateConstructor} Real */
function switchingDate(Real) {
  return new Proxy(switching(Real, present, (here) => String(new Real(here.now()))), {
    construct(_real, parts, Derived) {
      const here = parts.length === 0 ? present() : undefined;
      return Reflect.construct(Real, here ? [here.now()] : parts, Derived);
    },
  });
}

/**
 * Puts a replacement where there is none of ours, and gives the function that takes it away again.
 * @param {any} owner
 * @param {string} name
 * @param {(real: any) => object} replace
 * @param {object} purpose One function may have a replacement for each, such as for apps and for nodes.
 */
export function patch(owner, name, replace, purpose = patch) {
  const [real, own] = [owner[name], Object.getOwnPropertyDescriptor(owner, name)];
  if (typeof real !== "function" || purposes.get(real)?.includes(purpose)) return () => {};
  const replacement = replace(real);
  purposes.set(replacement, [...(purposes.get(real) ?? []), purpose]);
  Object.defineProperty(owner, name, { value: replacement, writable: true, configurable: true, enumerable: own?.enumerable ?? false });
  return () => void (own ? Object.defineProperty(owner, name, own) : delete owner[name]);
}

/**
 * Makes each of these functions virtual wherever `find` gives something. Gives the function that undoes it.
 * @template Here
 * @param {() => Here | undefined} find
 * @param {[any, Record<string, (here: Here, ...rest: any[]) => unknown>][]} functions
 */
export function virtualize(find, functions) {
  const patches = functions.flatMap(([owner, virtuals]) =>
    Object.entries(virtuals).map(([name, virtual]) => patch(owner, name, (real) => switching(real, find, virtual), find)),
  );
  Module.syncBuiltinESMExports();
  return () => {
    patches.reverse().forEach((restore) => restore());
    Module.syncBuiltinESMExports();
  };
}

function virtualizeFunctions() {
  return virtualize(present, [
    [Math, { random: (here) => here.random.fraction() }],
    [nodeCrypto.webcrypto, { getRandomValues: (here, view) => here.random.fill(view), randomUUID: (here) => here.random.uuid() }],
    [nodeCrypto, { randomUUID: (here) => here.random.uuid(), randomBytes, randomFillSync, randomInt }],
    [Date, { now: (here) => here.now() }],
  ]);
}

// For good, since a library that is loaded next may keep what it finds there.
virtualizeFunctions();

/** For as long as some check runs, `Date` itself is replaced too. A test runner may have put its own fakes in place since the import. */
export const virtualizeForACheck = shared(() => [virtualizeFunctions(), patch(globalThis, "Date", switchingDate), patch(Date.prototype, "constructor", () => Date)]);

/**
 * Checks may overlap. So this makes of `install` a function whose first caller installs, and whose last to end undoes that.
 * @param {() => Function[]} install Gives the functions that undo it.
 */
export function shared(install) {
  let users = 0;
  /** @type {Function[]} */
  let undos = [];
  return () => {
    if (users++ === 0) undos = install();
    return () => void (--users === 0 && undos.reverse().forEach((undo) => undo()));
  };
}
