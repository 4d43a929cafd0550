import { checkNetwork } from "crdtcheck/network";
import { test } from "node:test";

async function start(node) {
  if (node.id === 0) {
    const server = await (await node.import("./server.js")).openServer(node.disk);
    return { fetch: server.app.fetch, value: server.list };
  }
  const notes = await (await node.import("./client.js")).openNotes();
  const edit = (choices) => {
    const text = choices.token();
    notes.add(text);
    return `add ${text}`;
  };
  return { edit, value: notes.list, save: notes.flush };
}

test("no note is lost", () => checkNetwork(start, { topology: "star" }));
