import type { App as AnyApp, Subject } from "./app-types.js";

/** automerge has none, so an app with undo brings its own. `undo` and `redo` are called inside a change. */
export interface UndoManager<Doc> {
  canUndo(): boolean;
  canRedo(): boolean;
  undo(draft: Doc): unknown;
  redo(draft: Doc): unknown;
}

/** Its `start` and its `edit` are called inside a change. */
export interface App<Doc, Context = any> extends AnyApp<Doc, Context> {
  undoManager?(doc: Doc, context: Context): UndoManager<Doc>;
}

/** An app on automerge 3, ready for `check`. `Automerge` is your own import of it. */
export function automergeApp<Doc = any, Context = any>(Automerge: object, app: App<Doc, Context>): Subject;
