/** Where an edit gets its decisions. An impossible draw skips the edit. Put the simplest alternative first. */
export interface Choices {
  below(n: number): number;
  pick<T>(items: readonly T[]): T;
  flip(): boolean;
}

/** One of the ops that a replica has applied, as a specification sees it. */
export interface SeenOp<Op, Value> {
  op: Op;
  replica: number;
  seq: number;
  /** The ops of this view that its author had applied. */
  saw: SeenOp<Op, Value>[];
  readBefore: Value;
  undoes: SeenOp<Op, Value> | null;
  redoes: SeenOp<Op, Value> | null;
}

/** No method may return a promise. An op prints as its `label`, if it has one. */
export interface Replica<Op = any, Value = any> {
  edit(choices: Choices): Op | null | undefined;
  /** Throws `Refused` for an op that comes too early. */
  apply(op: Op): unknown;
  value(): Value;
  applyBatch?(ops: Op[]): unknown;
  undo?(op: Op): Op[] | null | undefined;
  redo?(op: Op): Op[] | null | undefined;
  /** Throws to fail. */
  invariant?(): unknown;
  /** Throws to fail. It must not look at this replica. */
  specification?(seen: SeenOp<Op, Value>[] & { hasGaps: boolean }, value: Value): unknown;
  reload?(): Replica<Op, Value> | null;
  merge?(other: this): unknown;
  join?(id: number): Replica<Op, Value> | null;
  compact?(stable: Op[]): unknown;
  replies?(): Op[];
}

export interface Counterexample {
  law: string;
  ops: number;
  text: string;
}

export interface Options {
  name?: string;
  laws?: string[];
  delivery?: `${"causal" | "fifo" | "unordered"}${"" | "-at-least-once"}`;
  buffersEarlyOps?: boolean;
  undoScope?: "latest-own" | "any-own" | "any";
  observed?: boolean;
  replicas?: number;
  seed?: number | bigint;
  /** Such as "90s" or "10m". */
  time?: string;
  histories?: number;
  exhaustive?: number;
  maxOps?: number;
  hangLimit?: string;
  /** The folder for counterexamples; `null` turns files off. */
  saveIn?: string | null;
  ignore?: (found: Counterexample) => boolean;
}

/** Rejects with a `CheckError` if a law fails or nothing could be tested. */
export function check<Op, Value>(make: (id: number) => Replica<Op, Value>, options?: Options): Promise<void>;

/** The wall clock of the replica being driven, in milliseconds. */
export function now(): number;

export class Refused extends Error {}

export class CheckError extends Error {
  law: string | null;
  ops: number | null;
}
