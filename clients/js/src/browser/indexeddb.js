// IndexedDB, on fake-indexeddb. What is added here is that a commit takes a disk call, that a crash takes back what was
// not committed, and that each tab's listeners run as that tab. That takes some of the package's private parts.

import { inFull } from "../network/messages.js";
import { missing, optional } from "./optional.js";

/** @typedef {import("./browser.js").Browser} Browser */

const PACKAGE = "fake-indexeddb";
export const CLASSES = ["Cursor", "CursorWithValue", "Database", "Factory", "Index", "KeyRange", "ObjectStore", "OpenDBRequest", "Request", "Transaction", "VersionChangeEvent"].map((name) => `IDB${name}`);

/**
 * Whose each connection is, and each request to open or delete a database.
 * @type {WeakMap<object, Browser>}
 */
const owners = new WeakMap();
/**
 * For each transaction of a history that is transcribed, its writes in words.
 * @type {WeakMap<object, string[]>}
 */
const writes = new WeakMap();
/** @type {WeakSet<object>} */
const committing = new WeakSet();

/** @param {any} target */
const ownerOf = (target) => owners.get(target) ?? owners.get(target.db ?? target.transaction?.db);

/** @type {any} */
let loaded;

/** The package, unless it is not installed. */
export function library() {
  return (loaded ??= prepared(optional(PACKAGE)));
}

/**
 * @param {any} prototype
 * @param {string} name
 * @param {(self: any, owner: Browser, real: () => any, parts: any[]) => unknown} own It is called for what a node owns.
 */
function override(prototype, name, own) {
  const real = prototype[name];
  prototype[name] = function (/** @type {any[]} */ ...parts) {
    const owner = ownerOf(this);
    return owner ? own(this, owner, () => real.apply(this, parts), parts) : real.apply(this, parts);
  };
}

/** @param {any} library */
function prepared(library) {
  if (library === undefined) return undefined;
  override(Object.getPrototypeOf(library.IDBRequest.prototype), "dispatchEvent", (target, owner, dispatch) => {
    if (target instanceof library.IDBOpenDBRequest && target.readyState === "done" && target.result) owners.set(target.result, owner);
    try {
      return owner.life.enter(dispatch);
    } catch (error) {
      owner.life.fail(Object(error).errors?.[0] ?? error);
      throw error;
    }
  });
  override(library.IDBTransaction.prototype, "_start", (transaction, owner, goOn) => owner.life.enter(() => (needsCommit(transaction) ? commit(transaction, owner, goOn) : goOn())));
  // The package would wait for a pending commit in a loop.
  override(library.IDBDatabase.prototype, "close", (connection, _owner, close) => {
    const closeIfIdle = () => {
      const busy = connection._rawDatabase.transactions.find((/** @type {any} */ transaction) => transaction._state !== "finished");
      if (busy) ["complete", "abort"].forEach((type) => busy.addEventListener(type, closeIfIdle));
      else close();
    };
    connection._closePending = true;
    closeIfIdle();
  });
  for (const name of ["add", "put", "delete", "clear"]) {
    override(library.IDBObjectStore.prototype, name, (store, { life }, write, parts) => {
      if (life.world.transcript.isOn) writes.set(store.transaction, [...(writes.get(store.transaction) ?? []), [name, ...parts.map(inFull)].join(" ")]);
      return write();
    });
  }
  return library;
}

/**
 * Whether it has written, and has no request left. An upgrade is durable at once.
 * @param {any} transaction
 */
function needsCommit(transaction) {
  const isIdle = transaction._requests.every((/** @type {any} */ { request }) => request.readyState === "done");
  return isIdle && transaction.mode === "readwrite" && transaction._state !== "finished" && transaction._rollbackLog.length > 0;
}

/**
 * @param {any} transaction
 * @param {Browser} browser
 * @param {() => void} complete
 */
function commit(transaction, { life, disk, device }, complete) {
  transaction._state = "committing";
  committing.add(transaction);
  device.commits++;
  const words = `the transaction on ${[...transaction.objectStoreNames].map((name) => JSON.stringify(name)).join(" + ")}`;
  const end = (/** @type {() => void} */ outcome) => () => committing.delete(transaction) && (device.commits--, outcome());
  const told = () => `${words}: ${writes.get(transaction)?.join(", and ") ?? "through a cursor"}`;
  disk.call(life, { words, told, write: () => () => rollBack(transaction) }).then(end(complete), end(() => transaction._abort("UnknownError")));
}

/** @param {any} transaction */
function rollBack(transaction) {
  transaction._rollbackLog.splice(0).reverse().forEach((/** @type {() => void} */ undo) => undo());
}

/**
 * What `indexedDB` is for one life.
 * @param {Browser} browser
 */
export function factoryOf(browser) {
  const { life, device } = browser;
  const factory = () => {
    if (library() === undefined) throw life.failWith(missing(PACKAGE, "indexedDB"));
    // What a crashed node still does must not reach its device.
    return life.isDead ? new (library().IDBFactory)() : (device.factory ??= new (library().IDBFactory)());
  };
  const owned = (/** @type {object} */ request) => (owners.set(request, browser), request);
  return Object.assign(Object.create(library()?.IDBFactory.prototype ?? null), {
    open: (/** @type {unknown[]} */ ...parts) => owned(factory().open(...parts)),
    deleteDatabase: (/** @type {string} */ name) => owned(factory().deleteDatabase(name)),
    databases: () => factory().databases(),
  });
}

/**
 * Closes the connections of a tab that has crashed, and lets the other tabs' transactions go on.
 * @param {Browser} browser
 */
export function abandon(browser) {
  for (const database of browser.device.factory?._databases.values() ?? []) {
    const isItsOwn = (/** @type {object} */ part) => ownerOf(part) === browser;
    for (const transaction of database.transactions.filter(isItsOwn).reverse()) {
      if (transaction._state !== "finished") rollBack(transaction);
      if (committing.delete(transaction)) browser.device.commits--;
      Object.assign(transaction, { _state: "finished", _requests: [] });
    }
    database.connections.filter(isItsOwn).forEach((/** @type {object} */ connection) => Object.assign(connection, { _closePending: true, _closed: true }));
    database.transactions = database.transactions.filter((/** @type {object} */ transaction) => !isItsOwn(transaction));
    database.connections = database.connections.filter((/** @type {object} */ connection) => !isItsOwn(connection));
    database.transactions.forEach((/** @type {object} */ waiting) => ownerOf(waiting)?.life.run(database.processTransactions));
  }
}
