// Timers, clocks and random numbers that are virtual in the code of a node, and real everywhere else.

import nodeCrypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";

import { EPOCH, Life } from "./life.js";

/** @typedef {(life: Life, ...rest: any[]) => unknown} Virtual */

/** @type {WeakSet<object>} */
const ours = new WeakSet();

/** @type {Virtual} */
const stopTimer = (life, timer) => life.stopTimer(timer);

/** @type {[any, Record<string, Virtual>][]} */
const FUNCTIONS = [
  [
    globalThis,
    {
      setTimeout: (life, callback, delay, ...rest) => life.startTimer("setTimeout", callback, delay, rest),
      setInterval: (life, callback, delay, ...rest) => life.startTimer("setInterval", callback, delay, rest),
      setImmediate: (life, callback, ...rest) => life.startImmediate(callback, rest),
      // Else a throw would come with no sign of whose it is.
      queueMicrotask: (life, callback) => void Promise.resolve().then(() => life.run(callback)),
      clearTimeout: stopTimer,
      clearInterval: stopTimer,
      clearImmediate: (_life, immediate) => void (immediate && (immediate.isCleared = true)),
    },
  ],
  [Math, { random: (life) => life.random.fraction() }],
  [nodeCrypto.webcrypto, { getRandomValues: (life, view) => life.random.fill(view), randomUUID: (life) => life.random.uuid() }],
  [nodeCrypto, { randomUUID: (life) => life.random.uuid(), randomBytes, randomFillSync, randomInt }],
];

/** @type {Virtual} */
function randomBytes(life, size, callback) {
  const bytes = life.random.fill(Buffer.alloc(size));
  return callback ? void life.startImmediate(callback, [null, bytes]) : bytes;
}

/** @type {Virtual} */
function randomFillSync(life, target, offset = 0, size = undefined) {
  const view = ArrayBuffer.isView(target) ? target : new Uint8Array(target);
  const unit = Reflect.get(view, "BYTES_PER_ELEMENT") ?? 1;
  life.random.fill(new Uint8Array(view.buffer, view.byteOffset + offset * unit, size === undefined ? view.byteLength - offset * unit : size * unit));
  return target;
}

/** @type {Virtual} */
function randomInt(life, ...parts) {
  const callback = parts.find((part) => typeof part === "function");
  const [low, high] = typeof parts[1] === "number" ? parts : [0, parts[0]];
  const number = low + Math.floor(life.random.fraction() * (high - low));
  return callback ? void life.startImmediate(callback, [null, number]) : number;
}

/**
 * A proxy keeps what else a function has, such as the marks by which `util.promisify` and fake timers know it.
 * @param {Function} real
 * @param {Virtual} virtual
 */
function switching(real, virtual) {
  return new Proxy(real, {
    apply(_real, self, parts) {
      const life = Life.current();
      return life ? virtual(life, ...parts) : Reflect.apply(real, self, parts);
    },
  });
}

/** @param {DateConstructor} Real */
function switchingDate(Real) {
  return new Proxy(switching(Real, (life) => String(new Real(life.now()))), {
    construct(_real, parts, Derived) {
      const life = parts.length === 0 ? Life.current() : undefined;
      return Reflect.construct(Real, life ? [life.now()] : parts, Derived);
    },
  });
}

/**
 * Puts a replacement where there is none of ours, and gives the function that takes it away again.
 * @param {any} owner
 * @param {string} name
 * @param {(real: any) => object} replace
 */
export function patch(owner, name, replace) {
  const [real, own] = [owner[name], Object.getOwnPropertyDescriptor(owner, name)];
  if (typeof real !== "function" || ours.has(real)) return () => {};
  const replacement = replace(real);
  ours.add(replacement);
  Object.defineProperty(owner, name, { value: replacement, writable: true, configurable: true, enumerable: own?.enumerable ?? false });
  return () => void (own ? Object.defineProperty(owner, name, own) : delete owner[name]);
}

/** Gives the function that undoes it. */
export function virtualizeGlobals() {
  /** @type {typeof FUNCTIONS} */
  const clocks = [
    [Date, { now: (life) => life.now() }],
    [performance, { now: (life) => life.now() - EPOCH }],
  ];
  const patches = [...FUNCTIONS, ...clocks].flatMap(([owner, virtuals]) =>
    Object.entries(virtuals).map(([name, virtual]) => patch(owner, name, (real) => switching(real, virtual))),
  );
  patches.push(patch(globalThis, "Date", switchingDate));
  syncBuiltinESMExports();
  return () => {
    patches.reverse().forEach((restore) => restore());
    syncBuiltinESMExports();
  };
}
