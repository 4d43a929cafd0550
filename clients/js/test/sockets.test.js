// The simulated sockets see what those of `ws` and of Node see, when they play the same scripts.

import { checkNetwork, webSocketClient, webSocketServer } from "../src/network.js";

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { PATH, SCRIPTS } from "./sockets/scripts.js";

const flags = typeof WebSocket === "undefined" ? ["--experimental-websocket"] : [];
const real = JSON.parse(execFileSync(process.execPath, [...flags, fileURLToPath(new URL("sockets/real.js", import.meta.url))], { encoding: "utf8", timeout: 60_000 }));

/** The logs of each history in which both ends have closed, and no link was cut. */
async function simulated({ server, client, parts = [] }) {
  const histories = [];
  const start = (node) => {
    if (node.id === 0) histories.push({ logs: { server: [], client: [] }, closes: 0, isCut: false });
    const history = histories.at(-1);
    const play = (script, end, socket, request) => {
      script(socket, (line) => history.logs[end].push(line), request);
      socket.addEventListener("close", () => history.closes++);
      socket.addEventListener("error", () => {});
    };
    const { WebSocket, link } = node.id === 0 ? webSocketServer(node, (...given) => play(server, "server", ...given)) : webSocketClient(node);
    let isStarted = node.id === 0;
    return {
      ...link,
      connected(to) {
        link.connected(to);
        if (!isStarted) play(client, "client", new WebSocket(`ws://server${PATH}`, ...parts));
        isStarted = true;
      },
      disconnected: (to) => ((history.isCut = true), link.disconnected(to)),
      edit: () => "nothing",
      value: () => history.closes,
    };
  };
  await checkNetwork(start, { seed: 1, histories: 40, maxOps: 4, replicas: 2, maxStall: 0, laws: ["quiescence"], saveIn: null });
  return histories.filter(({ closes, isCut }) => closes === 2 && !isCut).map(({ logs }) => logs);
}

for (const [name, script] of Object.entries(SCRIPTS)) {
  test(name, async () => {
    const logs = await simulated(script);
    assert.ok(logs.length > 0 && real[name].client.length > 0);
    logs.forEach((log) => assert.deepEqual(log, real[name]));
  });
}

test("an error that nobody listens for is thrown, where a socket is used as one of ws", async () => {
  const start = (listen) => (node) => {
    const { WebSocket, link } = node.id === 0 ? webSocketServer(node, () => {}) : webSocketClient(node);
    return { ...link, value: () => 0, edit: WebSocket && (() => ((socket) => (listen(socket), socket.close(), "dial"))(new WebSocket("ws://server"))) };
  };
  const options = { seed: 1, histories: 20, maxOps: 2, replicas: 2, laws: ["quiescence"], saveIn: null };
  await assert.rejects(checkNetwork(start((socket) => socket.on("open", () => {})), options), /could not be made/);
  await checkNetwork(start((socket) => socket.on("error", () => {})), options);
  await checkNetwork(start((socket) => socket.addEventListener("open", () => {})), options);
});
