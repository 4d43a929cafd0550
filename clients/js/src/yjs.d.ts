import type { App as AnyApp, Subject } from "./app-types.js";

/** Its `start` must get every root that an edit uses. Its `undoManager` is a `Y.UndoManager`. */
export interface App<Doc, Context = any> extends AnyApp<Doc, Context> {
  /** The origins of the transactions that the adapter's undo manager takes back. Without it, those of all edits. */
  undoOrigins?: unknown[];
  /** `true` for an app that loads a stored document before it gets the roots. A text of yjs then mistakes its styles. */
  loadsFirst?: boolean;
}

/** An app on yjs 13, from 13.5 on, ready for `check`. `Y` is your own import of yjs. */
export function yjsApp<Doc, Context = any>(Y: { Doc: new (options?: any) => Doc }, app: App<Doc, Context>): Subject;
