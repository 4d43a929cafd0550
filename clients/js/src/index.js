import { basename } from "node:path";

import { Engine } from "./engine.js";
import { CheckError, Misuse, StartOver } from "./errors.js";
import { milliseconds } from "./hangs.js";
import { serve } from "./serve.js";
import { ADAPTER, OPTIONAL_METHODS, Session, settled } from "./session.js";

export { CheckError, Refused } from "./errors.js";

const PROTOCOL = 1;
/** How often a check begins again before it gives up. */
const MOST_STARTS = 8;
/** What `now` gives outside a call of the engine's. */
const EPOCH = 1_000_000;

/** @type {Session | null} */
let current = null;

export function now() {
  return current?.ask({ now: true }) ?? EPOCH;
}

/**
 * @param {((id: number) => any) & { [ADAPTER]?: { cannotHave: string[], freesLate?: boolean } }} make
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
  const adapter = make[ADAPTER];
  const hello = { protocol: PROTOCOL, methods, settings, cannotHave: adapter?.cannotHave, knowsBugs: adapter !== undefined };

  const precautions = { copiesOps: false, watchesEachBatch: false };
  for (let starts = 1; ; starts++) {
    const engine = Engine.start();
    const session = new Session(engine, { make, first, ignore, copiesOps: precautions.copiesOps });
    try {
      current = session;
      const onResume = adapter?.freesLate ? () => void (current = session) : undefined;
      const outcome = await serve(engine, session, engine.exchange(hello), { limit, onResume, ...precautions });
      session.ops.demandUnchanged();
      return report(outcome, session);
    } catch (error) {
      if (!(error instanceof StartOver) || starts === MOST_STARTS) throw error;
      precautions[error.precaution] = true;
    } finally {
      current = null;
      await engine.stop();
    }
  }
}

/**
 * @param {any} outcome The engine's last line.
 * @param {Session} session
 */
function report(outcome, session) {
  if (typeof outcome?.passed === "string") return void process.stderr.write(`crdtcheck: ${outcome.passed}\n`);
  if (typeof outcome?.failed !== "string") throw new Misuse("the engine's answer is not the protocol; check CRDTCHECK_BIN");
  const cause = session.causeOf(outcome.counterexample);
  const stack = cause instanceof Error ? `\n${cause.stack}` : "";
  throw new CheckError(`\n${outcome.failed}${stack}`, outcome, cause);
}
