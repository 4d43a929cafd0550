// Ends the process if asynchronous code loops for ever. Nothing on its own thread can stop code that runs after an await.

import { Worker } from "node:worker_threads";

import { NO_LIMIT } from "./hangs.js";

/** Looks are counted, and not time, so that a process which was paused is not taken to hang. */
const LOOKS = 20;
/** The milliseconds that the engine gets, after its own limit, to say which seed it was. */
const GRACE = 8_000;

const PROGRAM = `
  const { workerData: { beats, pause, message } } = require("node:worker_threads");
  for (let looks = 0; looks < ${LOOKS}; ) {
    const seen = Atomics.load(beats, 0);
    Atomics.wait(beats, 1, 0, pause);
    looks = Atomics.load(beats, 0) === seen ? looks + 1 : 0;
  }
  require("node:fs").writeSync(2, message);
  process.kill(process.pid, "SIGKILL");
`;

export class Watchdog {
  #beats = new Int32Array(new SharedArrayBuffer(8));
  #worker;

  /** @param {number} limit In milliseconds. */
  constructor(limit) {
    if (limit >= NO_LIMIT) return;
    const message = "\ncrdtcheck: asynchronous code has run past the hang limit without a pause. It cannot be stopped, so the process ends. Look for an endless loop, or raise hangLimit.\n";
    const workerData = { beats: this.#beats, pause: (limit + GRACE) / LOOKS, message };
    this.#worker = new Worker(PROGRAM, { eval: true, workerData, execArgv: [] });
    this.#worker.unref();
  }

  beat() {
    this.#beats[0]++;
  }

  async stop() {
    await this.#worker?.terminate();
  }
}
