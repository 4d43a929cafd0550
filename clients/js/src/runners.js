// What vitest, jest, mocha and `node --test` say of the test that is running. Only mocha has a public way to ask all that
// from a library, so each look is guarded, and under an unknown runner or release a check simply knows nothing.

import { AsyncLocalStorage, createHook, executionAsyncResource } from "node:async_hooks";

import { NO_LIMIT, isDebugged, realTime } from "./hangs.js";

/** The time-outs of stock vitest and jest, and of mocha, and what they become: enough for the slowest default check. In milliseconds. */
const STOCK_TIMEOUT = 5_000;
const STOCK_TIMEOUT_OF_MOCHA = 2_000;
const LIFTED_TIMEOUT = 120_000;

/**
 * @typedef {object} Test
 * @property {object} identity The runner's own record of it.
 * @property {string | undefined} file
 * @property {string[]} names Those of its suites, and its own.
 * @property {number | undefined} timeout
 * @property {number | undefined} began
 */

const liftedTimeout = () => (isDebugged() ? NO_LIMIT : LIFTED_TIMEOUT);

const globals = /** @type {any} */ (globalThis);

function jestState() {
  const key = Object.getOwnPropertySymbols(globals).find((symbol) => symbol.description === "JEST_STATE_SYMBOL");
  return key && globals[key];
}

/**
 * The names of a test and of the suites around it, without the root's.
 * @param {any} test
 * @returns {string[]}
 */
function namesUpFrom(test) {
  return test.parent ? [...namesUpFrom(test.parent), test.name] : [];
}

/**
 * The concurrent test of vitest whose code is running. Its `current` is only the one that began last.
 * @type {AsyncLocalStorage<any>}
 */
const concurrentTest = new AsyncLocalStorage();

/** @param {any} worker */
function followConcurrentTests(worker) {
  let { current } = worker;
  const set = (/** @type {any} */ task) => (current = task)?.type === "test" && task.concurrent && concurrentTest.enterWith(task);
  Object.defineProperty(worker, "current", { get: () => current, set, configurable: true, enumerable: true });
}

/** @returns {Test | undefined} */
function ofVitest() {
  const concurrent = concurrentTest.getStore();
  const test = concurrent?.result?.state === "run" ? concurrent : globals.__vitest_worker__?.current;
  if (test?.type !== "test") return undefined;
  const names = [];
  for (let task = test; task && task !== test.file; task = task.suite) names.unshift(task.name);
  return { identity: test.result ?? test, file: test.file?.filepath, names, timeout: test.timeout, began: test.result?.startTime };
}

/**
 * @param {any} block
 * @returns {any[]}
 */
function jestTestsIn(block) {
  return block.children?.flatMap(jestTestsIn) ?? [block];
}

/** @returns {Test | undefined} */
function ofJest() {
  const state = jestState();
  if (!state) return undefined;
  const { testPath, currentConcurrentTestName } = (globals.expect?.getState?.() ?? globals[Symbol.for("$$jest-matchers-object")]?.state) ?? {};
  const name = currentConcurrentTestName?.();
  const concurrent = name && jestTestsIn(state.rootDescribeBlock).find((test) => test.concurrent && namesUpFrom(test).join(" ") === name);
  const test = concurrent || state.currentlyRunningTest;
  return test ? { identity: test, file: testPath, names: namesUpFrom(test), timeout: test.timeout ?? state.testTimeout, began: test.startedAt } : undefined;
}

/** @type {{ test: any, began: number } | undefined} */
let mochaTest;

/** @returns {Test | undefined} */
function ofMocha() {
  if (mochaTest === undefined) return undefined;
  const { test, began } = mochaTest;
  if (test.timeout() === STOCK_TIMEOUT_OF_MOCHA) test.timeout(liftedTimeout());
  return { identity: test, file: test.file, names: test.titlePath(), timeout: test.timeout(), began };
}

/**
 * Any test of Node's, from which all can be reached.
 * @type {any}
 */
let someNodeTest;
// A hook slows every promise, so it goes as soon as it has seen a test or a check has begun.
const hook = createHook({
  init(_id, type, _trigger, resource) {
    if (type !== "Test") return;
    someNodeTest = resource;
    hook.disable();
  },
});

/** @returns {Test | undefined} */
function ofNode() {
  hook.disable();
  let test = /** @type {any} */ (executionAsyncResource());
  // After an await, the present resource is a promise.
  if (!Array.isArray(test.subtests)) {
    for (test = someNodeTest; test?.parent; ) test = test.parent;
    for (let inner; (inner = test?.subtests?.find((/** @type {any} */ one) => one.startTime && !one.endTime)); ) test = inner;
  }
  if (!test?.parent) return undefined;
  return { identity: test, file: process.argv[1], names: namesUpFrom(test), timeout: test.timeout ?? undefined, began: undefined };
}

export function runningTest() {
  return ofVitest() ?? ofJest() ?? ofMocha() ?? ofNode();
}

/**
 * The milliseconds until the runner would stop `test`, unless that is long enough for any default check.
 * @param {Test | undefined} test
 */
export function timeLeft(test) {
  if (!test?.timeout || test.timeout >= LIFTED_TIMEOUT) return undefined;
  return Math.max(1, Math.floor(test.timeout - (test.began ? realTime() - test.began : 0)));
}

/** Call this while the test file is being loaded. A time-out that the user has chosen stays as it is. */
export function prepareRunner() {
  const settings = globals.__vitest_worker__?.config ?? jestState();
  if (settings?.testTimeout === STOCK_TIMEOUT) settings.testTimeout = liftedTimeout();
  if (globals.__vitest_worker__) followConcurrentTests(globals.__vitest_worker__);
  if (settings) return;
  // Of the runners that have globals, only mocha has these.
  const beforeEachOfMocha = globals.specify ? globals.beforeEach : globals.suiteSetup && globals.setup;
  if (!beforeEachOfMocha) return void hook.enable();
  beforeEachOfMocha(/** @this {{ currentTest: unknown }} */ function () {
    mochaTest = { test: this.currentTest, began: realTime() };
  });
}
