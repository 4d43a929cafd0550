// automerge, which has no undo of its own.

import { appOn, text } from "./app.js";
import { isPromise } from "./context.js";
import { Misuse } from "./errors.js";

/**
 * @param {any} Automerge
 * @param {any} doc
 * @param {any} part
 * @param {(string | number)[]} path
 * @returns {unknown}
 */
function read(Automerge, doc, part, path) {
  if (typeof part === "string") {
    const run = (/** @type {any} */ span) => ({ insert: span.value, attributes: span.marks });
    return text(Automerge.spans(doc, path).map(run), (block) => JSON.parse(JSON.stringify(block)));
  }
  if (Automerge.isCounter(part)) return part.value;
  if (Automerge.isImmutableString(part)) return part.toString();
  if (Array.isArray(part)) return part.map((item, index) => read(Automerge, doc, item, [...path, index]));
  if (part?.constructor !== Object) return part;
  return Object.fromEntries(Object.entries(part).map(([key, item]) => [key, read(Automerge, doc, item, [...path, key])]));
}

class AutomergePeer {
  /**
   * @param {any} Automerge
   * @param {number} id
   * @param {Uint8Array | null} state
   */
  constructor(Automerge, id, state) {
    const actor = id.toString(16).padStart(2, "0");
    this.Automerge = Automerge;
    this.doc = state ? Automerge.load(state, { actor }) : Automerge.init({ actor });
  }

  /** @param {import("./automerge.js").UndoManager<any>} own */
  manage(own) {
    this.manager = own;
  }

  /** @param {(draft: any) => unknown} edit */
  change(edit) {
    const [{ Automerge }, before] = [this, this.Automerge.getHeads(this.doc)];
    // The time is part of a change's hash, so it is fixed.
    this.doc = Automerge.change(this.doc, { time: 0 }, (/** @type {unknown} */ draft) => {
      if (isPromise(edit(draft))) throw new Misuse("an automerge draft lasts only until its function returns, so start and edit cannot be asynchronous");
    });
    const hasChanged = String(Automerge.getHeads(this.doc)) !== String(before);
    return hasChanged ? { update: Automerge.saveSince(this.doc, before), isTracked: true } : null;
  }

  /** @param {Uint8Array[]} updates */
  receive(updates) {
    this.doc = this.Automerge.loadIncremental(this.doc, new Uint8Array(Buffer.concat(updates)));
  }

  save() {
    return this.Automerge.save(this.doc);
  }

  read() {
    return read(this.Automerge, this.doc, this.doc, []);
  }

  /** @param {"undo" | "redo"} direction */
  undoOrRedo(direction) {
    if (!(direction === "undo" ? this.manager?.canUndo() : this.manager?.canRedo())) return null;
    const change = this.change((draft) => this.manager?.[direction](draft));
    return change ? [change.update] : [];
  }

  close() {
    this.Automerge.free(this.doc);
  }
}

/**
 * @param {any} Automerge
 * @param {import("./app-types.js").App<any>} app
 */
export function automergeApp(Automerge, app) {
  if (typeof Automerge?.isImmutableString !== "function" || typeof Automerge.spans !== "function") {
    throw new Misuse('automergeApp needs automerge 3; pass it the `Automerge` of `import * as Automerge from "@automerge/automerge"`');
  }
  /** @type {import("./app.js").Library} */
  const library = {
    name: "AutomergeApp",
    undoes: app?.undoManager !== undefined,
    start(author) {
      const founder = new AutomergePeer(Automerge, author, null);
      founder.change(app.start);
      return founder.save();
    },
    open: (id, state) => new AutomergePeer(Automerge, id, state),
    id: "automerge",
  };
  return appOn(library, app);
}
