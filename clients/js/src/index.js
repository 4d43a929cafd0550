import { context } from "./context.js";
import { watchDeferred } from "./deferred.js";
import { Engine } from "./engine.js";
import { Misuse, StartOver } from "./errors.js";
import { virtualizeForACheck } from "./globals.js";
import { settlesWithin } from "./hangs.js";
import { CLIENT, hangLimitOf, report, settingsOf } from "./hello.js";
import { serve } from "./serve.js";
import { ADAPTER, OPTIONAL_METHODS, Session, dispose } from "./session.js";

export { excuse } from "./context.js";
export { sometimes } from "./labels.js";
export { CheckError, Refused } from "./errors.js";

/** How often a check begins again before it gives up. */
const MOST_STARTS = 8;
/** What `now` gives outside a call of the engine's. */
const EPOCH = 1_000_000;

export function now() {
  return context.getStore()?.now?.() ?? EPOCH;
}

/**
 * @param {((id: number) => any) & { [ADAPTER]?: { library?: string, cannotHave: string[], freesLate?: boolean } }} make
 * @param {import("./index.js").Options} options
 */
export async function check(make, options = {}) {
  const settingsFor = settingsOf(options);
  const [limit, made] = [await hangLimitOf(options), make(0)];
  if (!(await settlesWithin(made, limit))) throw new Misuse("the function that makes a replica returned a promise that nothing has resolved within the hang limit");
  const first = await made;
  for (const method of ["edit", "apply", "value"]) {
    if (typeof first?.[method] !== "function") throw new Misuse(`a replica needs the method ${method}; pass a function from an id to a replica`);
  }
  const enginesLimit = 2 * limit + 10_000;
  const settings = settingsFor(options.name ?? first.constructor?.name ?? "replica", enginesLimit);
  const methods = OPTIONAL_METHODS.filter((method) => typeof first[method] === "function");
  const adapter = make[ADAPTER];
  const hello = { ...CLIENT, methods, settings, cannotHave: adapter?.cannotHave, library: adapter?.library };

  const undos = [virtualizeForACheck(), ...(adapter ? [watchDeferred()] : [])];
  try {
    await checkWith(hello, { make, first, ignore: options.ignore }, { limit, enginesLimit, pauses: adapter?.freesLate ?? false });
  } finally {
    undos.reverse().forEach((undo) => undo());
    dispose(first);
  }
}

/**
 * Begins again, with one more precaution, whenever the subject turns out to need it.
 * @param {object} hello
 * @param {{ make: any, first: any, ignore: import("./index.js").Options["ignore"] }} subject
 * @param {{ limit: number, enginesLimit: number, pauses: boolean }} manner
 */
async function checkWith(hello, subject, manner) {
  const precautions = { copiesOps: false, watchesEachBatch: false };
  for (let starts = 1; ; starts++) {
    const engine = Engine.start();
    const session = new Session(engine, { ...subject, copiesOps: precautions.copiesOps });
    try {
      const outcome = await context.run(session, () => serve(engine, session, engine.exchange(hello), { ...manner, ...precautions }));
      session.ops.demandUnchanged();
      return report(outcome, session.thrown);
    } catch (error) {
      if (!(error instanceof StartOver) || starts === MOST_STARTS) throw error;
      precautions[error.precaution] = true;
    } finally {
      session.isOver = true;
      session.transcript.follow({});
      await engine.stop();
      session.disposeOfAll();
    }
  }
}
