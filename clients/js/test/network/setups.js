// Every bundled network: the right ones, and those with a fault and the law that it breaks.

import "../../src/network.js";

import { NOTES_MISTAKES, notes } from "../browser/notes.js";
import { keysAndHeads, repos } from "./automerge-repo.js";
import { CHECKLIST_MISTAKES, checklist } from "./checklist.js";
import { hocuspocus } from "./hocuspocus.js";
import { MISTAKES, provider } from "./provider.js";
import { persisted, reconnecting } from "./tinybase.js";
import { WORLD } from "./world.js";
import { textAndPresence, yWebsocket } from "./y-websocket.js";

const STAR = { topology: "star" };

const twins = (isWrong) => Object.entries(WORLD).map(([name, [start, law, options]]) => [name, [(node) => start(node, isWrong), options, law]]);

export const RIGHT = {
  ...Object.fromEntries(twins(false).map(([name, setup]) => [`${name}-right`, setup])),
  provider: [provider(), { backups: true }],
  notes: [notes(), STAR],
  checklist: [checklist(), { backups: true }],
  "y-websocket": [yWebsocket(), { ...STAR, crashes: true }],
  hocuspocus: [hocuspocus, { ...STAR, crashes: true }],
  "tinybase-loaded": [persisted(true), { replicas: 1, autosave: "5s" }],
  // It stays offline if one read fails: see docs/findings.md.
  "automerge-repo": [repos(), { diskErrors: false }],
};

export const WRONG = {
  ...Object.fromEntries(twins(true)),
  ...Object.fromEntries(Object.entries(MISTAKES).map(([name, [law, options]]) => [name, [provider(name), options, law]])),
  ...Object.fromEntries(Object.entries(CHECKLIST_MISTAKES).map(([name, law]) => [name, [checklist(name), { crashes: true }, law]])),
  ...Object.fromEntries(Object.entries(NOTES_MISTAKES).map(([name, mistake]) => [name, [notes(name), STAR, mistake.at(-1)]])),
  "y-websocket-presence": [yWebsocket(textAndPresence), { ...STAR, settleTime: "10s" }, "convergence"],
  "tinybase-loading": [persisted(false), { replicas: 1, autosave: "5s" }, "no-lost-edit"],
  "tinybase-reconnecting": [reconnecting("tinybase"), STAR, "convergence"],
  "automerge-repo-heads": [repos(keysAndHeads), { topology: "line", crashes: false }, "convergence"],
  "automerge-repo-lossy": [repos(), { lossy: true, crashes: false, laws: ["quiescence"] }, "quiescence"],
};
