// An app as a replica, for any library.

import { after, settled, virtualizeDeferred } from "./deferred.js";
import { Misuse } from "./errors.js";
import { demandNoObjection } from "./objections.js";
import { ADAPTER } from "./session.js";
import { asFounder } from "./surroundings.js";
import { canonical, marks } from "./text.js";

// For good, since a binding that is loaded next may keep what it finds there.
virtualizeDeferred();

/** The id under which the starting document is made. A replica's is one more than its number. */
export const FOUNDER = 65;

/** @typedef {{ label: string, update?: Uint8Array, isUndoable?: boolean }} Op */
/** @typedef {{ update: Uint8Array, isTracked: boolean } | null} Change */
/** @typedef {import("./app-types.js").App<any>} Description */

/**
 * A document, with all that its library keeps beside it.
 * @typedef {object} Peer
 * @property {any} doc
 * @property {(manager: any) => void} manage Takes the app's own undo manager, or else makes one.
 * @property {(edit: (doc: any) => unknown) => Change | Promise<Change>} change It includes what the edit leaves for later.
 * @property {(updates: Uint8Array[]) => void} receive
 * @property {() => Uint8Array} save
 * @property {(other: any) => Uint8Array} [lackedOf] The diff that another peer sends for this one's version.
 * @property {() => unknown} read What its user sees.
 * @property {(direction: "undo" | "redo") => Uint8Array[] | null} undoOrRedo `null`: that stack is empty.
 * @property {() => Op[]} [replies]
 * @property {() => void} [close]
 */

/**
 * @typedef {object} Library
 * @property {string} name
 * @property {boolean} undoes
 * @property {boolean} [freesLate] Its memory is freed only between turns of the event loop.
 * @property {(author: number) => Uint8Array} start Runs the app's `start` in a new document, and gives its state.
 * @property {(id: number, state: Uint8Array | null, isStart: boolean, reloads: number) => Peer} open
 * @property {string} id The name under which the engine has the library's known bugs.
 */

/** How far a replica has come, where each runs `start` itself: it is empty, has others' content, or has sent its own. */
const [BLANK, FILLED, STARTED] = [0, 1, 2];

/** The arrays that stand for texts with marks, whose letters are no items. */
const texts = new WeakSet();

/**
 * How many keys and items a value has, at any depth.
 * @param {unknown} value
 * @returns {number}
 */
function size(value) {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return 0;
  if (Array.isArray(value) && texts.has(value)) return value.reduce((sum, [letter]) => sum + (typeof letter === "string" ? 0 : 1 + size(letter)), 0);
  return Object.values(value).reduce((sum, part) => sum + 1 + size(part), 0);
}

/** The characters below this are no tokens. */
const ASCII = 128;

/**
 * Whether letters have gone, which a mark may have covered, and none but tokens have come. A text reads like a plain
 * string, and one of those that is overwritten has new letters.
 * @param {string} after
 * @param {string} before
 */
function onlyLacksLetters(after, before) {
  // A character that is beyond its end is not counted.
  const gone = new Int32Array(ASCII);
  for (let place = 0; place < before.length; place++) gone[before.charCodeAt(place)]++;
  for (let place = 0; place < after.length; place++) gone[after.charCodeAt(place)]--;
  return gone.every((count) => count >= 0) && gone.some((count) => count > 0);
}

/**
 * A string, or else each letter or embed beside its marks. Where a library ends a run is no part of what a user reads.
 * @param {{ insert: unknown, attributes?: object }[]} runs
 * @param {(embed: any) => unknown} read
 */
export function text(runs, read) {
  const isPlain = runs.every((run) => typeof run.insert === "string" && Object.keys(run.attributes ?? {}).length === 0);
  if (isPlain) return runs.map((run) => run.insert).join("");
  const letters = (/** @type {unknown} */ insert) => (typeof insert === "string" ? insert.split("") : [read(insert)]);
  const all = runs.flatMap((run) => letters(run.insert).map((letter) => [letter, run.attributes ?? {}]));
  runs.forEach((run) => run.attributes && marks.add(run.attributes));
  texts.add(all);
  return all;
}

/**
 * @param {Library} library
 * @param {Description} app
 */
