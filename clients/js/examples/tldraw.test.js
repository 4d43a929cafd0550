// tldraw's sync. The server keeps its room in memory, so nothing crashes.
import { checkNetwork, excuse } from "crdtcheck/network";
import assert from "node:assert";
import { test } from "node:test";

// It asks the page whether that is hidden, and how sharp.
Object.assign(globalThis, { document: new EventTarget(), devicePixelRatio: 1 });

async function server(node) {
  const room = new (await node.import("@tldraw/sync-core")).TLSocketRoom({});
  return { websocket: (socket, request) => room.handleSocketConnect({ sessionId: request.url, socket }), dispose: () => room.close() };
}

async function client(node) {
  const { ClientWebSocketAdapter, TLSyncClient } = await node.import("@tldraw/sync-core");
  const { PageRecordType, createTLSchema } = await node.import("@tldraw/tlschema");
  const { Store } = await node.import("@tldraw/store");
  const store = new Store({ schema: createTLSchema(), props: { defaultName: "" } });
  const socket = new ClientWebSocketAdapter(() => `wss://example.com/${node.id}`);
  let isLoaded = false;
  const presence = (await node.import("@tldraw/state")).atom("presence", null);
  const sync = new TLSyncClient({ store, socket, presence, onLoad: () => (isLoaded = true), onSyncError: assert.fail });
  const pages = () => store.allRecords().filter(({ typeName, name }) => typeName === "page" && name.length === 1);
  return {
    edit(choices) {
      if (!isLoaded) return null;
      const page = choices.below(4) === 3 && choices.pick(pages());
      // A reconnect may undo a removal that is not flushed, or push the page again: see docs/findings.md.
      if (page) return store.remove([page.id]), store._flushHistory(), excuse(page.name), `remove the page ${page.name}`;
      const name = choices.token();
      return store.put([PageRecordType.create({ name, index: "a1" })]), `add the page ${name}`;
    },
    value: () => pages().map((page) => page.name).sort(),
    dispose: () => (sync.close(), socket.close()),
  };
}

test("every page gets everywhere", () => checkNetwork((node) => (node.id === 0 ? server : client)(node), { topology: "star" }));
