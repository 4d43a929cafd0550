// Mistakes that only a harsh world shows. Each subject takes `isWrong`, and without it is the right twin.

import "../../src/network.js";

import * as Y from "yjs";

import { letters } from "./letters.js";

/** Each with the law that it breaks, and the options that it needs. */
export const WORLD = {};

const STAR = { topology: "star" };

/** Node 0 creates the map of items. If the client does so too before it has synced, the higher id wins. */
function defaultMap(node, isWrong) {
  const [doc, linked] = [new Y.Doc(), new Set()];
  const root = doc.getMap();
  if (node.id === 0 || isWrong) root.set("items", new Y.Map());
  doc.on("update", (update) => linked.forEach((to) => node.send(to, update)));
  return {
    edit: node.id === 0 ? undefined : (choices) => root.has("items") ? (root.get("items").set(choices.token(), 1), "add") : null,
    value: () => root.toJSON(),
    connected: (to) => (linked.add(to), node.send(to, Y.encodeStateAsUpdate(doc))),
    disconnected: (to) => linked.delete(to),
    receive: (_from, update) => Y.applyUpdate(doc, update),
  };
}
WORLD.defaultMap = [defaultMap, "no-lost-edit", { ...STAR, replicas: 2 }];

WORLD.saveStoresNothing = [(node, isWrong) => letters(() => (isWrong ? { save() {} } : {}))(node), "no-lost-edit", {}];
