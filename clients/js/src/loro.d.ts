import type { App, Subject } from "./app-types.js";

export type { App };

/** An app on loro-crdt 1, from 1.8 on, ready for `check`. `Loro` is your own import of it, and an `undoManager` one of its. */
export function loroApp<Doc, Context = any>(Loro: { LoroDoc: new () => Doc }, app: App<Doc, Context>): Subject;
