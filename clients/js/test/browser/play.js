// Plays scripts in a node of a network with no faults.

import { checkNetwork } from "../../src/network.js";

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const HISTORY = `format = 4\nlaw = "convergence"\nnetwork = true\nreplicas = 2\n[[step]]\nheal = true\n[[step]]\nreplica = 1\nedit = "play"\nchoices = []\n[[step]]\nheal = true`;

/** Gives each script's result under its name. */
export async function inANode(scripts, server = () => ({ value: () => 0 })) {
  const [results, folder] = [{}, mkdtempSync(join(tmpdir(), "crdtcheck-"))];
  const playAll = async () => {
    for (const [name, script] of Object.entries(scripts)) results[name] = await script("http://server");
    return "play";
  };
  writeFileSync((process.env.CRDTCHECK_REPLAY = join(folder, "history.toml")), HISTORY);
  const { log } = console;
  console.log = () => {};
  try {
    await checkNetwork((node) => (node.id === 0 ? server(node) : { edit: playAll, value: () => 0 }), { saveIn: null });
  } finally {
    console.log = log;
    delete process.env.CRDTCHECK_REPLAY;
    rmSync(folder, { recursive: true });
  }
  return JSON.parse(JSON.stringify(results));
}