export function appOn(library, app) {
  for (const part of /** @type {const} */ (["start", "edit"])) {
    if (typeof app?.[part] !== "function") throw new Misuse(`an app needs the function ${part}`);
  }
  const startBy = (/** @type {number} */ founder) => asFounder(founder, () => library.start(founder));
  const sharedStart = startBy(FOUNDER);
  /** @type {Uint8Array[]} */
  const ownStarts = [];
  const undoes = library.undoes && app.undo !== false;
  const hasInvariant = app.invariant !== undefined || (app.views?.length ?? 0) > 0;

  class AppReplica {
    stage = BLANK;
    /** @type {((doc: any) => unknown)[]} */
    views = [];
    /**
     * What a view threw after the last step.
     * @type {{ error: unknown } | null}
     */
    objection = null;
    /**
     * What the app's `setup` had changed before the reload, if that was the replica's first step.
     * @type {Op[]}
     */
    unsent = [];

    /**
     * @param {number} id
     * @param {Uint8Array | null} state
     * @param {number} reloads
     */
    constructor(id, state, reloads) {
      this.id = id;
      this.reloads = reloads;
      this.peer = library.open(id + 1, state, state === sharedStart, reloads);
    }

    /**
     * @param {number} id
     * @param {Uint8Array | null} state
     * @param {number} stage
     */
    static open(id, state, stage, reloads = 0) {
      const replica = new AppReplica(id, state, reloads);
      return after(replica.take([], stage), () => replica);
    }

    /**
     * Takes these updates. The app is set up as soon as the document has content.
     * @param {Uint8Array[]} updates
     * @param {number} stage
     */
    take(updates, stage) {
      const [{ peer }, isFirst] = [this, this.stage === BLANK && stage !== BLANK];
      const work = () => {
        if (updates.length > 0) peer.receive(updates);
        return isFirst ? app.setup?.(peer.doc) : undefined;
      };
      return settled(work, (context) => {
        if (isFirst) {
          this.context = context;
          if (undoes) peer.manage(app.undoManager?.(peer.doc, context));
          this.views = app.views?.map((open) => open(peer.doc, context)) ?? [];
        }
        this.stage = Math.max(this.stage, stage);
        this.refresh();
      });
    }

    refresh() {
      this.objection = null;
      try {
        for (const view of this.views) demandNoObjection("a view", view(this.peer.doc));
      } catch (error) {
        this.objection = { error };
      }
    }

    /** @param {import("./index.js").Choices & { areTokensCounted?: boolean, noteRemoval(): void }} choices */
    edit(choices) {
      if (this.stage !== STARTED) {
        const update = (ownStarts[this.id] ??= startBy(FOUNDER + 1 + this.id));
        return after(this.take([update], STARTED), () => ({ label: "start", update }));
      }
      const isWatched = undoes || choices.areTokensCounted || app.value !== undefined;
      // As text and as a number, since an app's own value may be an object that the edit changes.
      const measure = (value = isWatched && this.value()) => ({ text: canonical(value), size: size(value) });
      const before = measure();
      /** @type {string | null | undefined} */
      let words;
      const changed = this.peer.change((doc) => after(app.edit(doc, choices, this.context), (said) => (words = said)));
      return after(changed, (change) => {
        const now = measure();
        // An edit that the editor shows and the document lacks has still been made, and the others will differ.
        if (change === null && (app.value === undefined || now.text === before.text)) return null;
        if (choices.areTokensCounted && (now.size < before.size || onlyLacksLetters(now.text, before.text))) choices.noteRemoval();
        this.refresh();
        // A manager passes over an edit that changed nothing, and takes back the one before.
        const isUndoable = undoes && change?.isTracked && now.text !== before.text;
        return { label: words ?? "an edit that gave no words", update: change?.update, isUndoable };
      });
    }

    /** @param {Op} op */
    apply(op) {
      return this.applyBatch([op]);
    }

    /** @param {Op[]} ops */
    applyBatch(ops) {
      return this.take(ops.flatMap((op) => op.update ?? []), FILLED);
    }

    value() {
      return app.value && this.stage !== BLANK ? app.value(this.peer.doc, this.context) : this.peer.read();
    }

    reload() {
      const unsent = this.replies?.() ?? [];
      return after(AppReplica.open(this.id, this.peer.save(), this.stage, this.reloads + 1), (replica) => Object.assign(replica, { unsent }));
    }

    /**
     * A device that is handed a document does not make one.
     * @param {number} id
     */
    join(id) {
      return AppReplica.open(id, this.peer.save(), this.stage === BLANK ? BLANK : STARTED);
    }

    /** @param {AppReplica} other */
    merge(other) {
      // One way takes the whole state, and the other only what it lacks, as a provider does when it connects.
      const diff = this.id > other.id ? this.peer.lackedOf?.(other.peer) : undefined;
      return this.take([diff ?? other.peer.save()], Math.min(other.stage, FILLED));
    }

    get replies() {
      const replies = this.peer.replies?.bind(this.peer);
      return replies && (() => [...this.unsent.splice(0), ...replies()]);
    }

    specification = app.specification;

    invariant = hasInvariant ? () => this.judge() : undefined;

    judge() {
      if (this.objection) throw this.objection.error;
      return this.stage === BLANK ? undefined : app.invariant?.(this.peer.doc, this.context);
    }

    undo = undoes ? (/** @type {Op} */ op) => (op.isUndoable ? this.undoOrRedo("undo") : null) : undefined;

    redo = undoes ? () => this.undoOrRedo("redo") : undefined;

    /** @param {"undo" | "redo"} direction */
    undoOrRedo(direction) {
      return settled(() => this.peer.undoOrRedo(direction), (updates) => {
        this.refresh();
        return updates?.map((update) => ({ label: direction, update })) ?? null;
      });
    }

    dispose() {
      if (this.stage !== BLANK) app.teardown?.(this.context);
      this.peer.close?.();
    }
  }

  // Saved counterexamples are kept under this name.
  Object.defineProperty(AppReplica, "name", { value: library.name });
  const make = (/** @type {number} */ id) => (app.startOnEach ? AppReplica.open(id, null, BLANK) : AppReplica.open(id, sharedStart, STARTED));
  const cannotHave = [...(undoes ? [] : ["undo", "redo"]), "invariant", "specification"];
  // The fault of an undo manager or an editor that the app brings cannot be told from the library's.
  const known = app.undoManager === undefined && app.value === undefined ? library.id : undefined;
  return Object.assign(make, { [ADAPTER]: { library: known, cannotHave, freesLate: library.freesLate } });
}
