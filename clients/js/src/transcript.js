// What a subject logs and does on the side, while the engine transcribes one history.

import { format } from "node:util";

import { context } from "./context.js";
import { patch } from "./globals.js";

const LOGGERS = ["log", "info", "debug", "warn", "error", "trace"];

/** One file is played once, perhaps under a debugger, so no call has a limit. */
export const isReplaying = () => Boolean(process.env.CRDTCHECK_REPLAY);

/**
 * Through the console, so that a test runner keeps these lines in order with the subject's own.
 * @param {string[] | undefined} lines
 */
export function print(lines) {
  if (lines?.length) console.log(lines.join("\n"));
}

export class Transcript {
  isOn = false;
  /** The lines are printed as they come, and the subject prints its own logs. */
  #isPrinted = false;
  /** @type {object[]} */
  #output = [];
  /** @type {(() => void) | undefined} */
  #stopListening;

  /** @param {{ transcribed?: boolean, print?: string[] }} request The engine's line. With `{}` it ends. */
  follow({ transcribed = false, print: lines }) {
    print(lines);
    if (transcribed === this.isOn) return;
    [this.isOn, this.#isPrinted] = [transcribed, lines !== undefined];
    this.#stopListening?.();
    this.#stopListening = this.isOn ? listenToConsole() : undefined;
  }

  /**
   * @param {"log" | "timer" | "read" | "write" | "panic"} kind
   * @param {string} text
   * @param {{ node?: number, time?: number }} where
   */
  add(kind, text, where = {}) {
    // The engine would print a timer only after its code has run.
    if (this.#isPrinted && kind === "timer") print([`    [${where.time} ms] r${where.node} ${text}`]);
    else if (!(this.#isPrinted && kind === "log")) this.#output.push({ kind, text, ...where });
  }

  /** What an answer says of the output since the last. */
  tell() {
    return this.#output.length === 0 ? {} : { output: this.#output.splice(0) };
  }
}

/**
 * Transcribes what the subject prints, and then prints it as no part of the subject: a test runner's console has timers
 * and channels of its own. Gives the function that undoes this.
 */
export function listenToConsole() {
  /**
   * @param {object} owner
   * @param {(...parts: any[]) => string} text
   */
  const listening = (owner, text) => (/** @type {Function} */ print) => (/** @type {unknown[]} */ ...parts) => {
    context.getStore()?.transcribe?.("log", () => text(...parts));
    return context.run(undefined, () => print.apply(owner, parts));
  };
  const undos = [
    ...LOGGERS.map((name) => patch(console, name, listening(console, format))),
    ...[process.stdout, process.stderr].map((stream) => patch(stream, "write", listening(stream, (chunk) => String(chunk).trimEnd()))),
  ];
  return () => undos.forEach((undo) => undo());
}
