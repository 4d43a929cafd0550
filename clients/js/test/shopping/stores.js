// What the shopping list asks of each library. A path leads from the root through maps.
//   entries: the sorted keys of a map, the items of a list or the letters of a text
//   put:     stores a number, or a new "Map", "List" or "Text"
//   prepend: inserts at the start of a list or a text
//   remove:  takes a key from a map, or an item from a list

import * as Automerge from "@automerge/automerge";
import * as Loro from "loro-crdt";
import * as Y from "yjs";

import { automergeApp } from "../../src/automerge.js";
import { loroApp } from "../../src/loro.js";
import { yjsApp } from "../../src/yjs.js";

const at = (doc, path) => path.reduce((map, key) => map.get(key), doc.getMap("root"));
const entriesOf = (plain) => (typeof plain === "string" || Array.isArray(plain) ? Array.from(plain, String) : Object.keys(plain).sort());

const yjs = {
  adapt: (app) => yjsApp(Y, app),
  entries: (doc, path) => entriesOf(at(doc, path).toJSON()),
  put: (doc, path, key, node) => at(doc, path).set(key, typeof node === "number" ? node : new Y[node === "List" ? "Array" : node]()),
  prepend(doc, path, entry) {
    const part = at(doc, path);
    part.insert(0, part instanceof Y.Text ? entry : [entry]);
  },
  remove(doc, path, entry) {
    const part = at(doc, path);
    part.delete(part instanceof Y.Map ? entry : part.toArray().indexOf(entry));
  },
};

const loro = {
  adapt: (app) => loroApp(Loro, app),
  entries: (doc, path) => entriesOf(at(doc, path).getShallowValue()),
  put: (doc, path, key, node) => (typeof node === "number" ? at(doc, path).set(key, node) : at(doc, path).setContainer(key, new Loro[`Loro${node}`]())),
  prepend: (doc, path, entry) => at(doc, path).insert(0, entry),
  remove(doc, path, entry) {
    const part = at(doc, path);
    if (part.kind() === "Map") part.delete(entry);
    else part.delete(part.toArray().indexOf(entry), 1);
  },
};

const within = (doc, path) => path.reduce((map, key) => map[key], doc);

const automerge = {
  adapt: (app) => automergeApp(Automerge, app),
  entries: (doc, path) => entriesOf(within(doc, path)),
  put: (doc, path, key, node) => (within(doc, path)[key] = { Map: {}, List: [], Text: "" }[node] ?? node),
  prepend(doc, path, entry) {
    if (Array.isArray(within(doc, path))) within(doc, path).unshift(entry);
    else Automerge.splice(doc, path, 0, 0, entry);
  },
  remove(doc, path, entry) {
    const part = within(doc, path);
    if (Array.isArray(part)) part.splice(entriesOf(part).indexOf(entry), 1);
    else delete part[entry];
  },
};

export const stores = { yjs, loro, automerge };
