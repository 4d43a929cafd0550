import { basename } from "node:path";

import { Engine } from "./engine.js";
import { CheckError, Misuse } from "./errors.js";
import { endsWithin, milliseconds } from "./hangs.js";
import { OPTIONAL_METHODS, Session, settled } from "./session.js";

export { CheckError, Refused } from "./errors.js";

const PROTOCOL = 1;
/** A watch for hangs costs a thread, so one serves all the calls of this many milliseconds. */
const SLICE = 50;
/** Once a call has hung, the shrinker's tries get only this long. */
const LIMIT_AFTER_HANG = 150;
/** What `now` gives outside a call of the engine's. */
const EPOCH = 1_000_000;

/** @type {Session | null} */
let current = null;

export function now() {
  return current?.ask({ now: true }) ?? EPOCH;
}

/**
 * @param {(id: number) => any} make
 * @param {import("./index.js").Options} options
 */
export async function check(make, options = {}) {
  const { ignore, hangLimit = "10s", seed, ...rest } = options;
  const limit = milliseconds(process.env.CRDTCHECK_HANG_LIMIT || hangLimit);
  const first = settled("the function that makes a replica", make(0));
  for (const method of ["edit", "apply", "value"]) {
    if (typeof first?.[method] !== "function") throw new Misuse(`a replica needs the method ${method}; pass a function from an id to a replica`);
  }
  const name = rest.name ?? first.constructor?.name ?? "replica";
  const folder = `${basename(process.argv[1] ?? "test").replace(/\.[cm]?[jt]s$/, "")}.${name}`.replace(/[^\w.]+/g, "-");
  const files = rest.saveIn === undefined ? { saveUnder: folder } : {};
  const settings = { ...rest, ...files, name, seed: seed?.toString(), ignore: ignore !== undefined, hangLimit: `${2 * limit + 10_000}ms` };
  const methods = OPTIONAL_METHODS.filter((method) => typeof first[method] === "function");

  const engine = Engine.start();
  const session = new Session(engine, make, first, ignore);
  let outcome;
  try {
    outcome = serve(engine, session, engine.exchange({ protocol: PROTOCOL, methods, settings }), limit);
  } finally {
    await engine.stop();
  }
  if (typeof outcome?.passed === "string") return void process.stderr.write(`crdtcheck: ${outcome.passed}\n`);
  if (typeof outcome?.failed !== "string") throw new Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN");
  const cause = causeOf(outcome.failed, session.thrown);
  const stack = cause instanceof Error ? `\n${cause.stack}` : "";
  throw new CheckError(`\n${outcome.failed}${stack}`, outcome.law, outcome.ops, cause);
}

/**
 * Answers calls until the engine has its outcome.
 * @param {Engine} engine
 * @param {Session} session
 * @param {any} request
 * @param {number} limit
 */
function serve(engine, session, request, limit) {
  const hang = `it hangs: a call did not return within the hang limit of ${limit} ms`;
  let isInSubject = false;
  const answerForAWhile = () => {
    const end = performance.now() + SLICE;
    while (request?.calls !== undefined && performance.now() < end) {
      isInSubject = true;
      const answer = session.answer(request);
      isInSubject = false;
      request = engine.exchange(answer);
    }
  };
  current = session;
  try {
    let patience = limit;
    while (request?.calls !== undefined) {
      if (endsWithin(answerForAWhile, patience + SLICE)) continue;
      if (!isInSubject) throw new Misuse("the engine was silent for longer than the hang limit; raise hangLimit");
      // A batch of slow calls may outlast the limit too. The engine then sends them one by one.
      if (performance.now() - session.callBegan > patience / 2) patience = Math.min(limit, LIMIT_AFTER_HANG);
      request = engine.exchange(session.endWith({ threw: hang }));
    }
    return request;
  } finally {
    current = null;
  }
}

/**
 * The error that the counterexample quotes, which it may have wrapped or cut short.
 * @param {string} explanation
 * @param {Map<string, unknown>} thrown
 */
function causeOf(explanation, thrown) {
  const squeezed = (/** @type {string} */ text) => text.replace(/\s+/g, "");
  const quoted = [...thrown].filter(([text]) => squeezed(explanation).includes(squeezed(text.split("\n")[0]).slice(0, 60)));
  return quoted.sort(([one], [other]) => one.length - other.length).at(-1)?.[1];
}
