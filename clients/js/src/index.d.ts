/** Where an edit gets its decisions. An impossible draw skips the edit. Put the simplest alternative first. */
export interface Choices {
  below(n: number): number;
  pick<T>(items: readonly T[]): T;
  flip(): boolean;
  /** A character that occurs nowhere else in this history, for content that should stay until somebody removes it. */
  token(): string;
  /**
   * Draws an edit of a text or a list, given as one character for each item: at `at`, take out `remove` items and put in the
   * tokens of `insert`. The subject then has to make it, and `intent` checks that.
   */
  splice(shown: string): { at: number; remove: number; insert: string };
  /** Says that this edit may rightly remove what others add at the same time. */
  discards(): void;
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

type Awaitable<T> = T | PromiseLike<T>;

/** A method may return a promise that settles by itself. An op prints as its `label`, if it has one. */
export interface Replica<Op = any, Value = any> {
  edit(choices: Choices): Awaitable<Op | null | undefined>;
  /** Throws `Refused` for an op that comes too early. */
  apply(op: Op): unknown;
  value(): Awaitable<Value>;
  applyBatch?(ops: Op[]): unknown;
  undo?(op: Op): Awaitable<Op[] | null | undefined>;
  redo?(op: Op): Awaitable<Op[] | null | undefined>;
  /** Throws to fail, or returns `false` or its objection. */
  invariant?(): unknown;
  /** Throws to fail. It must not look at this replica. */
  specification?(seen: SeenOp<Op, Value>[] & { hasGaps: boolean }, value: Value): unknown;
  /** Returns the replica that was loaded. */
  reload?(): Awaitable<Replica<Op, Value> | null>;
  merge?(other: this): unknown;
  join?(id: number): Awaitable<Replica<Op, Value> | null>;
  compact?(stable: Op[]): unknown;
  replies?(): Awaitable<Op[]>;
  /** Called once, when this replica is no longer needed. It is not awaited. */
  dispose?(): unknown;
}

/** One line of a counterexample's history. */
export interface Step {
  replica: number;
  /** Its key in a saved file, such as "edit", "receive" or "undo". */
  kind: string;
  /** The ops that it makes, as they print. Ops are numbered from 1, in the order in which steps make them. */
  made: string[];
  /** The numbers of the ops that arrive, that are stable, or that are undone or redone. */
  about: number[];
  /** The replica whose state is merged or joined from. */
  peer: number | null;
  /** What its replica reads after it, as that prints. */
  value: string | null;
  /** Whether this is where the law is broken. */
  marked: boolean;
}

export interface Counterexample {
  law: string;
  ops: number;
  text: string;
  /** "panic" is a throw. More kinds may come. */
  kind: "panic" | "crash" | "hang" | "refusal" | "objection" | "difference" | "unreachable" | (string & {});
  /** What was thrown, objected or given as the reason for a refusal. */
  message: string | null;
  /** Where it was thrown, as a file's name and a line. */
  origin: string | null;
  /** Whether it failed on every replay, and the subject always answered alike. */
  deterministic: boolean;
  steps: Step[];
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
  /** Shortens a default check to fit this time. A test runner's time-out is found without it. */
  finishWithin?: string;
  /** One part of the search, such as "2/8". */
  shard?: string;
  /** It has no effect, since a client answers one call at a time. */
  threads?: number;
  histories?: number;
  exhaustive?: number;
  maxOps?: number;
  hangLimit?: string;
  /** The folder for counterexamples; `null` turns files off. */
  saveIn?: string | null;
  ignore?: (found: Counterexample) => boolean;
  /** For an app: `false` reports the failures that match a known bug of its library, which are otherwise set aside. */
  withoutKnownBugs?: boolean;
}

/** Rejects with a `CheckError` if a law fails or nothing could be tested. */
export function check<Op, Value>(make: (id: number) => Awaitable<Replica<Op, Value>>, options?: Options): Promise<void>;

/** The wall clock of the replica being driven, in milliseconds. */
export function now(): number;

/** From now on no law follows this token, in the present history. Any method may call it. Outside a check it does nothing. */
export function excuse(token: string): void;

/** Says that the search should meet this case. A check fails if `label` was reached and never true. Outside a check it does nothing. */
export function sometimes(label: string, condition: unknown): void;

export class Refused extends Error {}

export class CheckError extends Error {
  law: string | null;
  ops: number | null;
  counterexample: Counterexample | null;
  /** The failures that look like other bugs. */
  others: Counterexample[];
}
