// loro.

import { appOn, text } from "./app.js";
import { Misuse } from "./errors.js";

const ALL_STEPS = 2 ** 31;
/**
 * A document that is loaded takes a new peer id, as loro asks. With the old one it may panic, which ruins the WebAssembly
 * module for good. Each replica has a range of ids, so that ties between replicas fall as they did before.
 */
const IDS_OF_A_REPLICA = 2 ** 16;

/**
 * @param {any} Loro
 * @param {any} part
 * @returns {unknown}
 */
function read(Loro, part) {
  if (!Loro.isContainer(part)) return part;
  const readPart = (/** @type {unknown} */ inner) => read(Loro, inner);
  // Without its id and its position, which no user sees.
  const node = (/** @type {any} */ one) => ({ meta: readPart(one.data), children: (one.children() ?? []).map(node) });
  try {
    switch (part.kind()) {
      case "Map":
        return Object.fromEntries(part.entries().map((/** @type {[string, unknown]} */ [key, item]) => [key, readPart(item)]));
      case "Text":
        return text(part.toDelta(), readPart);
      case "Tree":
        return part.roots().map(node);
      case "Counter":
        return part.value;
      default:
        return part.toArray().map(readPart);
    }
  } finally {
    // It would keep its document in memory.
    part.free();
  }
}

/** @param {any} value */
function isEmpty(value) {
  return !value || (typeof value === "object" && Object.keys(value).length === 0);
}

class LoroPeer {
  /**
   * @param {any} Loro
   * @param {number} id
   * @param {Uint8Array | null} state
   */
  constructor(Loro, id, state) {
    this.Loro = Loro;
    this.doc = new Loro.LoroDoc();
    this.doc.setPeerId(id);
    if (state) this.doc.import(state);
  }

  /** @param {any} own */
  manage(own) {
    this.isOwnManager = Boolean(own);
    this.manager = own ?? new this.Loro.UndoManager(this.doc, { mergeInterval: 0, maxUndoSteps: ALL_STEPS });
  }

  /** @param {() => void} work */
  updatesOf(work) {
    const [before, count] = [this.doc.oplogVersion(), this.doc.opCount()];
    try {
      work();
      this.doc.commit();
      return this.doc.opCount() === count ? [] : [this.doc.export({ mode: "update", from: before })];
    } finally {
      before.free();
    }
  }

  /** @param {(doc: any) => void} edit */
  change(edit) {
    const depth = this.manager?.undoCount?.();
    this.manager?.groupStart();
    try {
      const [update] = this.updatesOf(() => edit(this.doc));
      return update ? { update, isTracked: depth === undefined || this.manager.undoCount() !== depth } : null;
    } finally {
      this.manager?.groupEnd();
    }
  }

  /**
   * One by one, since `importBatch` empties the undo stack.
   * @param {Uint8Array[]} updates
   */
  receive(updates) {
    if (this.manager) updates.forEach((update) => this.doc.import(update));
    else this.doc.importBatch(updates);
  }

  save() {
    return this.doc.export({ mode: "snapshot" });
  }

  /** An empty root is left out: it shows once this replica has asked for it, which others cannot know. */
  read() {
    const roots = Object.entries(this.doc.getShallowValue()).map(([name, id]) => [name, read(this.Loro, this.doc.getContainerById(id))]);
    return Object.fromEntries(roots.filter(([, root]) => !isEmpty(root)));
  }

  /** @param {"undo" | "redo"} direction */
  undoOrRedo(direction) {
    const isPossible = direction === "undo" ? this.manager.canUndo() : this.manager.canRedo();
    return isPossible ? this.updatesOf(() => this.manager[direction]()) : null;
  }

  close() {
    if (!this.isOwnManager) this.manager?.free();
  }
}

/**
 * @param {any} Loro
 * @param {import("./app-types.js").App<any>} app
 */
export function loroApp(Loro, app) {
  if (typeof Loro?.UndoManager?.prototype.groupStart !== "function") {
    throw new Misuse('loroApp needs loro-crdt 1, from 1.8 on; pass it the `Loro` of `import * as Loro from "loro-crdt"`');
  }
  /** @type {import("./app.js").Library} */
  const library = {
    name: "LoroApp",
    undoes: true,
    freesLate: true,
    start(author) {
      const founder = new LoroPeer(Loro, author * IDS_OF_A_REPLICA, null);
      app.start(founder.doc);
      return founder.save();
    },
    open: (id, state, _isStart, reloads) => new LoroPeer(Loro, id * IDS_OF_A_REPLICA + reloads, state),
    id: "loro",
  };
  return appOn(library, app);
}
