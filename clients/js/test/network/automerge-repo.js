// Repos of automerge-repo with storage, which share one document.

import { automergeRepoAdapters } from "../../src/network.js";

import * as Automerge from "@automerge/automerge";
import { Repo } from "@automerge/automerge-repo";

const docId = "4NMNnkMhL8jXrdJ9jamS58PAVdXu";
const START = Automerge.save(Automerge.change(Automerge.init("00"), { time: 0 }, (doc) => (doc.first = 0)));

function edit(handle, choices) {
  if (choices.below(3) === 2) {
    const key = choices.pick(Object.keys(handle.doc()).sort());
    handle.change((doc) => delete doc[key]);
    choices.discards();
    return `delete ${key}`;
  }
  const key = choices.token();
  handle.change((doc) => (doc[key] = 1));
  return `put ${key}`;
}

/** `read` gives the value, from the document's handle. */
export const repos = (read = (handle) => handle.doc()) => async (node) => {
  const { network, storage, link } = automergeRepoAdapters(node);
  const repo = new Repo({ network: [network], storage, peerId: `r${node.id}` });
  const isStored = (await storage.loadRange([docId, "snapshot"])).length > 0;
  const handle = isStored ? await repo.find(docId) : repo.import(START, { docId });
  return { ...link, edit: (choices) => edit(handle, choices), value: () => read(handle), save: () => repo.flush() };
};

export const keysAndHeads = (handle) => [handle.doc(), [...handle.heads()].sort()];

/** Node 0 has the document, and each other asks for it at its start. `tell` gets whether that was found, and when. */
export const finding = (tell) => (node) => {
  const { network, link } = automergeRepoAdapters(node);
  const [repo, began] = [new Repo({ network: [network], peerId: `r${node.id}` }), performance.now()];
  if (node.id === 0) repo.import(START, { docId });
  else repo.find(docId).then(() => true, () => false).then((isFound) => tell({ isFound, hasHeard, wait: performance.now() - began }));
  let [edits, hasHeard] = [0, false];
  const receive = (from, message) => ((hasHeard = true), link.receive(from, message));
  return { ...link, receive, edit: () => `edit ${++edits}`, value: () => null };
};
