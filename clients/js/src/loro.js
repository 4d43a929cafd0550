// loro.

import { appOn, text } from "./app.js";
import { after, settled } from "./deferred.js";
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
  /** How many of its own ops it has sent. */
  counter = 0;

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

  /** Its own ops that no op of the history has carried yet. */
  sent() {
    this.doc.commit();
    const [version, peer, counter] = [this.doc.oplogVersion(), this.doc.peerIdStr, this.counter];
    this.counter = version.get(peer) ?? 0;
    version.free();
    return this.counter === counter ? [] : [this.doc.export({ mode: "updates-in-range", spans: [{ id: { peer, counter }, len: this.counter - counter }] })];
  }

  /** @param {(doc: any) => unknown} edit */
  change(edit) {
    const depth = this.manager?.undoCount?.();
    const changed = () => {
      const [update] = this.sent();
      return update ? { update, isTracked: depth === undefined || this.manager.undoCount() !== depth } : null;
    };
    this.manager?.groupStart();
    return settled(() => after(edit(this.doc), () => this.doc.commit()), changed, () => this.manager?.groupEnd());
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

  /** @param {LoroPeer} other */
  lackedOf(other) {
    return other.doc.export({ mode: "update", from: this.doc.oplogVersion() });
  }

  /** An empty root is left out: it shows once this replica has asked for it, which others cannot know. */
  read() {
    const roots = Object.entries(this.doc.getShallowValue()).map(([name, id]) => [name, read(this.Loro, this.doc.getContainerById(id))]);
    return Object.fromEntries(roots.filter(([, root]) => !isEmpty(root)));
  }

  /** @param {"undo" | "redo"} direction */
  undoOrRedo(direction) {
    const isPossible = direction === "undo" ? this.manager.canUndo() : this.manager.canRedo();
    return isPossible ? (this.manager[direction](), this.sent()) : null;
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
    open(id, state, _isStart, reloads) {
      const peer = new LoroPeer(Loro, id * IDS_OF_A_REPLICA + reloads, state);
      // loro makes no op by itself, so only what the app has set up can reply.
      return app.setup ? Object.assign(peer, { replies: () => peer.sent().map((update) => ({ label: "a change by the app", update })) }) : peer;
    },
    id: "loro",
  };
  return appOn(library, app);
}
