// y-websocket with y-indexeddb, in two tabs and on a second device.
import { checkNetwork } from "crdtcheck/network";
import { test } from "node:test";

async function server(node) {
  const { setupWSConnection } = await node.import("@y/websocket-server/utils");
  return { websocket: setupWSConnection };
}

async function client(node) {
  const Y = await node.import("yjs");
  const { WebsocketProvider } = await node.import("y-websocket");
  const { IndexeddbPersistence } = await node.import("y-indexeddb");
  const doc = new Y.Doc();
  const persistence = new IndexeddbPersistence("room", doc);
  await persistence.whenSynced;
  const provider = new WebsocketProvider("wss://example.com", "room", doc);
  // A tab passes on what it has heard from another only when it connects: see docs/findings.md.
  setInterval(() => provider.ws?.close(), 60_000);
  const text = doc.getText();
  return {
    edit(choices) {
      const at = choices.below(text.length + 1);
      if (at < text.length && choices.below(4) === 0) return text.delete(at, 1), `remove at ${at}`;
      const letter = choices.token();
      return text.insert(at, letter), `type ${letter} at ${at}`;
    },
    value: () => text.toString(),
  };
}

const options = { topology: "star", replicas: 4, devices: [[1, 2]], autosave: "5s" };
test("tabs and devices keep every letter", () => checkNetwork((node) => (node.id === 0 ? server : client)(node), options));
