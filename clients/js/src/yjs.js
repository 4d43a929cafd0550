// yjs.

import { appOn, text } from "./app.js";
import { settled } from "./deferred.js";
import { Misuse } from "./errors.js";

/** The origin of the adapter's own transactions. */
const REMOTE = "remote";
/** All the transactions of one edit are one step of the undo stack, however many milliseconds they take. */
const CAPTURE_TIMEOUT = 1e9;

/**
 * @param {any} Y
 * @param {any} part
 * @returns {unknown}
 */
function read(Y, part) {
  const readPart = (/** @type {unknown} */ inner) => read(Y, inner);
  const entries = (/** @type {Iterable<[string, unknown]>} */ all) => Object.fromEntries(Array.from(all, ([key, item]) => [key, readPart(item)]));
  if (part instanceof Y.Map) return entries(part.entries());
  if (part instanceof Y.XmlElement) {
    return { [`<${part.nodeName}>`]: part.toArray().map(readPart), ...entries(Object.entries(part.getAttributes())) };
  }
  if (part instanceof Y.Array || part instanceof Y.XmlFragment) return part.toArray().map(readPart);
  // Its content is not in its parent's updates, and its id is drawn at random.
  if (part instanceof Y.Doc) return { subdocument: part.meta };
  if (!(part instanceof Y.Text)) return part instanceof Y.AbstractType ? part.toJSON() : part;
  const [letters, attributes] = [text(part.toDelta(), readPart), Object.entries(part.getAttributes())];
  return attributes.length === 0 ? letters : { "<text>": letters, ...entries(attributes) };
}

class YjsPeer {
  /** @type {Uint8Array[]} */
  outbox = [];
  isEditing = false;

  /**
   * @param {any} Y
   * @param {import("./yjs.js").App<any>} app
   * @param {Map<string, any>} roots An update does not say what type a root has.
   * @param {{ id: number, state: Uint8Array | null, isStart: boolean }} origin
   */
  constructor(Y, app, roots, { id, state, isStart }) {
    this.Y = Y;
    this.app = app;
    this.rootCount = roots.size;
    // A random guid costs more than all the rest of a new document.
    this.doc = new Y.Doc({ guid: "" });
    const getRoots = () => Array.from(roots, ([name, root]) => this.doc.get(name, root.constructor));
    if (!app.loadsFirst) getRoots();
    this.doc.on("update", (/** @type {Uint8Array} */ update, /** @type {unknown} */ origin) => {
      if (origin !== REMOTE) this.outbox.push(update);
    });
    if (state) this.receive([state]);
    // Every replica cleans up the starting document alike.
    if (isStart) this.outbox = [];
    // Only now, for yjs changes an id that it meets in an update.
    this.doc.clientID = id;
    this.roots = getRoots();
  }

  /** @param {any} own */
  manage(own) {
    this.manager = own ?? new this.Y.UndoManager(this.roots, { captureTimeout: CAPTURE_TIMEOUT, trackedOrigins: new Set() });
    if (own) return;
    // A clean-up after a remote update has no origin, like most edits, so the two are told apart by their moment.
    const { undoOrigins } = this.app;
    this.manager.trackedOrigins.has = (/** @type {unknown} */ origin) => origin === this.manager || (this.isEditing && (undoOrigins?.includes(origin) ?? true));
  }

  sent() {
    const updates = this.outbox.splice(0);
    return updates.length <= 1 ? updates : [this.Y.mergeUpdates(updates)];
  }

  /** @param {(doc: any) => unknown} edit */
  change(edit) {
    const depth = this.manager?.undoStack.length;
    const changed = () => {
      if (this.doc.share.size > this.rootCount) throw new Misuse("an edit uses a root that `start` does not; get it there too");
      const [update] = this.sent();
      return update ? { update, isTracked: this.manager?.undoStack.length !== depth } : null;
    };
    this.isEditing = true;
    return settled(() => edit(this.doc), changed, () => {
      this.isEditing = false;
      this.manager?.stopCapturing();
    });
  }

  /** @param {Uint8Array[]} updates */
  receive(updates) {
    this.Y.applyUpdate(this.doc, updates.length === 1 ? updates[0] : this.Y.mergeUpdates(updates), REMOTE);
  }

  replies() {
    return this.sent().map((update) => ({ label: "a clean-up by yjs or the app", update }));
  }

  save() {
    return this.Y.encodeStateAsUpdate(this.doc);
  }

  /** @param {YjsPeer} other */
  lackedOf(other) {
    return this.Y.encodeStateAsUpdate(other.doc, this.Y.encodeStateVector(this.doc));
  }

  read() {
    return Object.fromEntries(Array.from(this.doc.share, ([name, root]) => [name, read(this.Y, root)]));
  }

  /** @param {"undo" | "redo"} direction */
  undoOrRedo(direction) {
    if (this.manager[`${direction}Stack`].length === 0) return null;
    this.manager[direction]();
    this.manager.stopCapturing();
    return this.sent();
  }
}

/**
 * @param {any} Y
 * @param {import("./yjs.js").App<any>} app
 */
export function yjsApp(Y, app) {
  if (typeof Y?.mergeUpdates !== "function" || typeof Y.Map !== "function" || typeof Y.Text?.prototype.getAttributes !== "function") {
    throw new Misuse('yjsApp needs yjs 13, from 13.5 on; pass it the `Y` of `import * as Y from "yjs"`');
  }
  /** @type {Map<string, any>} */
  let roots;
  /** @type {import("./app.js").Library} */
  const library = {
    name: "YjsApp",
    undoes: true,
    start(author) {
      const doc = new Y.Doc({ guid: "" });
      doc.clientID = author;
      app.start(doc);
      roots = doc.share;
      return Y.encodeStateAsUpdate(doc);
    },
    open: (id, state, isStart) => new YjsPeer(Y, app, roots, { id, state, isStart }),
    id: "yjs",
  };
  return appOn(library, app);
}
