import type { Choices, Replica } from "./index.js";

export interface App<Doc> {
  /** Fills the document that all replicas share at first. It must get every root that an edit uses. */
  start(doc: Doc): unknown;
  /** Makes one edit and says what it did, or changes nothing and returns null. */
  edit(doc: Doc, choices: Choices): string | null | undefined;
  /** Throws to fail. */
  invariant?(doc: Doc): unknown;
  /** `false` for an app that offers no undo. */
  undo?: boolean;
  /** `true` for an app that loads a stored document before it gets the roots. A text of yjs then mistakes its styles. */
  loadsFirst?: boolean;
}

/** An app on yjs, ready for `check`. `Y` is your own import of yjs. */
export function yjsApp<Doc>(Y: { Doc: new (options?: any) => Doc }, app: App<Doc>): (id: number) => Replica;
