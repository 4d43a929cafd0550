// The engine's process, and lines to and from it. They go without the event loop, since a draw cannot be awaited.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readSync, writeSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { Misuse } from "./errors.js";

const NEWLINE = 10;

/** The package has an engine for each platform on which it was built. */
function packagedEngine() {
  const platform = `${process.platform}-${process.arch}`;
  const path = fileURLToPath(new URL(`../engines/${platform}/crdtcheck-engine`, import.meta.url));
  if (existsSync(path)) return path;
  throw new Misuse(`cannot start the engine, since this package has none for ${platform}; build the package on this machine too, or set CRDTCHECK_BIN to an engine that was built here`);
}

/**
 * @param {any} pipe
 * @returns {number}
 */
function blockingDescriptor(pipe) {
  pipe._handle.setBlocking(true);
  return pipe._handle.fd;
}

export class Engine {
  #process;
  #exited;
  #input;
  #output;
  #chunk = Buffer.allocUnsafe(1 << 16);
  /** It stays so if an exchange is stopped halfway, and a line may then be lost. */
  isExchanging = false;

  /** Starts one. Talk to it before the event loop turns again, or Node takes its lines. */
  static start() {
    // Before there is a child, which would keep this process from ending.
    if (process.platform === "win32") throw new Misuse("this client does not run on Windows; run the tests in WSL");
    const path = process.env.CRDTCHECK_BIN || packagedEngine();
    // The client watches for hangs itself.
    const env = { ...process.env, CRDTCHECK_HANG_LIMIT: undefined };
    const child = spawn(path, ["serve"], { stdio: ["pipe", "pipe", "inherit"], env });
    if (child.pid !== undefined) return new Engine(child);
    child.on("error", () => {});
    throw new Misuse(`cannot start the engine ${path}; set CRDTCHECK_BIN to a crdtcheck binary, or install the package that brings one`);
  }

  /** @param {import("node:child_process").ChildProcess} child */
  constructor(child) {
    this.#process = child;
    this.#exited = once(child, "exit");
    this.#input = blockingDescriptor(child.stdin);
    this.#output = blockingDescriptor(child.stdout);
  }

  /**
   * Sends one line, and gives the engine's next.
   * @param {unknown} message
   * @returns {any}
   */
  exchange(message) {
    this.isExchanging = true;
    const json = JSON.stringify(message);
    const bytes = Buffer.from(`${json.includes("\\ud") ? JSON.stringify(message, wellFormed) : json}\n`);
    try {
      for (let sent = 0; sent < bytes.length; ) sent += writeSync(this.#input, bytes, sent);
    } catch {
      // It has gone, and may have said why.
    }
    const line = this.#readLine();
    this.isExchanging = false;
    let answer;
    try {
      answer = JSON.parse(line);
    } catch {
      throw new Misuse(`the engine said ${JSON.stringify(line.slice(0, 200))}, which is not the protocol; check CRDTCHECK_BIN`);
    }
    if (typeof answer?.error === "string") throw new Misuse(answer.error);
    return answer;
  }

  #readLine() {
    const parts = [];
    for (;;) {
      const length = this.#readChunk();
      if (length === 0) throw new Misuse("the engine ended without an answer; if CRDTCHECK_BIN is set, check that it has the command `serve`");
      if (this.#chunk[length - 1] === NEWLINE && parts.length === 0) return this.#chunk.toString("utf8", 0, length);
      parts.push(Buffer.from(this.#chunk.subarray(0, length)));
      if (this.#chunk[length - 1] === NEWLINE) return Buffer.concat(parts).toString();
    }
  }

  #readChunk() {
    for (;;) {
      try {
        return readSync(this.#output, this.#chunk);
      } catch (error) {
        if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EINTR") return 0;
      }
    }
  }

  async stop() {
    this.#process.kill("SIGKILL");
    this.#process.stdin?.destroy();
    this.#process.stdout?.destroy();
    await this.#exited;
  }
}

/**
 * Half a surrogate pair is not JSON to the engine.
 * @param {string} _key
 * @param {unknown} value
 */
function wellFormed(_key, value) {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}
