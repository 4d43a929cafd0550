// Answers the engine's calls about a network. After each call, all that can run without a message, a disk or time has run.

import { mkdirSync } from "node:fs";

import FakeTimers from "@sinonjs/fake-timers";

import { Browser, isHttp } from "../browser/browser.js";
import { Device } from "../browser/device.js";
import { Draws, SKIP } from "../choices.js";
import { isPromise, tellExcused } from "../context.js";
import { Misuse, Thrown, isError, originOf } from "../errors.js";
import { EPOCH } from "../globals.js";
import { realImmediate, realTime } from "../hangs.js";
import { Labels } from "../labels.js";
import { demandNoObjection } from "../objections.js";
import { copyOf } from "../objects.js";
import { canonical, label } from "../text.js";
import { Transcript } from "../transcript.js";
import { Disk } from "./disk.js";
import { Life } from "./life.js";
import { collectIfGrown } from "./memory.js";
import { brief, inFull } from "./messages.js";
import { isWorkPending, workFinished } from "./threads.js";
import { fireTimers, suspend } from "./time.js";

/** Those that the engine has to know of. */
const METHODS = ["edit", "poll", "save", "shutdown", "invariant", "value"];
/** The calls that a node which has stopped does not get. */
const UNHEARD = ["poll", "receive", "connected", "disconnected", "reset", "invariant"];
/** So many turns of `setImmediate` in a row are taken for a loop. */
const MOST_TURNS = 10_000;
/** In milliseconds. The hang limit is for one call, and the engine cannot tell that from a batch. */
const LONGEST_BATCH = 20;
/** In milliseconds. No process restarts within one reading of the clock, and libraries order their writes by that. */
const RESTART_TIME = 10;
/** A database may pause within a read. So many timers then fire early, if each is due within so many milliseconds. */
const [TIMERS_OF_A_READ, PAUSE_OF_A_READ] = [20, 50];
const UNREADABLE = "nothing, since it has crashed";
const OWNER_ONLY = 0o700;
const UNFINISHED_EDIT = "an edit that has not finished yet";

/** @typedef {{ life: Life, disk: Disk, author: import("../choices.js").Author }} Host One node, through all its lives. */

/** @typedef {{ isSettled: boolean, value?: any, onResolve?: (value: any) => void }} Outcome What a method has given so far. */

export class Simulation {
  thrown = new Thrown();
  transcript = new Transcript();
  clock = FakeTimers.createClock(EPOCH, Infinity);
  /** @type {import("./timers.js").Timer[] | null} */
  overdue = null;
  seed = 0;
  downtime = 0;
  /** @type {(() => unknown)[]} */
  immediates = [];
  /** @type {Set<string>} */
  excused = new Set();
  labels = new Labels();
  /** @type {Host[]} */
  #hosts = [];
  /**
   * Each under the number of its first tab.
   * @type {Device[]}
   */
  #devices = [];
  /** @type {any[]} */
  #messages = [];
  /** @type {unknown[][]} */
  #effects = [];
  #tasks = 0;
  /** @type {{ error: unknown } | null} */
  #failure = null;
  #draws;
  #start;
  #ignore;
  #layout;

  /**
   * @param {import("../engine.js").Engine} engine
   * @param {(node: import("../network.js").Node) => any} start
   * @param {((found: any) => boolean) | undefined} ignore
   * @param {{ deviceOf: (id: number) => number, hasServer: boolean }} layout
   */
  constructor(engine, start, ignore, layout) {
    this.#layout = layout;
    this.#draws = new Draws(engine);
    this.#start = start;
    this.#ignore = ignore;
  }

