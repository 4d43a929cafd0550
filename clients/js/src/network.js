// Checks asynchronous sync code under a deterministic network. Importing this makes timers, clocks and random numbers
// virtual for the code of a node. Everywhere else they stay real.

import { installGlobals } from "./browser/browser.js";
import { devicesOf } from "./browser/device.js";
import { NewModule } from "./browser/modules.js";
import { Engine } from "./engine.js";
import { Misuse } from "./errors.js";
import { virtualizeForACheck } from "./globals.js";
import { CLIENT, hangLimitOf, report, settingsOf } from "./hello.js";
import { virtualizeTimers } from "./network/globals.js";
import { watchForEscapes } from "./network/escapes.js";
import { Simulation } from "./network/simulation.js";
import { Watchdog } from "./watchdog.js";

export { excuse } from "./context.js";
export { sometimes } from "./labels.js";
export { CheckError } from "./errors.js";
export { automergeRepoAdapters } from "./network/automerge-repo.js";
export { webSocketClient, webSocketServer } from "./network/websocket.js";

// For good, since a library that is loaded next may keep what it finds there.
virtualizeTimers();

const NETWORK_OPTIONS = ["topology", "lossy", "crashes", "backups", "maxDelay", "maxStall", "clockSkew", "diskErrors", "autosave", "concurrentDisk", "devices", "settleTime", "messageLimit"];

/** Checks take turns, since the code under test may keep state in its modules. */
let lastCheck = Promise.resolve();

/**
 * @param {(node: import("./network.js").Node) => any} start
 * @param {import("./network.js").NetworkOptions} allOptions
 */
export function checkNetwork(start, allOptions = {}) {
  const part = (/** @type {boolean} */ isOfNetworks) => Object.fromEntries(Object.entries(allOptions).filter(([name]) => NETWORK_OPTIONS.includes(name) === isOfNetworks));
  const [network, options] = [part(true), part(false)];
  const settingsFor = settingsOf(options);
  const check = lastCheck.then(() => checkAlone(start, network, options, settingsFor));
  lastCheck = check.catch(() => {});
  return check;
}

/**
 * @param {(node: import("./network.js").Node) => any} start
 * @param {import("./network.js").NetworkOptions} network
 * @param {import("./network.js").NetworkOptions} options
 * @param {ReturnType<typeof settingsOf>} settingsFor
 */
async function checkAlone(start, network, options, settingsFor) {
  if (typeof start !== "function") throw new Misuse("checkNetwork needs a function from a node to its peer");
  const limit = await hangLimitOf(options);
  const hello = { ...CLIENT, network, settings: settingsFor(options.name ?? (start.name || "network"), limit) };
  const layout = { deviceOf: devicesOf({ ...options, ...network }), hasServer: network.topology === "star" };
  for (;;) {
    try {
      return await serve(hello, limit, (engine) => new Simulation(engine, start, options.ignore, layout));
    } catch (error) {
      if (!(error instanceof NewModule)) throw error;
    }
  }
}

/**
 * @param {object} hello
 * @param {number} limit The hang limit.
 * @param {(engine: Engine) => Simulation} simulate
 */
async function serve(hello, limit, simulate) {
  const engine = Engine.start();
  const [simulation, watchdog, undo] = [simulate(engine), new Watchdog(limit), /** @type {(() => void)[]} */ ([])];
  try {
    // A test runner may have put its own fake timers in place since the import.
    for (const install of [virtualizeForACheck, virtualizeTimers, installGlobals, watchForEscapes]) undo.push(install());
    let request = engine.exchange(hello);
    while (request?.calls !== undefined) {
      watchdog.beat();
      request = engine.exchange(await simulation.answer(request));
    }
    return report(request, simulation.thrown);
  } finally {
    simulation.transcript.follow({});
    await simulation.endHistory();
    undo.reverse().forEach((restore) => restore());
    await Promise.all([watchdog.stop(), engine.stop()]);
  }
}
