/** Thrown by `apply` for an op that comes too early. */
export class Refused extends Error {}

/** A law fails, or nothing could be tested. */
export class CheckError extends Error {
  name = "CheckError";

  /**
   * @param {string} message
   * @param {string | null} law
   * @param {number | null} ops
   * @param {unknown} cause
   */
  constructor(message, law, ops, cause) {
    super(message, cause === undefined ? {} : { cause });
    this.law = law;
    this.ops = ops;
  }
}

/** The check cannot go on. It is no counterexample. */
export class Misuse extends Error {
  /** @param {string} cause */
  constructor(cause) {
    super(`crdtcheck: ${cause}`);
  }
}
