// Faults in how past releases of hocuspocus store a document. With RUNS=20 it counts how often a default check finds them.

import { webSocketClient, webSocketServer } from "../src/network.js";

import { test } from "node:test";

import * as Y from "yjs";

import { editText } from "../test/network/text.js";
import { foundInNetwork } from "./mended.js";

function server({ Hocuspocus }, node, settings) {
  const load = async (doc) => Y.applyUpdate(doc, (await node.disk.get("doc")) ?? Y.encodeStateAsUpdate(doc));
  const hocuspocus = new Hocuspocus({
    ...settings,
    onLoadDocument: ({ document }) => load(document),
    onStoreDocument: ({ document }) => node.disk.put("doc", Y.encodeStateAsUpdate(document)),
    // Sets aside the unload bug of docs/findings.md, which all these releases have.
    beforeUnloadDocument: ({ document }) => document === undefined || document === hocuspocus.documents.get("room") || Promise.reject(),
  });
  let isListening = true;
  const stored = async (doc = new Y.Doc()) => (await load(doc), doc);
  return {
    ...webSocketServer(node, (socket, request) => (isListening ? hocuspocus.handleConnection(socket, request) : socket.terminate())).link,
    value: async () => (hocuspocus.documents.get("room") ?? (await stored())).getText().toString(),
    ...(hocuspocus.destroy && { shutdown: () => ((isListening = false), hocuspocus.destroy()) }),
  };
}

function client({ HocuspocusProvider, HocuspocusProviderWebsocket }, node) {
  const [document, { WebSocket, link }] = [new Y.Doc(), webSocketClient(node)];
  const websocketProvider = new HocuspocusProviderWebsocket({ url: "ws://server", WebSocketPolyfill: WebSocket });
  new HocuspocusProvider({ websocketProvider, name: "room", document, broadcast: false }).attach?.();
  return { ...link, edit: (choices) => editText(document.getText(), choices), value: () => document.getText().toString() };
}

const hocuspocus = (provider, settings) => (library) => (node) => (node.id === 0 ? server(library, node, settings) : client(provider, node));

test("hocuspocus issue 738: destroy() returns before an edit is stored", async () => {
  const setup = hocuspocus(await import("hocuspocus-provider-2-7-1"), { unloadImmediately: false });
  await foundInNetwork(setup, ["hocuspocus-2-7-1", "hocuspocus-2-8-1"], ["no-lost-edit", "durability"], { topology: "star" });
});

test("hocuspocus issue 995: the next client loads the old state during a slow store", async () => {
  const setup = hocuspocus(await import("hocuspocus-provider-4-8-0"), {});
  await foundInNetwork(setup, ["hocuspocus-3-2-4", "hocuspocus-3-2-6"], ["no-lost-edit"], { topology: "star", concurrentDisk: true });
});
