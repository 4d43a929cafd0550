// A behaviour of RxDB, confirmed without crdtcheck.

import "fake-indexeddb/auto";

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";

const require = createRequire(import.meta.url);

/** Opens the database with new copies of its modules, as after a restart. It adds a note, and gives all that it has pushed. */
async function addAndPush(id) {
  Object.keys(require.cache).filter((path) => path.includes("/rxdb/")).forEach((path) => delete require.cache[path]);
  const storage = require("rxdb/plugins/storage-dexie").getRxStorageDexie();
  const db = await require("rxdb/plugins/core").createRxDatabase({ name: "app", storage, multiInstance: false });
  const schema = { version: 0, primaryKey: "id", type: "object", properties: { id: { type: "string", maxLength: 9 } } };
  const [{ notes }, pushed] = [await db.addCollections({ notes: { schema } }), []];
  await notes.insert({ id });
  const push = { handler: async (changes) => (pushed.push(...changes.map((change) => change.newDocumentState.id)), []) };
  const options = { collection: notes, replicationIdentifier: "http", waitForLeadership: false, push };
  await require("rxdb/plugins/replication").replicateRxCollection(options).awaitInSync();
  await db.close();
  return pushed;
}

test("a note that is added offline after a restart is never pushed if the clock has been set back", async (context) => {
  const [pushed, now] = [[await addAndPush("first"), await addAndPush("second")], Date.now];
  context.mock.method(Date, "now", () => now() - 30_000);
  assert.deepEqual([...pushed, await addAndPush("third")], [["first"], ["second"], []]);
});
