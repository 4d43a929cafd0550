// ShareDB, whose client reconnects as its manual says. The server keeps its documents in memory, so nothing crashes.
import { checkNetwork } from "crdtcheck/network";
import { Duplex } from "node:stream";
import { test } from "node:test";

async function server(node) {
  const backend = new (await node.import("sharedb")).default();
  const doc = backend.connect().get("lists", "shopping");
  await new Promise((resolve) => doc.create({ items: [] }, resolve));
  function websocket(socket) {
    const stream = new Duplex({ objectMode: true, read() {}, write: (message, _, done) => (socket.send(JSON.stringify(message)), done()) });
    socket.on("message", (text) => stream.push(JSON.parse(text))).on("close", () => stream.push(null));
    backend.listen(stream);
  }
  return { websocket };
}

async function client(node) {
  const { Connection } = (await node.import("sharedb/lib/client")).default;
  const { default: ReconnectingWebSocket } = await node.import("reconnecting-websocket");
  const connection = new Connection(new ReconnectingWebSocket("wss://example.com", [], { maxEnqueuedMessages: 0 }));
  const doc = connection.get("lists", "shopping");
  doc.subscribe();
  return {
    edit(choices) {
      if (!doc.type) return null;
      const at = choices.below(doc.data.items.length + 1);
      const item = doc.data.items[at];
      if (item && choices.below(4) === 0) return doc.submitOp([{ p: ["items", at], ld: item }]), `remove ${item}`;
      const letter = choices.token();
      return doc.submitOp([{ p: ["items", at], li: letter }]), `add ${letter} at ${at}`;
    },
    value: () => doc.data?.items ?? null,
  };
}

test("every list is the same", () => checkNetwork((node) => (node.id === 0 ? server : client)(node), { topology: "star" }));
