// A node's storage, channels and locks against those of a real browser. It needs `chromium` on the path.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { test } from "node:test";

import { inANode } from "./browser/play.js";
import { STORAGE } from "./browser/scripts.js";
import { newProject } from "./project.js";

const PAGE = `<script type="module">const results = {};
  for (const [name, script] of Object.entries({ ${Object.values(STORAGE)} })) results[name] = await script().catch(String);
  fetch("/", { method: "POST", body: JSON.stringify(results) });</script>`;
const FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--disable-background-networking", "--disable-component-update"];

async function inChromium(profile) {
  const server = createServer().listen(0, "127.0.0.1");
  const results = new Promise((resolve) => server.on("request", (request, response) => {
    if (request.method === "POST") resolve(json(request));
    else response.setHeader("content-type", "text/html; charset=utf-8").end(PAGE);
  }));
  await once(server, "listening");
  // Its sandbox cannot start as root, as in a container.
  const flags = [...FLAGS, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []), `--user-data-dir=${profile}`, "--remote-debugging-pipe"];
  const browser = spawn("chromium", [...flags, `http://127.0.0.1:${server.address().port}/`], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"], detached: true });
  try {
    return await results;
  } finally {
    process.kill(-browser.pid, "SIGKILL");
    await once(browser, "exit");
    server.close().closeAllConnections();
  }
}

test("storage, channels and locks behave as in Chromium", { timeout: 60_000 }, async (context) => {
  assert.deepEqual(await inANode(STORAGE), await inChromium(newProject(context)));
});
