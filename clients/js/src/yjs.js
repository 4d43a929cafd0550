// An app on yjs as a replica.

import { Misuse } from "./errors.js";

const FOUNDER = 65;
const REMOTE = "remote";

/** @typedef {{ label: string, update: Uint8Array, isUndoable?: boolean }} Op */

/**
 * @param {any} Y
 * @param {import("./yjs.js").App<any>} app
 */
export function yjsApp(Y, app) {
  // A random guid costs more than all the rest of a new document.
  const founder = new Y.Doc({ guid: "" });
  founder.clientID = FOUNDER;
  app.start(founder);
  const start = Y.encodeStateAsUpdate(founder);

  /**
   * @param {any} value
   * @returns {unknown}
   */
  function read(value) {
    if (value instanceof Y.Map) return Object.fromEntries(Array.from(value.entries(), ([key, item]) => [key, read(item)]));
    if (value instanceof Y.Array) return value.toArray().map(read);
    if (!(value instanceof Y.Text)) return value instanceof Y.AbstractType ? value.toJSON() : value;
    const runs = value.toDelta();
    if (runs.every((/** @type {any} */ run) => !run.attributes && typeof run.insert === "string")) return value.toString();
    // Where one run ends and the next begins is no part of what a user reads.
    const letters = (/** @type {any} */ run) => (typeof run.insert === "string" ? run.insert.split("") : [read(run.insert)]);
    return runs.flatMap((/** @type {any} */ run) => letters(run).map((/** @type {unknown} */ letter) => [letter, run.attributes ?? {}]));
  }

  class YjsApp {
    /** @type {Uint8Array[]} */
    outbox = [];
    doc = new Y.Doc({ guid: "" });

    /**
     * @param {number} id
     * @param {Uint8Array} state
     */
    constructor(id, state) {
      this.id = id;
      const getRoots = () => Array.from(founder.share, ([name, root]) => this.doc.get(name, root.constructor));
      if (!app.loadsFirst) getRoots();
      this.doc.on("update", (/** @type {Uint8Array} */ update, /** @type {unknown} */ origin) => {
        if (origin !== REMOTE) this.outbox.push(update);
      });
      Y.applyUpdate(this.doc, state, REMOTE);
      // Every replica cleans up the starting document alike.
      if (state === start) this.outbox = [];
      // Only now, for yjs changes an id that it meets in an update.
      this.doc.clientID = id + 1;
      const roots = getRoots();
      // A manager keeps what was removed, so an app without undo gets none.
      if (app.undo === false) return;
      // A clean-up after a remote update has no origin, so edits have one by which the manager tells them apart.
      this.manager = new Y.UndoManager(roots, { captureTimeout: 0, trackedOrigins: new Set(["local"]) });
    }

    /**
     * @param {string} label
     * @returns {Op[]}
     */
    sent(label) {
      return this.outbox.length === 0 ? [] : [{ label, update: Y.mergeUpdates(this.outbox.splice(0)) }];
    }

    /** @param {import("./index.js").Choices} choices */
    edit(choices) {
      const reading = () => this.undo && JSON.stringify(this.value());
      const before = reading();
      const words = this.doc.transact(() => app.edit(this.doc, choices), "local");
      if (this.doc.share.size > founder.share.size) throw new Misuse("an edit uses a root that `start` does not; get it there too");
      const [op] = this.sent(words ?? "an edit that gave no words");
      // The manager passes over an edit that changed nothing, and takes back the one before.
      return op && { ...op, isUndoable: before !== reading() };
    }

    /** @param {Op} op */
    apply(op) {
      Y.applyUpdate(this.doc, op.update, REMOTE);
    }

    /** @param {Op[]} ops */
    applyBatch(ops) {
      Y.applyUpdate(this.doc, Y.mergeUpdates(ops.map((op) => op.update)), REMOTE);
    }

    value() {
      return Object.fromEntries(Array.from(this.doc.share, ([name, root]) => [name, read(root)]));
    }

    replies() {
      return this.sent("yjs's clean-up");
    }

    reload() {
      return this.join(this.id);
    }

    /** @param {number} id */
    join(id) {
      return new YjsApp(id, Y.encodeStateAsUpdate(this.doc));
    }

    /** @param {YjsApp} other */
    merge(other) {
      Y.applyUpdate(this.doc, Y.encodeStateAsUpdate(other.doc), REMOTE);
    }

    invariant = app.invariant && (() => app.invariant?.(this.doc));

    undo = app.undo === false ? undefined : (/** @type {Op} */ op) => (op.isUndoable ? this.undoOrRedo("undo") : null);

    redo = app.undo === false ? undefined : () => this.undoOrRedo("redo");

    /** @param {"undo" | "redo"} direction */
    undoOrRedo(direction) {
      if (this.manager[`${direction}Stack`].length === 0) return null;
      this.manager[direction]();
      return this.sent(direction);
    }
  }

  return (/** @type {number} */ id) => new YjsApp(id, start);
}
