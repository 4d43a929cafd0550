// RxDB's replication over HTTP, with Dexie storage. The server keeps its rows in memory and on its disk.
import { checkNetwork } from "crdtcheck/network";
import { test } from "node:test";

async function server(node) {
  let [rows, queue] = [(await node.disk.get("rows")) ?? [], Promise.resolve()];
  const append = async (documents) => {
    const longer = [...rows, ...documents.filter(({ id }) => !rows.some((row) => row.id === id))];
    await node.disk.put("rows", longer);
    rows = longer;
  };
  async function fetch(request) {
    const { documents, after } = await request.json();
    if (documents) await (queue = queue.then(() => append(documents)));
    return Response.json(documents ? [] : { documents: rows.slice(after), checkpoint: { after: rows.length } });
  }
  return { fetch, value: () => rows.map((row) => row.text).sort() };
}

async function client(node) {
  const { createRxDatabase } = await node.import("rxdb/plugins/core");
  const { getRxStorageDexie } = await node.import("rxdb/plugins/storage-dexie");
  const { replicateRxCollection } = await node.import("rxdb/plugins/replication");
  const db = await createRxDatabase({ name: "app", storage: getRxStorageDexie(), multiInstance: false });
  const properties = { id: { type: "string", maxLength: 40 }, text: { type: "string" } };
  const { notes } = await db.addCollections({ notes: { schema: { version: 0, primaryKey: "id", type: "object", properties } } });
  const post = async (path, body) => (await fetch(path, { method: "POST", body: JSON.stringify(body) })).json();
  const push = { handler: (changes) => post("/push", { documents: changes.map((change) => change.newDocumentState) }) };
  const pull = { handler: (checkpoint) => post("/pull", checkpoint ?? { after: 0 }) };
  const replication = replicateRxCollection({ collection: notes, replicationIdentifier: "http", waitForLeadership: false, push, pull });
  replication.error$.subscribe((error) => ["RC_PULL", "RC_PUSH"].includes(error.code) || Promise.reject(error)); // The page reloads.
  setInterval(() => replication.reSync(), 5_000);
  return {
    edit: (choices) => notes.insert({ id: crypto.randomUUID(), text: choices.token() }).then(({ text }) => `add ${text}`),
    value: async () => (await notes.find().exec()).map((note) => note.text).sort(),
  };
}

// It pushes by the time of each write, so no clock may be set back: see docs/findings.md.
test("every note gets everywhere", () => checkNetwork((node) => (node.id === 0 ? server : client)(node), { topology: "star", clockSkew: 0 }));