  /** @param {unknown} error */
  fail(error) {
    // What an escape from the simulation leads to is no counterexample.
    if (this.#failure === null || (error instanceof Misuse && !(this.#failure.error instanceof Misuse))) this.#failure = { error };
  }

  /** @param {Life} life */
  noteFailed(life) {
    this.#effects.push([life.id, "failed"]);
  }

  /** @param {Life} life */
  noteWoken(life) {
    this.#effects.push([life.id, "woke"]);
  }

  /**
   * Makes the calls in order, up to the first that fails or objects, or until a while has passed.
   * @param {{ calls: any[][], transcribed?: boolean, print?: string[] }} request
   */
  async answer({ calls, transcribed, print }) {
    this.transcript.follow({ transcribed, print });
    const [results, end] = [/** @type {unknown[]} */ ([]), realTime() + LONGEST_BATCH];
    for (const [method, ...parts] of calls) {
      if (method === "ignore") return { results: [Boolean(await this.#ignore?.(parts[0]))] };
      this.labels.call = results.length;
      const result = (await this.#perform(method, parts)) ?? null;
      const [failure, effects] = [this.#failure, this.#effects];
      [this.#failure, this.#effects] = [null, []];
      if (failure !== null) return { results, ...this.#draws.tell(), ...this.labels.tell(), ...this.transcript.tell(), ...this.#blame(failure.error) };
      results.push([result, effects]);
      if (method === "invariant" && result !== null) break;
      if (realTime() > end) break;
    }
    return { results, ...this.#draws.tell(), ...this.labels.tell(), ...this.transcript.tell(), ...tellExcused(this.excused) };
  }

  /** @param {unknown} error */
  #blame(error) {
    if (error instanceof Misuse) throw error;
    const [threw, at] = [String(error), originOf(error)];
    this.thrown.keep(error, threw, at);
    return { threw, at };
  }

  /**
   * @param {string} method
   * @param {any[]} parts
   */
  #perform(method, [id, first, second]) {
    const host = this.#hosts[id];
    if (host?.life.hasStopped && UNHEARD.includes(method)) return null;
    switch (method) {
      case "boot":
        return this.#boot(id, first, second);
      case "end":
        return this.endHistory();
      case "restart":
        return this.#restart(host, first, second);
      case "edit":
        return this.#edit(host, first, second);
      case "save":
        return this.#awaitPromise(host.life, () => host.life.save());
      case "shutdown":
        return this.#awaitPromise(host.life, () => host.life.shutDown());
      case "value":
        return this.#observe(host.life, method, canonical).then((text) => (host.life.shown = text ?? (host.life.hasStopped ? UNREADABLE : host.life.shown)));
      case "invariant":
        return this.#askInvariant(host.life);
      case "poll":
        this.#call(host.life, () => host.life.peer.poll(first)).onResolve = (message) => message == null || this.#send(host.life, first, message);
        return this.#drain();
      case "receive":
        // A copy, since it may arrive again.
        this.#call(host.life, () => {
          if (host.life.browser?.takes(this.#messages[second])) return host.life.browser.take(first, copyOf(this.#messages[second]));
          if (typeof host.life.peer.receive !== "function") throw new Misuse(`node ${id} got a message, and needs the method ${this.#messages[second]?.transport === "websocket" ? "websocket" : "receive"}`);
          return host.life.peer.receive(first, copyOf(this.#messages[second]));
        });
        return this.#drain();
      case "connected":
      case "disconnected":
        host.life.isSuperseded = second === true;
        this.#call(host.life, () => (host.life.browser?.[method](first), host.life.peer[method]?.(first)));
        return this.#drain();
      case "reset":
        this.#call(host.life, () => host.life.browser?.reset(this.#messages[first]));
        return this.#drain();
      case "disk":
        host.disk.finishCall(first);
        return this.#drain();
      case "failDisk":
        host.life.hasHadDiskError = true;
        host.disk.failCall(first);
        return this.#drain();
      case "clock":
        return void (this.#deviceOf(id).skew = first);
      case "wait":
        return this.#wait(id);
      case "suspend":
        this.#effects.push([0, "time", id]);
        return suspend(this, id, () => this.#drain());
      default:
        throw new Misuse(`the engine asked for ${method}, which this client does not know; check CRDTCHECK_BIN`);
    }
  }

  /**
   * @param {Life} life
   * @param {() => unknown} work
   * @returns {Outcome}
   */
  #call(life, work) {
    /** @type {Outcome} */
    const outcome = { isSettled: false };
    const resolved = (/** @type {unknown} */ value) => {
      Object.assign(outcome, { isSettled: true, value });
      if (!life.isDead) life.run(() => outcome.onResolve?.(value));
    };
    life.run(() => {
      const skipped = (/** @type {unknown} */ error) => (error === SKIP ? resolved(null) : life.fail(error));
      new Promise((resolve) => resolve(work())).then(resolved, skipped);
    });
    return outcome;
  }

  /** One turn of the event loop runs all microtasks, and tells of rejections that nobody has handled. */
  async #drain() {
    for (let turns = 0; turns < MOST_TURNS; turns++) {
      await new Promise((resolve) => realImmediate(resolve));
      if (isWorkPending()) await workFinished().catch((error) => this.fail(error));
      if (this.immediates.length === 0) return;
      await this.immediates.shift()?.();
    }
    this.fail(new Misuse("a node calls setImmediate again and again, while no time passes. Let it wait with setTimeout"));
  }

  /**
   * @param {number} id
   * @param {number} seed
   * @param {string} dir
   */
  async #boot(id, seed, dir) {
    if (id === 0) await this.endHistory();
    this.seed = seed;
    const disk = new Disk((...effect) => this.#effects.push([id, ...effect]));
    this.#hosts[id] = { life: new Life(this, id, 0), disk, author: { id, tokens: 0 } };
    return this.#begin(this.#hosts[id], 0, dir);
  }

  /** @param {number} id */
  #deviceOf(id) {
    return (this.#devices[this.#layout.deviceOf(id)] ??= new Device());
  }

  /**
   * @param {Host} host
   * @param {number} number
   * @param {string} dir
   */
  #begin(host, number, dir) {
    const life = (host.life = new Life(this, host.author.id, number));
    const send = (/** @type {number} */ to, /** @type {unknown} */ message) => this.#send(life, to, message);
    const hasWindow = life.id !== 0 || !this.#layout.hasServer;
    const { modules } = (life.browser = new Browser(life, { disk: host.disk, device: this.#deviceOf(life.id), send, hasWindow }));
    const parts = { id: life.id, life: number, disk: host.disk.handleFor(life), send, import: modules.import.bind(modules) };
    const node = /** @type {import("../network.js").Node} */ (Object.defineProperty(parts, "dir", { get: () => this.#openFolder(life, dir) }));
    this.#call(life, () => this.#start(node)).onResolve = (peer) => {
      if (!["value", "receive", "fetch", "websocket"].some((method) => typeof peer?.[method] === "function")) {
        throw new Misuse("a peer needs the method value or receive, or as a server fetch or websocket; pass a function from a node to its peer");
      }
      life.peer = peer;
      if (life.hasStopped) return;
      this.#effects.push([life.id, "up", METHODS.filter((method) => typeof peer[method] === "function")]);
    };
    return this.#drain();
  }

  /**
   * @param {Life} life
   * @param {string} dir
   */
  #openFolder(life, dir) {
    if (life.hasFolder || life.isDead) return dir;
    mkdirSync(dir, { recursive: true, mode: OWNER_ONLY });
    life.hasFolder = true;
    this.#effects.push([life.id, "dir"]);
    return dir;
  }

  /** @param {Host} host */
  #end({ life, disk }) {
    return life.end(() => this.#drain(), () => disk.feignCall());
  }

  /**
   * @param {Host} host
   * @param {number} kept
   * @param {string} dir
   */
  async #restart(host, kept, dir) {
    await this.#end(host);
    host.disk.crash(kept);
    this.downtime += RESTART_TIME;
    return this.#begin(host, host.life.number + 1, dir);
  }

  async endHistory() {
    for (const host of this.#hosts.splice(0)) await this.#end(host);
    collectIfGrown();
    await this.#drain();
    this.clock.reset();
    this.excused.clear();
    [this.#devices, this.downtime] = [[], 0];
    [this.#messages, this.#effects, this.#tasks, this.#failure] = [[], [], 0, null];
  }

  /**
   * @param {Life} life
   * @param {number} to
   * @param {unknown} message
   */
  #send(life, to, message) {
    if (life.isDead) return life.usedAfterItsEnd("send");
    if (life.hasStopped) return;
    if (!Number.isInteger(to) || to < 0) throw new Misuse(`node.send needs the id of a node first, and got ${label(to)}`);
    this.#messages.push(copyOf(message));
    this.#effects.push([life.id, "sent", to, this.transcript.isOn ? inFull(message) : brief(message), isHttp(message)]);
  }

  /**
   * Tells the engine of a promise that is still pending, and later of how it ends.
   * @param {Life} life
   * @param {Outcome} outcome
   * @param {(value: unknown) => string | null} words
   */
  #follow(life, outcome, words) {
    const task = this.#tasks++;
    this.#effects.push([life.id, "pending"]);
    outcome.onResolve = (value) => this.#effects.push([life.id, "finished", task, words(value)]);
  }

  /**
   * @param {Host} host
   * @param {number[]} biases
   * @param {number[]} echo
   */
  async #edit({ life, author }, biases, echo) {
    this.#draws.begin(author, biases, echo);
    let mayDraw = true;
    const guarded = (/** @type {Function} */ draw) => (/** @type {unknown} */ part) => {
      if (mayDraw) return draw(part);
      throw new Misuse("an edit used its choices after an await. Make every draw, and take every token, before the first await");
    };
    const draws = Object.entries(this.#draws.choices).filter(([, draw]) => typeof draw === "function");
    const outcome = this.#call(life, () => life.peer.edit(Object.fromEntries(draws.map(([name, draw]) => [name, guarded(draw)]))));
    mayDraw = false;
    await this.#drain();
    const words = (/** @type {unknown} */ value) => (value == null ? null : typeof value === "string" ? value : label(value));
    if (outcome.isSettled) return words(outcome.value);
    this.#follow(life, outcome, words);
    return UNFINISHED_EDIT;
  }

  /**
   * @param {Life} life
   * @param {() => Promise<boolean>} work Gives whether the node promises that what it showed will survive.
   */
  async #awaitPromise(life, work) {
    const outcome = this.#call(life, work);
    await this.#drain();
    if (!outcome.isSettled) this.#follow(life, outcome, (hasPromised) => (hasPromised ? "" : null));
    else if (outcome.value) this.#effects.push([life.id, "promised"]);
  }

  /**
   * @param {Life} life
   * @param {string} method
   * @param {(value: any) => string | null} digest
   * @param {() => unknown} work
   */
  async #observe(life, method, digest, work = () => life.peer[method]()) {
    life.isObserved = true;
    /** @type {string | null | undefined} */
    let text;
    // At once, since a live object may change in the next microtask.
    const outcome = this.#call(life, () => {
      const result = work();
      return isPromise(result) ? result.then((value) => (text = digest(value))) : (text = digest(result));
    });
    await this.#drain();
    // A read of IndexedDB waits for the commits before it, and until then a user sees what they saw.
    const isStuck = () => !outcome.isSettled && this.#failure === null && !life.hasStopped && !life.browser?.device.commits;
    for (let fired = 0; isStuck() && fired < TIMERS_OF_A_READ && life.timers.fireEarly(PAUSE_OF_A_READ); fired++) await this.#drain();
    life.isObserved = false;
    if (isStuck()) {
      const cure = `It may await only reads of its storage, and timers of up to ${PAUSE_OF_A_READ} ms.`;
      this.#effects.push([life.id, "misuse", `The ${method} of node ${life.id} returned a promise that waits for a message, a write or time. ${cure}`]);
    }
    return text;
  }

  /** @param {Life} life */
  #askInvariant(life) {
    const objection = async () => {
      try {
        return demandNoObjection("invariant", await life.peer.invariant()) ?? null;
      } catch (error) {
        if (error instanceof Misuse) throw error;
        const message = isError(error) ? error.message : String(error);
        this.thrown.keep(error, message, "");
        return message;
      }
    };
    return this.#observe(life, "invariant", (message) => message, objection);
  }

  /** @param {number} until In milliseconds from the start of the history. */
  async #wait(until) {
    await fireTimers(this, until, () => this.#drain(), () => this.#effects.length > 0 || this.#failure !== null);
    this.#effects.unshift([0, "time", this.clock.now - EPOCH, Math.max(...this.#hosts.map(({ life }) => life.timers.longest()))]);
  }
}
