import type { Choices, Replica, SeenOp } from "./index.js";

/** An app, for any of the adapters. `Context` is whatever its `setup` returns. */
export interface App<Doc, Context = any> {
  /** Runs once, and fills the document that all replicas share at first. */
  start(doc: Doc): unknown;
  /** Makes one edit and says what it did, or changes nothing and returns null. What it leaves to microtasks and timers of 0 ms is part of it. */
  edit(doc: Doc, choices: Choices, context: Context): string | null | undefined | Promise<string | null | undefined>;
  /** What its user sees, such as the text of an editor. The default is the whole document. */
  value?(doc: Doc, context: Context): unknown;
  /** Runs on every document that is opened: at the start, after a reload and on a joiner. */
  setup?(doc: Doc): Context | Promise<Context>;
  /** Runs when a document that was set up is no longer needed. */
  teardown?(context: Context): unknown;
  /** `true` for an app whose devices share no first document. Each replica's first op is then its own run of `start`. */
  startOnEach?: boolean;
  /** Throws to fail. */
  invariant?(doc: Doc, context: Context): unknown;
  /** Invariants with a memory. Each gets every document that is opened, and returns the check to make after each step. */
  views?: ((doc: Doc, context: Context) => (doc: Doc) => unknown)[];
  /** Throws to fail. An op's `label` is what `edit` said of it. */
  specification?(seen: SeenOp<{ label: string }, any>[] & { hasGaps: boolean }, value: any): unknown;
  /** `false` for an app that offers no undo. */
  undo?: boolean;
  /** The app's own undo manager, in place of the adapter's. */
  undoManager?(doc: Doc, context: Context): unknown;
}

export type Subject = (id: number) => Replica;
